package frame

import (
	"math"

	"example.org/fenchel/internal/geom/predicate"
)

// LowerHull reduces some ascending indices along the axis, in place, to the strict vertices of their lower hull.
// The value at index j is f[j·stride]. It is package monotone's chain, with Orient's first step written out.
func (a *Axis) LowerHull(f []float64, stride int, columns []int32) []int32 {
	y := a.At
	count := 0
	var ay, af, by, bf float64 // the top two vertices
	for _, j := range columns {
		cy, cf := y[j], f[int(j)*stride]
		for count >= 2 {
			left, right := (by-ay)*(cf-bf), (bf-af)*(cy-by)
			det, bound := left-right, 0x1p-51*math.Abs(left+right)+0x1p-1020 // only like signs cancel
			if det > bound {
				break
			}
			if !(det < -bound) && (af != bf || bf != cf) && predicate.Orient(ay, af, by, bf, cy, cf) > 0 {
				break
			}
			count--
			by, bf = ay, af
			if count >= 2 {
				k := int(columns[count-2])
				ay, af = y[k], f[k*stride]
			}
		}
		columns[count] = j
		count++
		ay, af, by, bf = by, bf, cy, cf
	}
	return columns[:count]
}

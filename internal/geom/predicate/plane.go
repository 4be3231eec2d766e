package predicate

import (
	"math"
	"math/big"
)

// The package comment explains how roundings are counted, and u = 2^-53.
const (
	// planeError bounds the error of a 3×3 determinant of differences, as a share of its size. A term is
	// rounded in three differences, two products, the subtraction in its 2×2 minor, and at most one
	// addition before the last: 7u < 16u. Steeper's terms take fewer. A minor that underflows is then
	// multiplied by a height or a slope, and so tiny is too.
	planeError = 0x1p-49

	// combinationError bounds the error of Combination's total. Its twelve tails are each at most u times a
	// product or a partial sum, so below 7u·size together. Adding them up rounds twelve times: 84u² < 128u².
	combinationError = 0x1p-99

	// combinationSpread is the ratio of size to the least value below which the tails add up without any
	// rounding. They are multiples of that value's last bit, which exceeds u·least, and their sums are
	// below 8u·size < 2^-1·least: fewer than 2^53 such bits.
	combinationSpread = 0x1p49

	// weightShare is the share of its size above which an area from cross is good to 2^-44 of itself.
	weightShare = 0x1p-58
)

// Point is a point (X, Y) lifted to the height F.
type Point struct{ X, Y, F float64 }

// Turn is Orient for the points' projections.
func Turn(a, b, c *Point) int { return Orient(a.X, a.Y, b.X, b.Y, c.X, c.Y) }

// Above returns 1 if d is above the plane through a, b and c, which turn
// counterclockwise, −1 if it is below, and 0 if it is on it.
func Above(a, b, c, d *Point) int {
	bx, by, cx, cy, dx, dy := b.X-a.X, b.Y-a.Y, c.X-a.X, c.Y-a.Y, d.X-a.X, d.Y-a.Y
	bf, cf, df := b.F-a.F, c.F-a.F, d.F-a.F
	b1, b2, c1, c2, d1, d2 := cx*dy, cy*dx, dx*by, dy*bx, bx*cy, by*cx
	det := bf*(b1-b2) + cf*(c1-c2) + df*(d1-d2)
	bf, cf, df = math.Abs(bf), math.Abs(cf), math.Abs(df)
	size := bf*(math.Abs(b1)+math.Abs(b2)) + cf*(math.Abs(c1)+math.Abs(c2)) + df*(math.Abs(d1)+math.Abs(d2))
	if math.Abs(det) > planeError*size+tiny*(1+bf+cf+df) {
		return sign(det)
	}

	var offsets [3]Point
	var lost float64
	for k, p := range [3]*Point{b, c, d} {
		x, xTail := twoSum(p.X, -a.X)
		y, yTail := twoSum(p.Y, -a.Y)
		f, fTail := twoSum(p.F, -a.F)
		offsets[k] = Point{x, y, f}
		lost += math.Abs(xTail) + math.Abs(yTail) + math.Abs(fTail)
	}
	var s sum
	if lost == 0 {
		for k, r := range offsets {
			p, q := &offsets[(k+1)%3], &offsets[(k+2)%3]
			s.add(p.X, q.Y, r.F)
			s.add(p.Y, q.X, -r.F)
		}
		return s.sign()
	}
	s.addCross(a.X, a.Y, b.X, b.Y, c.X, c.Y, d.F)
	s.addCross(d.X, d.Y, b.X, b.Y, c.X, c.Y, -a.F)
	s.addCross(a.X, a.Y, d.X, d.Y, c.X, c.Y, -b.F)
	s.addCross(a.X, a.Y, b.X, b.Y, d.X, d.Y, -c.F)
	return s.sign()
}

// Combination returns the sign of Σ w[k]·f[k] for up to six integers w below 2^53. It is the
// fast way to Above on a lattice, where the weights are the areas of the triangles.
func Combination(w, f []float64) int {
	var head, tail, size float64
	least := math.Inf(1)
	for k, v := range f {
		product, productTail := twoProduct(w[k], v)
		next, sumTail := twoSum(head, product)
		head, tail, size = next, tail+(productTail+sumTail), size+math.Abs(product)
		if magnitude := math.Abs(v); magnitude < least && magnitude != 0 {
			least = magnitude
		}
	}
	total := head + tail
	isExact := size < combinationSpread*least && size < 0x1p1020 // nothing has overflowed
	if isExact || math.Abs(total) > combinationError*size+tiny {
		return sign(total)
	}
	var s sum
	for k, v := range f {
		s.add(w[k], v, 1)
	}
	return s.sign()
}

// Steeper returns the sign of ∂f/∂y − slope for the plane through a, b and c, which
// turn counterclockwise.
func Steeper(a, b, c *Point, slope float64) int {
	bx, cx := b.X-a.X, c.X-a.X
	f1, f2, y1, y2 := bx*(c.F-a.F), cx*(b.F-a.F), bx*(c.Y-a.Y), cx*(b.Y-a.Y)
	det := (f1 - f2) - slope*(y1-y2)
	size := math.Abs(f1) + math.Abs(f2) + math.Abs(slope)*(math.Abs(y1)+math.Abs(y2))
	if math.Abs(det) > planeError*size+tiny*(1+math.Abs(slope)) {
		return sign(det)
	}
	var s sum
	s.addCross(a.X, a.F, b.X, b.F, c.X, c.F, 1)
	s.addCross(a.X, a.Y, b.X, b.Y, c.X, c.Y, -slope)
	return s.sign()
}

// SegmentSteeper returns the sign of (f1 − f0) − slope·(y1 − y0).
func SegmentSteeper(y0, f0, y1, f1, slope float64) int {
	rise, line := f1-f0, slope*(y1-y0)
	if det := rise - line; math.Abs(det) > orientError*(math.Abs(rise)+math.Abs(line))+tiny {
		return sign(det)
	}
	var s sum
	s.add(f1, 1, 1)
	s.add(f0, -1, 1)
	s.add(y1, -slope, 1)
	s.add(y0, slope, 1)
	return s.sign()
}

// Weights returns the barycentric coordinates of (x, y), a point of the counterclockwise
// triangle t. Each is accurate relative to its own size, however thin the triangle.
func Weights(t *[3]Point, x, y float64) (w [3]float64) {
	for k := range w {
		p, q := &t[(k+1)%3], &t[(k+2)%3]
		left, right := (p.X-x)*(q.Y-y), (p.Y-y)*(q.X-x)
		w[k] = left - right
		if w[k] > 0.5*(math.Abs(left)+math.Abs(right))+crossLeast {
			continue // at most one bit has cancelled
		}
		var certain bool
		w[k], certain = cross(x, y, p.X, p.Y, q.X, q.Y, weightShare)
		if certain {
			continue
		}
		w[k] = 0
		if Orient(x, y, p.X, p.Y, q.X, q.Y) != 0 {
			return rationalWeights(t, x, y)
		}
	}
	total := w[0] + w[1] + w[2]
	if total > math.MaxFloat64 {
		return rationalWeights(t, x, y)
	}
	return [3]float64{w[0] / total, w[1] / total, w[2] / total}
}

func rationalWeights(t *[3]Point, x, y float64) (w [3]float64) {
	minus := func(a, b float64) *big.Rat {
		r := new(big.Rat).SetFloat64(a)
		return r.Sub(r, new(big.Rat).SetFloat64(b))
	}
	var areas [3]big.Rat
	var total, right big.Rat
	for k := range areas {
		p, q := &t[(k+1)%3], &t[(k+2)%3]
		areas[k].Mul(minus(p.X, x), minus(q.Y, y))
		areas[k].Sub(&areas[k], right.Mul(minus(p.Y, y), minus(q.X, x)))
		total.Add(&total, &areas[k])
	}
	for k := range areas {
		w[k], _ = areas[k].Quo(&areas[k], &total).Float64()
	}
	return w
}

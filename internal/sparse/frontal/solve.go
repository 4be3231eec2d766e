package frontal

import (
	"slices"

	"example.org/fenchel/internal/sys/parallel"
)

// Solve replaces x by the matrix's inverse times x.
func (f *Factor) Solve(x []float64) {
	f.permuted = slices.Grow(f.permuted[:0], len(f.order))[:len(f.order)]
	for at, unknown := range f.order {
		f.permuted[at] = x[unknown]
	}
	for _, level := range slices.Backward(f.levels) {
		f.team.Run(len(level), 1, parallel.Func(func(_, k, _ int) {
			for i := range level[k] {
				f.ascend(&level[k][i])
			}
		}))
	}
	for _, level := range f.levels {
		f.team.Run(len(level), 1, parallel.Func(func(_, k, _ int) {
			for i := range slices.Backward(level[k]) {
				f.descend(&level[k][i])
			}
		}))
	}
	for at, unknown := range f.order {
		x[unknown] = f.permuted[at]
	}
}

func (f *Factor) workOf(front *front) []float64 { return f.work[front.workAt:][:side*front.bands()] }

// ascend sums a front's right side and what its children left on their borders, and eliminates its pivots.
func (f *Factor) ascend(front *front) {
	local := f.workOf(front)
	clear(local)
	copy(local, f.permuted[front.first:][:front.pivots])
	for _, child := range front.children {
		below := &f.fronts[child]
		left := f.workOf(below)[below.width():]
		for k, r := range below.inParent {
			local[r] += left[k]
		}
	}
	front.forward(local)
}

// descend finds a front's pivots, given its border.
func (f *Factor) descend(front *front) {
	local := f.workOf(front)
	for r, at := range front.border {
		local[front.width()+r] = f.permuted[at]
	}
	front.backward(local)
	copy(f.permuted[front.first:], local[:front.pivots])
}

// forward applies the inverse of the front's columns of the factor.
func (f *front) forward(x []float64) {
	for i := range f.bands() {
		band, own := f.band(i), (*[side]float64)(x[side*i:])
		subtractColumns(own, band, x[:min(side*i, f.width())])
		if side*i >= f.pivots {
			continue
		}
		diagonal := tileOf(band, i)
		for j := range side {
			own[j] *= diagonal[side*j+j]
			for r := j + 1; r < side; r++ {
				own[r] -= own[j] * diagonal[side*j+r]
			}
		}
	}
}

// backward applies the inverse of their transpose.
func (f *front) backward(x []float64) {
	for i := f.bands() - 1; i >= 0; i-- {
		band, own := f.band(i), (*[side]float64)(x[side*i:])
		if side*i < f.pivots {
			diagonal := tileOf(band, i)
			for j := side - 1; j >= 0; j-- {
				for r := j + 1; r < side; r++ {
					own[j] -= own[r] * diagonal[side*j+r]
				}
				own[j] *= diagonal[side*j+j]
			}
		}
		subtractDots(x[:min(side*i, f.width())], band, own)
	}
}

package frontal

import "slices"

// Solve replaces x by the matrix's inverse times x.
func (f *Factor) Solve(x []float64) {
	f.permuted = slices.Grow(f.permuted[:0], len(f.order))[:len(f.order)]
	for at, unknown := range f.order {
		f.permuted[at] = x[unknown]
	}
	for k := range f.fronts {
		front := &f.fronts[k]
		local := f.gather(front)
		front.forward(local)
		copy(f.permuted[front.first:], local[:front.pivots])
		for r, at := range front.border {
			f.permuted[at] = local[front.width()+r]
		}
	}
	for k := range slices.Backward(f.fronts) {
		front := &f.fronts[k]
		local := f.gather(front)
		front.backward(local)
		copy(f.permuted[front.first:], local[:front.pivots])
	}
	for at, unknown := range f.order {
		x[unknown] = f.permuted[at]
	}
}

// gather returns the entries of permuted at a front's rows, with zeros in the padding.
func (f *Factor) gather(front *front) []float64 {
	rows := side * front.bands()
	f.work = slices.Grow(f.work[:0], rows)[:rows]
	clear(f.work)
	copy(f.work, f.permuted[front.first:][:front.pivots])
	for r, at := range front.border {
		f.work[front.width()+r] = f.permuted[at]
	}
	return f.work
}

// forward applies the inverse of the front's columns of the factor.
func (f *front) forward(x []float64) {
	for i := range f.bands() {
		band, own := f.band(i), (*[side]float64)(x[side*i:])
		c0, c1, c2, c3, c4, c5, c6, c7 := own[0], own[1], own[2], own[3], own[4], own[5], own[6], own[7]
		for k, by := range x[:min(side*i, f.pivots)] {
			v := (*[side]float64)(band[side*k:])
			c0, c1, c2, c3 = c0-by*v[0], c1-by*v[1], c2-by*v[2], c3-by*v[3]
			c4, c5, c6, c7 = c4-by*v[4], c5-by*v[5], c6-by*v[6], c7-by*v[7]
		}
		*own = [side]float64{c0, c1, c2, c3, c4, c5, c6, c7}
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
		c0, c1, c2, c3, c4, c5, c6, c7 := own[0], own[1], own[2], own[3], own[4], own[5], own[6], own[7]
		earlier := x[:min(side*i, f.pivots)]
		for k := range earlier {
			v := (*[side]float64)(band[side*k:])
			earlier[k] -= (c0*v[0] + c1*v[1] + (c2*v[2] + c3*v[3])) + (c4*v[4] + c5*v[5] + (c6*v[6] + c7*v[7]))
		}
	}
}

package sparse

// Solve sets x = Q⁻¹ b without allocating. x may be b.
func (c *Cholesky) Solve(x, b []float64) {
	for k, i := range c.order {
		c.x[k] = b[i]
	}
	for s := range c.nodes {
		c.nodes[s].forward(c.x, c.work)
	}
	for k, pivot := range c.pivot {
		c.x[k] /= pivot
	}
	for s := len(c.nodes) - 1; s >= 0; s-- {
		c.nodes[s].backward(c.x, c.work)
	}
	for k, i := range c.order {
		x[i] = c.x[k]
	}
}

// panel is the number of columns that share one pass over a vector.
const panel = 4

// forward eliminates the supernode's unknowns from x.
func (s *supernode) forward(x, work []float64) {
	if s.width == 1 {
		own, value := x[s.first], s.value[1:len(s.rows)]
		for k, row := range s.rows[1:] {
			x[row] -= own * value[k]
		}
		return
	}
	work = work[:len(s.rows)]
	for k, row := range s.rows {
		work[k] = x[row]
	}
	for lo := 0; lo < s.width; lo += panel {
		hi := min(lo+panel, s.width)
		for j := lo; j < hi-1; j++ {
			for i := j + 1; i < hi; i++ {
				work[i] -= work[j] * s.value[j*len(work)+i]
			}
		}
		s.subtractColumns(work[hi:], hi, lo, work[lo:hi])
	}
	for k, row := range s.rows {
		x[row] = work[k]
	}
}

// backward solves for the supernode's unknowns, given all later ones.
func (s *supernode) backward(x, work []float64) {
	if s.width == 1 {
		own, value := x[s.first], s.value[1:len(s.rows)]
		for k, row := range s.rows[1:] {
			own -= x[row] * value[k]
		}
		x[s.first] = own
		return
	}
	work = work[:len(s.rows)]
	for k, row := range s.rows {
		work[k] = x[row]
	}
	for hi := s.width; hi > 0; hi -= panel {
		lo := max(hi-panel, 0)
		s.subtractDots(work[lo:hi], lo, hi, work[hi:])
		for j := hi - 1; j >= lo; j-- {
			for i := j + 1; i < hi; i++ {
				work[j] -= work[i] * s.value[j*len(work)+i]
			}
			x[s.first+j] = work[j]
		}
	}
}

// subtractColumns subtracts factor[j] times column first+j, from the given row down, from y.
func (s *supernode) subtractColumns(y []float64, row, first int, factor []float64) {
	height, n := len(s.rows), len(y)
	at := first*height + row
	for ; len(factor) >= panel; factor, at = factor[panel:], at+panel*height {
		a, b, c, d := s.value[at:][:n], s.value[at+height:][:n], s.value[at+2*height:][:n], s.value[at+3*height:][:n]
		fa, fb, fc, fd := factor[0], factor[1], factor[2], factor[3]
		for k := range y {
			y[k] -= (fa*a[k] + fb*b[k]) + (fc*c[k] + fd*d[k])
		}
	}
	for _, fa := range factor {
		for k, a := range s.value[at:][:n] {
			y[k] -= fa * a
		}
		at += height
	}
}

// subtractDots subtracts from y[j] the product of x with column first+j, from the given row down.
func (s *supernode) subtractDots(y []float64, first, row int, x []float64) {
	height, n := len(s.rows), len(x)
	at := first*height + row
	if len(y) == panel {
		a, b, c, d := s.value[at:][:n], s.value[at+height:][:n], s.value[at+2*height:][:n], s.value[at+3*height:][:n]
		ya, yb, yc, yd := y[0], y[1], y[2], y[3]
		for k, v := range x {
			ya, yb, yc, yd = ya-v*a[k], yb-v*b[k], yc-v*c[k], yd-v*d[k]
		}
		y[0], y[1], y[2], y[3] = ya, yb, yc, yd
		return
	}
	for j, sum := range y {
		for k, a := range s.value[at+j*height:][:n] {
			sum -= a * x[k]
		}
		y[j] = sum
	}
}

package hinge

// moments are the sums over the samples a < i ≤ b of a segment that enter the normal
// equations, where l and r are the hat functions of its left and right knots.
type moments struct{ ll, lr, rr, lv, rv float64 }

func (l *Line) weight(i int) float64 {
	if l.Weight == nil {
		return 1
	}
	return l.Weight[i]
}

func (l *Line) moments(a, b int) (m moments) {
	if l.Position == nil && l.Weight == nil {
		var sum, ramp float64
		for _, v := range l.Value[a+1 : b+1] {
			ramp += sum
			sum += v
		}
		h := float64(b - a)
		inverse := 1 / h
		m.lr = (h - inverse) * (1.0 / 6)
		m.ll = 2*m.lr + (inverse-1)/2
		m.rr, m.lv = m.ll+1, ramp*inverse
		m.rv = sum - m.lv
		return m
	}
	left, right := l.position(a), l.position(b)
	inverse := 1 / (right - left)
	for i := a + 1; i <= b; i++ {
		x, w, v := l.position(i), l.weight(i), l.Value[i]
		down, up := (right-x)*inverse, (x-left)*inverse
		m.ll += w * down * down
		m.lr += w * down * up
		m.rr += w * up * up
		m.lv += w * down * v
		m.rv += w * up * v
	}
	return m
}

// solve finds the value and the bend at each knot, and reports whether the fit is convex.
func (s *Solver) solve() (convex bool) {
	s.Solves++
	line, knots := &s.line, s.knots
	last := len(knots) - 1
	diagonal, right := line.weight(0), line.weight(0)*line.Value[0]
	for j := range last {
		k, end := &knots[j], knots[j+1].index
		m := line.moments(k.index, end)
		inverse := 1 / (diagonal + m.ll)
		k.coupling, k.value = m.lr*inverse, (right+m.lv)*inverse
		diagonal, right = m.rr-k.coupling*m.lr, m.rv-k.value*m.lr
		if w := line.weight(end); diagonal < w { // only by rounding
			diagonal = w
		}
	}
	knots[last].value, knots[last].concave = right/diagonal, false

	convex = true
	var nextSlope, nextInverse float64
	for j := last; j > 0; j-- {
		k, before := &knots[j], &knots[j-1]
		before.value -= before.coupling * k.value
		inverse := 1 / (line.position(k.index) - line.position(before.index))
		slope := (k.value - before.value) * inverse
		if j < last {
			k.bend = nextSlope - slope
			k.concave = k.bend < -s.slack*(inverse+nextInverse)/2
			convex = convex && !k.concave
		}
		nextSlope, nextInverse = slope, inverse
	}
	return convex
}

// evaluate writes the fit to y, and marks as a knot the sample of each segment whose
// multiplier is the most positive. It reports whether there was any.
func (s *Solver) evaluate(y []float64, isKnot []bool) (added bool) {
	y[0] = s.knots[0].value
	for j, b := range s.knots[1:] {
		y[b.index] = b.value
		if a := s.knots[j]; b.index > a.index+1 {
			if worst := s.evaluateSegment(y, a, b); worst >= 0 {
				isKnot[worst], added = true, true
			}
		}
	}
	return added
}

// evaluateSegment relies on μ being zero at both knots, which keeps rounding local.
func (s *Solver) evaluateSegment(y []float64, a, b knot) (worst int) {
	line := &s.line
	left, right := line.position(a.index), line.position(b.index)
	inverse := 1 / (right - left)
	slope := (b.value - a.value) * inverse
	var moment, mass float64
	for i := a.index + 1; i < b.index; i++ {
		x, w := line.position(i), line.weight(i)
		y[i] = a.value + slope*(x-left)
		moment += w * (line.Value[i] - y[i]) * (right - x)
		mass += w * (x - left) * (right - x)
	}
	worst = -1
	largest, rate := s.slack*mass*inverse, -moment*inverse
	multiplier, previous := 0.0, left
	for i := a.index + 1; i < b.index; i++ {
		x := line.position(i)
		multiplier += rate * (x - previous)
		if multiplier > largest {
			worst, largest = i, multiplier
		}
		rate += line.weight(i) * (line.Value[i] - y[i])
		previous = x
	}
	return worst
}

package periodic

// row belongs to a knot and the gap after it.
type row struct {
	left, right float64 // z against the two hats of the gap
	// After elimination, the knot's value is value − next·(that of the next knot) − border·(that of the first).
	value, next, border float64
}

// solve finds y and the multipliers for the current knots, and the knots that are missing.
func (p *Projector) solve(z []float64, smooth []uint8) {
	p.Solves++
	p.turn(z, smooth)
	p.evaluate(p.knotValues())
}

// turn lists the knots and copies z, both from the end of the widest gap.
func (p *Projector) turn(z []float64, smooth []uint8) {
	n := len(z)
	list := p.knots[:cap(p.knots)]
	found, count := list[n+1:], 0
	for k, flag := range smooth[:n] {
		found[count] = int32(k)
		count += int(flag ^ 1)
	}
	found = found[:count]
	widest, previous := 0, found[count-1]-int32(n)
	for i, k := range found {
		widest, previous = max(widest, int(k-previous)<<32|i), k
	}
	start := widest & (1<<32 - 1)
	first := found[start]
	for i, k := range found[start:] {
		list[i] = k - first
	}
	for i, k := range found[:start] {
		list[count-start+i] = k - first + int32(n)
	}
	list[count] = int32(n)
	p.first, p.knots = int(first), list[:count+1]
	copy(p.z, z[first:])
	copy(p.z[n-p.first:], z[:first])
}

// knotValues solves the normal equations for y at the knots. Hats do not span the sinusoids on a gap of
// exactly π, so the widest gap is y(last knot)·cos t + slope·sin t, which also fixes y at the first knot.
func (p *Projector) knotValues() (slope float64) {
	t, z, knots := p.table, p.z, p.knots
	last := len(knots) - 2
	rows := p.rows[:last+1]
	firstDiagonal, firstRight := 1.0, z[0]
	var diagonal, border, right float64 // the row of knot i
	for i := range last {
		a, m := int(knots[i]), int(knots[i+1]-knots[i])
		g, r := &t[m], &rows[i]
		var rising, falling float64
		for j := 1; j < m; j++ {
			rising += z[a+j] * t[j].Sin
			falling += z[a+m-j] * t[j].Sin
		}
		r.left, r.right = falling*g.Inverse, rising*g.Inverse
		if i == 0 {
			firstDiagonal, firstRight = firstDiagonal+g.Diagonal, firstRight+r.left
			diagonal, border, right = 1+g.Diagonal, g.Off, z[a+m]+r.right
			continue
		}
		inverse := 1 / (diagonal + g.Diagonal)
		r.value, r.next, r.border = (right+r.left)*inverse, g.Off*inverse, border*inverse
		firstDiagonal -= border * r.border
		firstRight -= border * r.value
		diagonal, border, right = 1+g.Diagonal-g.Off*r.next, -g.Off*r.border, z[a+m]+r.right-g.Off*r.value
	}

	a, m := int(knots[last]), len(t)-int(knots[last])
	g := &t[m]
	b1, b2 := right+firstRight*g.Cos, firstRight*g.Sin
	for j := 1; j < m; j++ {
		b1 += z[a+j] * t[j].Cos
		b2 += z[a+j] * t[j].Sin
	}
	a11 := diagonal + (2*border+firstDiagonal*g.Cos)*g.Cos + float64(m-1) - g.SinSin
	a12 := (border+firstDiagonal*g.Cos)*g.Sin + g.SinCos
	a22 := firstDiagonal*g.Sin*g.Sin + g.SinSin
	determinant := a11*a22 - a12*a12
	value, slope := (a22*b1-a12*b2)/determinant, (a11*b2-a12*b1)/determinant
	atFirst := value*g.Cos + slope*g.Sin
	p.y[0], p.y[len(t)], p.y[a] = atFirst, atFirst, value
	for i := last - 1; i > 0; i-- {
		value = rows[i].value - rows[i].border*atFirst - rows[i].next*value
		p.y[knots[i]] = value
	}
	return slope
}

// evaluate fills the gaps with y and with the multipliers, which solve Dλ = y − z and vanish at the knots.
func (p *Projector) evaluate(lastSlope float64) {
	t, z, y, multiplier, knots := p.table, p.z, p.y, p.multiplier, p.knots
	last := len(knots) - 2
	p.adds = p.adds[:0]
	for i := 0; i <= last; i++ {
		a, m := int(knots[i]), int(knots[i+1]-knots[i])
		multiplier[a] = 0
		if m == 1 {
			continue
		}
		g, value := &t[m], y[a]
		slope, rise := (y[a+m]-value*g.Cos)*g.Inverse, p.rows[i].left-g.Diagonal*value-g.Off*y[a+m]
		if i == last {
			before := &t[knots[i]-knots[i-1]]
			slope, rise = lastSlope, value-z[a]-(p.rows[i-1].right-before.Diagonal*value-before.Off*y[knots[i-1]])
		}
		lambda, lowest, at := 0.0, -p.noise*float64(m*m), 0
		for j := 1; j < m; j++ {
			v := value*t[j].Cos + slope*t[j].Sin
			lambda += rise
			rise = rise + (v - z[a+j]) - p.bend*lambda
			y[a+j], multiplier[a+j] = v, lambda
			if lambda < lowest {
				lowest, at = lambda, j
			}
		}
		if at > 0 {
			p.adds = append(p.adds, int32(a+at))
		}
	}
}

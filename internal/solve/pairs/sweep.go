package pairs

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// sweep is one pass of Dykstra's method. For each row in turn, it undoes
// the move that the row caused in the last pass, and projects onto the row again.
func (s *solver) sweep(backwards bool) {
	u, give := s.u, s.give
	for count := range s.nodes {
		j := count
		if backwards {
			j = len(s.nodes) - 1 - count
		}
		node, rows, q := &s.nodes[j], s.set.of(j), s.q[j]
		yield := 1 / node.Alpha
		for k := range rows {
			r := &rows[k]
			if backwards {
				r = &rows[len(rows)-1-k]
			}
			both := give[r.plus] + give[r.minus]
			target, rise := r3.Add(q, r.push), u[r.plus]-u[r.minus]+r.offset+both*r.lambda
			var lambda float64
			switch {
			case r.bend > 0:
				q, lambda = s.projectCurved(r, node, target, rise, both)
			case r.round > 0:
				q, lambda = projectBall(r, node, target)
			default:
				q = target
				if excess := rise + r3.Dot(r.normal, target); excess > 0 {
					lambda = excess / (both + yield*r3.Norm2(r.normal))
					q = along(target, -lambda*yield, r.normal)
				}
			}
			u[r.plus] -= give[r.plus] * (lambda - r.lambda)
			u[r.minus] += give[r.minus] * (lambda - r.lambda)
			r.lambda, r.push = lambda, r3.Sub(target, q)
		}
		s.q[j] = q
	}
	s.status.Sweeps++
}

// momentum accelerates the sweeps. A sweep there and back is a proximal step of the dual
// problem, so Nesterov's extrapolation applies, with a restart whenever it points uphill.
type momentum struct {
	age   int // extrapolations since the last restart
	trail []trail
}

// trail is a row's past: its last projection, and the extrapolated multiplier that followed.
type trail struct {
	lambda, ahead float64
	push          r3.Vec
}

// extrapolate moves the multipliers ahead. It then rebuilds (u, q) from them, so that rounding cannot pile up.
func (m *momentum) extrapolate(s *solver) {
	rows := s.set.rows
	if m.age == 0 {
		m.trail = resize(m.trail, len(rows))
	}
	var uphill float64
	for l := range rows {
		uphill += (m.trail[l].ahead - rows[l].lambda) * (rows[l].lambda - m.trail[l].lambda)
	}
	if uphill > 0 {
		m.age = 0
	}
	weight := float64(m.age) / float64(m.age+momentumDelay)
	m.age++
	s.resetPoint()
	for j := range s.nodes {
		for l := s.set.start[j]; l < s.set.start[j+1]; l++ {
			r, past := &rows[l], m.trail[l]
			m.trail[l] = trail{r.lambda, r.lambda + weight*(r.lambda-past.lambda), r.push}
			r.lambda, r.push = m.trail[l].ahead, along(r.push, weight, r3.Sub(r.push, past.push))
			s.u[r.plus] -= s.give[r.plus] * r.lambda
			s.u[r.minus] += s.give[r.minus] * r.lambda
			s.q[j] = r3.Sub(s.q[j], r.push)
		}
	}
}

// runSweeps sweeps until the iterate converges or the limit is reached. With a positive
// budget it also gives up as soon as it falls behind the steady rate that would converge
// in that many sweeps.
func (s *solver) runSweeps(budget int) error {
	var m momentum
	first, limit := s.bestMerit, s.options.MaxIterations
	for nextScan := leastScanGap; s.iterations() < limit; m.extrapolate(s) {
		for pass := 0; pass < 2 && s.iterations() < limit; pass++ {
			s.sweep(pass == 1)
		}
		if err := s.ctx.Err(); err != nil {
			return err
		}
		if s.status.Sweeps < nextScan && s.iterations() < limit {
			continue
		}
		nextScan = s.status.Sweeps + leastScanGap + min(s.status.Sweeps/scanShare, mostExtraGap)
		if err := s.measure(); err != nil || s.best.Converged || s.iterations() >= limit {
			return err
		}
		if budget > 0 && s.bestMerit >= math.Pow(first, 1-float64(s.status.Sweeps)/float64(budget)) {
			return nil
		}
		// Adding a row restarts the momentum, so only pairs that are more violated than every row are worth it.
		if s.grow(func(_ int, _ *row, value float64) bool { return value > s.workingViolation }) {
			m.age = 0
		}
	}
	return nil
}

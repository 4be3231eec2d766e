package pairs

import (
	"cmp"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/cloud"
	"gonum.org/v1/gonum/spatial/r3"
)

// measures is what measure learns of the iterate.
type measures struct {
	roots []Root // g_b at each node
	// values and gradients are those of the rows.
	values    []float64
	gradients []r3.Vec
	// forceU and forceQ are the gradient of the Lagrangian.
	forceU []float64
	forceQ []r3.Vec
	// grossU sums the sizes of the terms of forceU, which bounds its rounding.
	grossU []float64
	// workingViolation is the largest value of any row.
	workingViolation float64
	// objective leaves out the constant that the bounds on u impose by themselves.
	objective float64
	// dualBound, which leaves out the same, is no more than the least objective.
	dualBound float64
	// slacknessRounding is how much of the gap the rounding of u can explain.
	slacknessRounding float64
	scan              backend.PairScan
}

func (s *solver) allocateMeasures() {
	n := len(s.nodes)
	s.roots, s.forceU, s.forceQ = make([]Root, n), make([]float64, n+1), make([]r3.Vec, n)
	s.grossU = make([]float64, n+1)
	s.scan = backend.PairScan{
		Points: make([][4]float64, n), Slopes: make([][4]float64, n), Values: make([]float64, n),
		Worst: make([]float64, n), Picks: make([][backend.PairPicks]int32, n),
	}
}

// linearize evaluates the rows and the Lagrangian's gradient, and returns the gap. The
// Lagrangian is strongly convex, so the dual function is at most Σ force²/(2·weight)
// below it (exactly so if all rows are linear), and it differs from the objective by Σ λ·value.
func (s *solver) linearize() float64 {
	s.values, s.gradients = resize(s.values, len(s.set.rows)), resize(s.gradients, len(s.set.rows))
	s.objective, s.workingViolation, s.slacknessRounding = 0, 0, 0
	clear(s.forceU)
	clear(s.grossU)
	var slackness, descent float64
	for j := range s.nodes {
		node, root, q := &s.nodes[j], &s.roots[j], s.q[j]
		if s.valuation != nil {
			*root = s.valuation.Root(&node.Site, q)
		}
		force := r3.Scale(node.Alpha, r3.Sub(q, node.Q))
		gross := node.Alpha * (norm(q) + norm(node.Q))
		for l := s.set.start[j]; l < s.set.start[j+1]; l++ {
			r := &s.set.rows[l]
			s.values[l], s.gradients[l] = r.value(s.u, q, root.Value), r.gradient(q, root)
			s.forceU[r.plus] += r.lambda
			s.forceU[r.minus] -= r.lambda
			force = along(force, r.lambda, s.gradients[l])
			s.grossU[r.plus] += r.lambda
			s.grossU[r.minus] += r.lambda
			gross += r.lambda * norm(s.gradients[l])
			slackness += r.lambda * s.values[l]
			s.slacknessRounding += r.lambda * unitRounding * (math.Abs(s.u[r.plus]) + math.Abs(s.u[r.minus]))
			s.workingViolation = max(s.workingViolation, s.values[l])
		}
		s.forceQ[j] = force
		descent += squareAboveRounding(norm(force), gross) / node.Alpha
		nearest := node.clamp(node.U)
		moved := math.Abs((s.u[j] - nearest) * (s.u[j] + nearest - 2*node.U)) // (u − U)² − (nearest − U)²
		s.objective += (node.Alpha*r3.Norm2(r3.Sub(q, node.Q)) + node.Beta*moved) / 2
	}
	for j := range s.nodes {
		s.forceU[j] += s.nodes[j].Beta * (s.u[j] - s.nodes[j].U)
		descent += squareAboveRounding(s.forceU[j], s.grossU[j]) * s.give[j]
	}
	s.dualBound = s.objective + slackness - descent/2
	return math.Abs(slackness) + descent/2
}

// squareAboveRounding squares what rounding cannot explain of a sum whose terms' sizes add up to gross.
func squareAboveRounding(sum, gross float64) float64 {
	sure := max(math.Abs(sum)-sumRounding*gross, 0)
	return sure * sure
}

// scanPairs returns the largest violation of any pair. It may return 0 for one far below the tolerance.
func (s *solver) scanPairs() (float64, error) {
	if s.dim == 1 {
		return scanLine(&s.scan), s.ctx.Err()
	}
	s.scan.Floor = overlookedShare * s.options.Tolerance * s.scale
	if err := s.scanner.ScanPairs(s.ctx, &s.scan); err != nil {
		return 0, err
	}
	return slices.Max(s.scan.Worst), nil
}

// scanLine returns the largest excess of ascending points in 1-D. As ∂²b/∂x∂y > 0, the
// point that a plane rises above most moves right as y grows, which allows bisection.
func scanLine(scan *backend.PairScan) (worst float64) {
	order := make([]int, len(scan.Points))
	for j := range order {
		order[j] = j
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(scan.Slopes[a][0], scan.Slopes[b][0]) })
	var bisect func(planes []int, lo, hi int)
	bisect = func(planes []int, lo, hi int) {
		if len(planes) == 0 {
			return
		}
		mid, at, most := len(planes)/2, lo, math.Inf(-1)
		for i := lo; i <= hi; i++ {
			if excess, _ := scan.Excess(i, planes[mid]); excess > most {
				at, most = i, excess
			}
		}
		worst = max(worst, most)
		bisect(planes[:mid], lo, at)
		bisect(planes[mid+1:], at, hi)
	}
	bisect(order, 0, len(order)-1)
	return worst
}

// gapGoal is the gap that would do. It is relative to the objective, unless that is next to nothing.
func (s *solver) gapGoal() float64 {
	return s.options.GapTolerance * (s.objective + energyShare*s.energy)
}

// stretch is the power of 2 that makes a side about as long as the diagonal. Multiplying by it is exact.
func (s *solver) stretch(side float64) float64 { return math.Ldexp(1, math.Ilogb(s.length/side)) }

// measure finds the iterate's gap and its violation over all pairs, and keeps it if it is
// the best so far. The values that are scanned and kept are moved inside their bounds.
func (s *solver) measure() error {
	gap := s.linearize()
	if s.valuation != nil && s.valuation.Err() != nil {
		return s.valuation.Err()
	}
	if !(gap+s.objective < math.MaxFloat64) {
		return errBreakdown
	}
	if s.dualBound > hopeless*(s.objective+s.energy) {
		return ErrInfeasible
	}
	goal := s.options.Tolerance * s.scale
	stretch := r3.Vec{X: s.stretch(s.sides.X), Y: s.stretch(s.sides.Y), Z: s.stretch(s.sides.Z)}
	for j := range s.nodes {
		node, g := &s.nodes[j], s.roots[j].Value
		// The scan favours near points, so it gets coordinates in which the box is about a cube.
		x := cloud.Times(node.X, stretch)
		y := cloud.Over(along(s.q[j], -g, node.Tilt), stretch)
		s.scan.Points[j] = [4]float64{x.X, x.Y, x.Z, node.F}
		s.scan.Slopes[j] = [4]float64{y.X, y.Y, y.Z, g}
		s.scan.Values[j] = node.clamp(s.u[j])
		goal = max(goal, valuationRounding*math.Abs(node.F*g)) // b itself is known no better
	}
	worst, err := s.scanPairs()
	if err != nil {
		return err
	}
	s.status.Violation, s.status.Gap, s.status.Constraints = max(worst, s.workingViolation), gap, len(s.set.rows)
	merit := max(s.status.Violation/goal, gap/(s.gapGoal()+s.slacknessRounding))
	if merit < s.bestMerit || s.best.U == nil {
		s.bestMerit = merit
		s.best = Solution{
			Status: s.status, Converged: merit <= 1,
			U: append(s.best.U[:0], s.scan.Values...), Q: append(s.best.Q[:0], s.q...),
		}
	}
	if s.options.Progress != nil {
		s.options.Progress(s.status)
	}
	return nil
}

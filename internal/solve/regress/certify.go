package regress

import (
	"cmp"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"gonum.org/v1/gonum/floats"
)

const (
	// nearbyFloor is the share of reach that counts as "the values nearby" where those are all equal.
	nearbyFloor = 1e-8
	// A bound or a listed row may be missed by excessPromise of the values nearby. The solver aims at excessGoal.
	excessPromise, excessGoal = 1e-4, 1e-6
	// hopeless is a gap that is not worth a bound, and laggingRatio one over Σ slack·multiplier that counts as lagging.
	hopeless, laggingRatio = 0.1, 10
	// outlierShare is the least share of the objective that the tolerance is relative to,
	// when a few terms dwarf the rest.
	outlierShare = 1e-6
)

// certificate is what the solver knows of its iterates.
type certificate struct {
	best                      Result
	bestObjective, bestExcess float64
	// proven is whether best is within Promise. Its merit is then compared with the tolerance.
	proven    bool
	bestMerit float64

	// These describe the last iterate. misfit is its mean distance from the data.
	merit, objective, misfit float64
	// lagging is set if the dual bound is much further off than μ explains.
	// unbalanced marks the nodes that are to blame.
	lagging    bool
	unbalanced []bool
}

// certify measures the convex function that the iterate gives against the dual bound, and keeps it if it is the best.
func (s *solver) certify() Status {
	u, raised, violation := slices.Clone(s.z[:s.nodes]), 0.0, 0.0
	for j, plane := range s.highest {
		u[j] += plane.distance
		raised = max(raised, plane.distance)
	}
	raw := s.samples.matrix.Apply(u)
	values := slices.Clone(raw)
	s.loss.Confine(values)
	s.misfit = floats.Distance(values, s.loss.Target, 1)/float64(len(values)) + nearbyFloor*s.reach
	excess, least, most := 0.0, floats.Min(values), floats.Max(values)
	for i, value := range values {
		if moved := math.Abs(value - raw[i]); moved > 0 {
			nearby := math.Abs(value-s.loss.Target[i]) + min(s.misfit, value-least, most-value)
			violation, excess = max(violation, moved), max(excess, moved/(nearby+nearbyFloor*s.reach))
		}
	}
	for l, value := range s.listed.Apply(u) {
		if value < 0 {
			nodes, _ := s.listed.Row(l)
			nearby := math.Abs(u[nodes[0]]-u[nodes[1]]) + math.Abs(u[nodes[0]]-u[nodes[len(nodes)-1]])
			violation, excess = max(violation, -value), max(excess, -value/(nearby+nearbyFloor*s.reach))
		}
	}
	objective := s.loss.Objective(values)

	lower := 0.0
	if s.proven && s.best.LowerBound <= objective {
		lower = s.best.LowerBound
	}
	estimate := lower
	products := floats.Dot(s.slack, s.multiplier)
	s.lagging = false
	if products < hopeless*objective {
		bound, near := s.lowerBound(values, objective)
		lower, estimate = max(lower, bound), max(lower, bound, near)
		s.lagging = s.loss.Objective(s.samples.matrix.Apply(s.z))-near > laggingRatio*products
	}
	s.objective = objective
	rounding := s.loss.Rounding(func(i int) float64 {
		return math.Abs(s.loss.Target[i]) + math.Abs(s.median/s.unit) + nearbyFloor*s.reach
	})
	gap := max(math.Abs(objective-lower)-rounding, 0)
	status := Status{Violation: violation, Gap: gap / max(objective, math.SmallestNonzeroFloat64)}
	merit := excess / excessGoal * s.options.Tolerance
	if left := math.Abs(objective-estimate) - rounding; left > 0 {
		merit = max(merit, left/max(s.loss.trimmed(values), outlierShare*objective))
	}
	proven := gap <= Promise*lower && excess <= excessPromise
	better := proven && merit < s.bestMerit || !s.proven && (proven || s.improves(objective, excess))
	if better || s.best.Values == nil {
		s.best.Values, s.best.Slopes, s.best.Status = u, s.planeSlopes(), status
		s.best.LowerBound = lower
		s.bestObjective, s.bestExcess, s.proven = objective, excess, proven
		if proven {
			s.bestMerit = merit
		}
	}
	s.merit = merit
	status.Violation = max(violation, raised) // of the iterate itself
	return status
}

// improves compares iterates that are not proven: by their objective if they meet the bounds, and else by how far off.
func (s *solver) improves(objective, excess float64) bool {
	if max(excess, s.bestExcess) <= excessPromise {
		return objective < s.bestObjective
	}
	return excess < s.bestExcess || excess < 1 && objective < s.bestObjective
}

// planeSlopes returns the slope of the highest plane at each node.
func (s *solver) planeSlopes() []float64 {
	slopes, d := slices.Clone(s.slopes), s.cloud.dims
	for j, plane := range s.highest {
		if plane.distance > 0 {
			copy(slopes[j*d:][:d], s.slopes[int(plane.index)*d:])
		}
	}
	return slopes
}

// lowerBound turns the multipliers into a force F with F·u ≥ 0 for every convex u. The objective
// of any such u is then at least that of the best u, convex or not, once F·u is taken off.
//
// near bounds only the u that are near the iterate. It proves nothing, but rounding
// spoils it less, so it measures the last digits once bound has kept the Promise.
func (s *solver) lowerBound(values []float64, objective float64) (bound, near float64) {
	multipliers, rows := slices.Clone(s.multiplier), make([]float64, len(s.multiplier))
	ofSamples, _, ofPairs := s.parts(multipliers)
	s.pairs.balance(ofPairs)
	_, _, before := s.parts(s.multiplier)
	negligible := laggingRatio * s.mu() / s.reach
	for i := range s.unbalanced {
		lo, hi := s.pairs.rows(i)
		s.unbalanced[i] = floats.Distance(ofPairs[lo:hi], before[lo:hi], 1) > negligible*float64(hi-lo)
	}

	// The samples share F as the iterate says. What is left at a node goes to a sample that is that node alone.
	own, sample := s.samples.matrix.Apply(s.z), s.samples.matrix
	shares := make([]float64, len(values))
	if s.loss.Norm == backend.L2 {
		for i, w := range s.loss.Weight {
			shares[i] = w * (own[i] - s.loss.Target[i])
		}
	}
	for l, row := range s.samples.rows {
		shares[row.sample] -= row.sign * ofSamples[l]
	}
	clear(ofSamples)
	left := make([]float64, s.unknowns)
	sample.AddMulTransposed(left, shares)
	floats.Scale(-1, left)
	s.addTransposed(left, multipliers)
	for e := range len(s.samples.groups) - 1 {
		group := s.samples.byNodes[s.samples.groups[e]:s.samples.groups[e+1]]
		if nodes := s.samples.nodes(group[0]); len(nodes) == 1 {
			heaviest := slices.MaxFunc(group, func(i, j int32) int {
				return cmp.Compare(s.loss.Weight[i], s.loss.Weight[j])
			})
			shares[heaviest] += left[nodes[0]]
			left[nodes[0]] = 0
		}
	}

	s.apply(rows, s.z)
	work := floats.Dot(multipliers, rows) // F·u at the iterate, summed without cancellation
	for i, share := range shares {
		work += share * (values[i] - own[i])
	}
	work += s.reach * floats.Norm(left[:s.nodes], 1)
	level := 2 * objective // any u outside the narrowed bounds is worse than this
	bound = min(s.loss.below(level).Least(values, shares, Farthest*s.reach)-work, level)
	return bound, s.loss.Least(values, shares, 2*s.reach) - work
}

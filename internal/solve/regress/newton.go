package regress

import (
	"math"

	"example.org/fenchel/internal/sys/parallel"
	"gonum.org/v1/gonum/floats"
)

// newton is the state of Mehrotra's predictor-corrector method, with Gondzio's further correctors. It follows
//
//	A·z − limit = slack,   gradient = Aᵀ·multiplier,   slack·multiplier = μ   as μ → 0.
type newton struct {
	z, slack, multiplier []float64
	// shortfall and force are what the first two equations miss by, and weights is D.
	shortfall, force, weights []float64
	// relaxation is how far each node's pairs may be broken at the present μ.
	relaxation []float64
	// radius is about how far the barrier alone can move a value in one step, and planeRadius each plane.
	radius      float64
	planeRadius []float64
	// wanted is the change of each slack·multiplier that a direction aims at.
	wanted, saved, rowWork, work []float64
	direction, trial             direction
	lastStep                     float64
	steps                        int
}

type direction struct{ z, slack, multiplier []float64 }

// These come from the usual practice of interior-point methods, and from
// trials on the package's benchmarks and property tests. None is sensitive.
const (
	// boundaryShare is how much of the way to the nearest zero of a slack or multiplier a step may go.
	boundaryShare = 0.98
	// softness is added to each slack in D, as a share of the typical misfit. It caps the
	// weights where Cholesky's method would lose the data's own, and moves no fixed point.
	softness = 1e-13
	// A step aims at no less than leastCentring times μ.
	leastCentring = 0.01
	// shortStep is one that has hit a wall.
	shortStep = 0.1
	// While the dual bound lags, the optimum has planes or values further off than the radius lets a step go.
	// The radius then grows, up to a multiple of reach, and μ is held up, or raised if the steps are short.
	radiusGrowth, largestRadius    = 4, 1e10
	laggingCentring, stuckCentring = 0.3, 10
)

// mu is the mean of slack·multiplier.
func (n *newton) mu() float64 {
	if len(n.slack) == 0 {
		return 0x1p-100 // for the damping
	}
	return floats.Dot(n.slack, n.multiplier) / float64(len(n.slack))
}

func (s *solver) step() error {
	rows, mu := len(s.slack), s.mu()
	if err := s.linearise(mu); err != nil {
		return err
	}
	d := &s.direction
	for l := range rows {
		s.wanted[l] = -s.slack[l] * s.multiplier[l]
	}
	size, predicted := min(s.aim(d), 1), 0.0
	for l := range rows {
		predicted += s.product(l, size) / float64(rows)
	}
	target := mu * s.centring(predicted/mu)
	for l := range rows {
		s.wanted[l] += target - size*d.slack[l]*d.multiplier[l]
	}
	size = s.aim(d)
	if size < shortStep { // the predictor was a poor guide to the second-order term
		for l := range rows {
			s.wanted[l] = target - s.slack[l]*s.multiplier[l]
		}
		size = s.aim(d)
	}
	size = min(boundaryShare*s.refine(s.recentre(size, target), target), 1)
	if math.IsNaN(size + floats.Sum(d.z)) {
		return nil // no progress, so the solver's patience will run out
	}
	floats.AddScaled(s.z, size, d.z)
	floats.AddScaled(s.slack, size, d.slack)
	floats.AddScaled(s.multiplier, size, d.multiplier)
	s.lastStep = size
	return nil
}

// centring returns the share of μ to aim at, given the share that the predictor would leave.
func (s *solver) centring(left float64) float64 {
	share := min(left*left*left, 1)
	switch {
	case s.lagging && s.lastStep < shortStep/2:
		return stuckCentring
	case s.lagging:
		return max(share, laggingCentring)
	}
	return max(share, leastCentring)
}

// linearise measures what the equations miss by, and factors the Newton matrix.
func (s *solver) linearise(mu float64) error {
	for _, array := range []*[]float64{
		&s.shortfall, &s.weights, &s.wanted, &s.rowWork,
		&s.direction.slack, &s.direction.multiplier, &s.trial.slack, &s.trial.multiplier,
	} {
		*array = resize(*array, len(s.slack))
	}
	for _, array := range []*[]float64{&s.force, &s.work, &s.direction.z, &s.trial.z} {
		*array = resize(*array, s.unknowns)
	}
	s.evaluate(s.shortfall, s.z)
	for l, slack := range s.slack {
		s.shortfall[l] = slack - s.shortfall[l]
		s.weights[l] = s.multiplier[l] / (slack + softness*s.misfit)
	}
	s.relax(mu)
	if s.lagging {
		s.radius = min(radiusGrowth*s.radius, largestRadius*s.reach)
	}
	s.damping = mu / (s.radius * s.radius)
	for i, radius := range s.planeRadius {
		if s.lagging && s.unbalanced[i] {
			s.planeRadius[i] = min(radiusGrowth*radius, largestRadius*s.reach)
		}
		s.pairs.damping[i] = mu / (s.planeRadius[i] * s.planeRadius[i])
	}
	s.samples.tether(s.z, mu, s.reach)
	clear(s.force)
	s.samples.subtractGradient(s.force, s.z)
	s.addTransposed(s.force, s.multiplier)
	return s.refactor(s.ctx, s.weights)
}

// aim finds the direction that changes the products as wanted, and mends the other equations.
// It returns how far that can be followed.
func (s *solver) aim(d *direction) float64 {
	s.eachRow(func(lo, hi int) {
		for l := lo; l < hi; l++ {
			d.multiplier[l] = s.weights[l] * (s.wanted[l]/s.multiplier[l] + s.shortfall[l])
		}
	})
	copy(d.z, s.force)
	s.addTransposed(d.z, d.multiplier)
	s.solve(d.z)
	return s.follow(d, d.z)
}

// follow updates a direction's multipliers and slacks for a change of its z.
// It returns the step at which the first of them reaches zero.
func (s *solver) follow(d *direction, dz []float64) float64 {
	const longest = 1e3
	s.apply(s.rowWork, dz)
	steepests := make([]float64, len(s.weights)/rowsPerTask+1)
	s.eachRow(func(lo, hi int) {
		steepest, changes := 1/longest, s.rowWork[lo:hi]
		weights, wanted, slack, multiplier := s.weights[lo:hi], s.wanted[lo:hi], s.slack[lo:hi], s.multiplier[lo:hi]
		dSlack, dMultiplier := d.slack[lo:hi], d.multiplier[lo:hi]
		for l, w := range weights {
			dMultiplier[l] -= w * changes[l]
			inverse := 1 / multiplier[l]
			share := dMultiplier[l] * inverse
			dSlack[l] = wanted[l]*inverse - slack[l]*share
			if -share > steepest {
				steepest = -share
			}
			if -dSlack[l] > steepest*slack[l] {
				steepest = -dSlack[l] / slack[l]
			}
		}
		steepests[lo/rowsPerTask] = steepest
	})
	return 1 / floats.Max(steepests)
}

const rowsPerTask = 4096

func (s *solver) eachRow(body func(lo, hi int)) {
	s.pairs.team.Run(len(s.slack), rowsPerTask, parallel.Func(func(_, lo, hi int) { body(lo, hi) }))
}

// product is a row's slack·multiplier after a step of the given size.
func (n *newton) product(l int, size float64) float64 {
	return (n.slack[l] + size*n.direction.slack[l]) * (n.multiplier[l] + size*n.direction.multiplier[l])
}

// recentre lengthens a short step. It looks at a longer one, and pulls the products that would
// be far from the target there towards it. Each try costs a solve, and no factorisation.
func (s *solver) recentre(size, target float64) float64 {
	const (
		correctors    = 4
		longEnough    = 0.9
		stretch, more = 1.5, 0.2 // the longer step is stretch·size + more
		band          = 10       // products within this factor of the target are left alone
		leastGain     = 1.01
	)
	for try := 0; try < correctors && size < longEnough; try++ {
		s.saved = append(s.saved[:0], s.wanted...)
		longer := min(stretch*size+more, 1)
		s.eachRow(func(lo, hi int) {
			for l := lo; l < hi; l++ {
				if product := s.product(l, longer); product < target/band {
					s.wanted[l] += target/band - product
				} else if product > target*band {
					s.wanted[l] += max(target*band-product, -target*band)
				}
			}
		})
		reached := s.aim(&s.trial)
		if !(reached >= leastGain*size) {
			s.wanted, s.saved = s.saved, s.wanted
			break
		}
		size, s.direction, s.trial = reached, s.trial, s.direction
	}
	return size
}

// refine corrects the direction for the factor's rounding, while that gains and the error
// matters beside the target for μ. It returns how far the direction can be followed.
func (s *solver) refine(size, target float64) float64 {
	const mostRounds, negligible = 6, 1e-3
	d, last := &s.direction, math.Inf(1)
	for range mostRounds {
		copy(s.work, s.force)
		s.subtractCurvature(s.work, d.z)
		s.addTransposed(s.work, d.multiplier)
		// A force that is left over costs the dual bound about its size times reach.
		cost := floats.Norm(s.work[:s.nodes], 1) * s.reach
		if cost <= negligible*target*float64(len(s.slack)) || !(cost < last/2) {
			break
		}
		last = cost
		s.solve(s.work)
		floats.Add(d.z, s.work)
		size = s.follow(d, s.work)
	}
	return size
}

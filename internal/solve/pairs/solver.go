package pairs

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sys/memory"
	"gonum.org/v1/gonum/spatial/r3"
)

// solver works on a copy of the nodes in the order of a k-d tree, with u measured from base.
type solver struct {
	ctx       context.Context
	options   Options
	scanner   backend.PairScanner
	dim       int
	nodes     []Node
	valuation Valuation
	// ground is the index of an extra value that stays 0. It lets a bound on u be written like a pair.
	ground int32
	// give is how far a unit force moves each u: 1/β, but 0 at the ground and where the bounds pin u.
	give []float64

	base   float64 // the middle of the data's range
	length float64 // of the domain's diagonal
	sides  r3.Vec  // of its box; length for an axis along which it is flat
	scale  float64 // of the variation of u
	energy float64 // what a change of u by scale, and of q by scale/length, adds to the objective

	u          []float64
	q          []r3.Vec
	set, spare workingSet // spare is the memory in which the next set is built
	// partners appends the points that a node is paired with at the start.
	partners func(list []int32, j int) []int32
	measures
	status Status
	best   Solution
	// bestMerit is the larger of best's violation and gap, each over its goal. At 1 or less it has converged.
	bestMerit float64
}

// Solve finds the nearest feasible values and gradients.
// If ctx ends it, the best iterate so far, if there is one, comes with the error.
func Solve(ctx context.Context, scanner backend.PairScanner, problem *Problem, options Options) (*Solution, error) {
	points := make([]r3.Vec, len(problem.Nodes))
	for j := range points {
		points[j] = problem.Nodes[j].X
	}
	var tree *cloud.Tree
	err := effort.Wait(ctx, func() error {
		tree = cloud.NewTree(points)
		return nil
	})
	if err != nil {
		return nil, err
	}
	s := &solver{
		ctx: ctx, options: options, scanner: scanner, dim: problem.Dim, valuation: problem.Valuation,
		ground: int32(len(points)), sides: cloud.Bounds(points).Size(), bestMerit: math.Inf(1),
	}
	if err := s.load(problem.Nodes, tree.Order); err != nil {
		return nil, err
	}
	s.partners = s.adjacent
	if s.dim > 1 {
		s.partners = s.nearest(tree)
	}
	err = s.run()
	if s.best.U == nil || (err != nil && !errors.Is(err, ctx.Err())) {
		return nil, err
	}
	solution := s.best
	solution.Stop = s.reason(err)
	solution.Sweeps, solution.NewtonSteps, solution.Scale = s.status.Sweeps, s.status.NewtonSteps, s.scale
	solution.U, solution.Q = make([]float64, len(points)), make([]r3.Vec, len(points))
	for j, original := range tree.Order {
		node := &problem.Nodes[original]
		solution.U[original], solution.Q[original] = node.clamp(s.best.U[j]+s.base), s.best.Q[j]
	}
	return &solution, err
}

// run tries the sweeps, then the Newton steps, and the sweeps again if those run out of memory.
func (s *solver) run() error {
	if err := s.seed(); err != nil {
		return err
	}
	if err := s.measure(); err != nil || s.best.Converged {
		return err
	}
	if s.options.SweepsOnly {
		return s.runSweeps(0)
	}
	budget := flatSweeps
	if s.valuation != nil {
		budget = curvedSweeps
	}
	if err := s.runSweeps(budget); err != nil || s.best.Converged || s.iterations() >= s.options.MaxIterations {
		return err
	}
	// Most pairs that the first sweeps violate are far apart, and would only fill the factors.
	if err := s.seed(); err != nil {
		return err
	}
	err := s.runNewton()
	if err == nil && !s.best.Converged && s.iterations() < s.options.MaxIterations {
		// Steps can jam where rows came in late. From a fresh start, those rows are there all along.
		err = s.runNewton()
	}
	if limit := (*memory.LimitError)(nil); errors.As(err, &limit) {
		if err := s.seed(); err != nil {
			return err
		}
		s.resetPoint()
		return s.runSweeps(0)
	}
	if errors.Is(err, errBreakdown) {
		return nil
	}
	return err
}

// reason says why run has ended, given its error.
func (s *solver) reason(err error) stop.Reason {
	switch {
	case s.best.Converged:
		return stop.Converged
	case err != nil:
		return stop.Interrupted
	case s.iterations() >= s.options.MaxIterations:
		return stop.IterationLimit
	}
	return stop.Stalled
}

// span is the squared length of a step, in sides of the domain's box.
func (s *solver) span(step r3.Vec) float64 { return r3.Norm2(cloud.Over(step, s.sides)) }

func (s *solver) iterations() int { return s.status.Sweeps + s.status.NewtonSteps }

func (n *Node) clamp(u float64) float64 { return min(max(u, n.Lower), n.Upper) }

// load copies the nodes and finds the problem's scales.
func (s *solver) load(nodes []Node, order []int32) error {
	n := len(nodes)
	s.nodes, s.give = make([]Node, n), make([]float64, n+1)
	s.u, s.q = make([]float64, n+1), make([]r3.Vec, n)
	s.allocateMeasures()
	s.length = cmp.Or(norm(s.sides), 1)
	s.sides = r3.Vec{X: cmp.Or(s.sides.X, s.length), Y: cmp.Or(s.sides.Y, s.length), Z: cmp.Or(s.sides.Z, s.length)}
	lo, hi := math.Inf(1), math.Inf(-1)
	var steepness float64 // the mean rise across the box of q₀, or of the nearest q within the bounds if that is more
	var bent float64      // how far the valuation makes a flat u curve, from a middle node outwards
	for j, original := range order {
		node := nodes[original]
		s.nodes[j] = node
		lo, hi = min(lo, node.clamp(node.U)), max(hi, node.clamp(node.U))
		allowed := cloud.Min(cloud.Max(node.Q, node.QLower), node.QUpper)
		steepness += max(norm(cloud.Times(node.Q, s.sides)), norm(cloud.Times(allowed, s.sides))) / float64(n)
		if s.valuation != nil {
			bend := s.valuation.Bend(&node.Site, &nodes[order[n/2]].Site)
			bent = max(bent, bend*s.valuation.Root(&node.Site, r3.Vec{}).Value)
		}
	}
	s.base, s.scale = lo+(hi-lo)/2, max(hi-lo, steepness, bent)
	if s.scale == 0 {
		s.scale = 1
	}
	for j := range s.nodes {
		node := &s.nodes[j]
		node.U, node.Lower, node.Upper = node.U-s.base, node.Lower-s.base, node.Upper-s.base
		if node.Lower < node.Upper {
			s.give[j] = 1 / node.Beta
		}
		s.energy += (node.Beta + node.Alpha/(s.length*s.length)) * s.scale * s.scale
	}
	if !(s.energy > leastEnergy && s.energy < largestEnergy) {
		return errors.New("the values, coordinates or weights are too large or too small to be squared; rescale them")
	}
	s.resetPoint()
	return nil
}

// resetPoint returns to the point that is being projected.
func (s *solver) resetPoint() {
	for j := range s.nodes {
		node := &s.nodes[j]
		s.u[j], s.q[j] = node.U, node.Q
		if s.give[j] == 0 {
			s.u[j] = node.Lower
		}
	}
}

// resize returns n elements with any contents.
func resize[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

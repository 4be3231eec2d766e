package regress

import (
	"context"
	"fmt"

	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sparse/frontal"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// system holds all rows A·z ≥ limit, and solves with H + AᵀDA + damping, where H is the objective's Hessian and D
// has a weight for each row. The rows are those of the samples, then the listed ones, and then the pairs.
// The unknowns z are the nodes' values, then those of the samples, and then the slopes.
type system struct {
	samples samples
	listed  *sparse.Matrix
	pairs   pairs

	nodes, slopesAt, unknowns int
	// damping is added to the Hessian for the values. It holds those that nothing else does.
	damping float64

	pattern frontal.Pattern
	// fixedElements counts those of the samples and of the listed rows, which come before the pairs'.
	fixedElements int
	analysed      bool
	factor        frontal.Factor
	matrix        frontal.Matrix
}

func (s *system) build(p *Problem, loss *Loss, threads int) {
	s.nodes, s.listed = p.Cloud.n, p.Rows
	s.slopesAt = s.samples.build(p.Sample, loss)
	s.pairs = pairs{dims: p.Cloud.dims, team: parallel.NewTeam(threads), start: []int32{0}}
	if p.Rows == nil {
		s.listed, s.pairs.nodes = sparse.New(s.nodes), s.nodes
	}
	s.unknowns = s.slopesAt + s.pairs.nodes*s.pairs.dims

	s.pattern = frontal.Pattern{
		Unknowns: max(s.nodes, s.samples.level+1), Start: []int32{0}, Places: p.Cloud.spreadColumns(),
	}
	for _, first := range s.samples.groups[:len(s.samples.groups)-1] {
		if nodes := s.samples.nodes(s.samples.byNodes[first]); s.samples.level >= 0 {
			s.addElement(nodes, int32(s.samples.level))
		} else {
			s.addElement(nodes)
		}
	}
	for l := range s.listed.Rows {
		nodes, _ := s.listed.Row(l)
		s.addElement(nodes)
	}
	s.fixedElements = len(s.pattern.Start) - 1
	s.matrix.Diagonal, s.matrix.Gross = make([]float64, s.pattern.Unknowns), make([]float64, s.pattern.Unknowns)
}

func (s *system) addElement(unknowns []int32, more ...int32) {
	s.pattern.Index = append(append(s.pattern.Index, unknowns...), more...)
	s.pattern.Start = append(s.pattern.Start, int32(len(s.pattern.Index)))
}

func (s *system) pairsAt() int { return len(s.samples.rows) + s.listed.Rows }

// parts splits a vector that has an entry for each row.
func (s *system) parts(rows []float64) (ofSamples, listed, ofPairs []float64) {
	return rows[:len(s.samples.rows)], rows[len(s.samples.rows):s.pairsAt()], rows[s.pairsAt():]
}

// apply sets out = A·z.
func (s *system) apply(out, z []float64) {
	ofSamples, listed, ofPairs := s.parts(out)
	s.samples.apply(ofSamples, z)
	s.listed.MulVec(listed, z)
	s.pairs.apply(ofPairs, z, z[s.slopesAt:])
}

// evaluate sets out = A·z − limit.
func (s *system) evaluate(out, z []float64) {
	s.apply(out, z)
	for l, row := range s.samples.rows {
		out[l] -= row.limit
	}
}

// addTransposed adds Aᵀ·factors to force.
func (s *system) addTransposed(force, factors []float64) {
	ofSamples, listed, ofPairs := s.parts(factors)
	s.samples.addTransposed(force, ofSamples)
	s.listed.AddMulTransposed(force, listed)
	s.pairs.addTransposed(force, force[s.slopesAt:], ofPairs)
}

// subtractCurvature takes (H + damping)·dz off force.
func (s *system) subtractCurvature(force, dz []float64) {
	s.samples.subtractCurvature(force, dz)
	addScaled(force[:s.nodes], -s.damping, dz)
	s.pairs.subtractDamping(force[s.slopesAt:], dz[s.slopesAt:])
}

// analyse orders the matrix for the present working set.
func (s *system) analyse() error {
	s.pattern.Start = s.pattern.Start[:s.fixedElements+1]
	s.pattern.Index = s.pattern.Index[:s.pattern.Start[s.fixedElements]]
	for i := range s.pairs.nodes {
		lo, hi := s.pairs.rows(i)
		s.addElement(s.pairs.partner[lo+s.pairs.trends:hi], int32(i))
	}
	s.factor.Grow(&s.pattern)
	s.analysed = true
	return memory.Check(fmt.Sprintf("an exact fit of %d points", s.nodes), s.factor.Bytes())
}

// refactor prepares solve for the rows' weights.
func (s *system) refactor(ctx context.Context, weights []float64) error {
	if !s.analysed {
		if err := s.analyse(); err != nil {
			return err
		}
	}
	ofSamples, listed, ofPairs := s.parts(weights)
	gross := s.matrix.Gross
	clear(gross)
	s.samples.weigh(ofSamples, gross)
	for l, weight := range listed {
		nodes, entries := s.listed.Row(l)
		for k, node := range nodes {
			gross[node] += weight * entries[k] * entries[k]
		}
	}
	s.pairs.weigh(ofPairs, gross)
	for i := range s.nodes {
		gross[i] += s.damping
		s.matrix.Diagonal[i] = s.damping + diagonalShift*gross[i]
	}
	groups := len(s.samples.groups) - 1
	s.matrix.Element = func(e int, triangle []float64) {
		switch {
		case e < groups:
			s.samples.element(e, triangle)
		case e < s.fixedElements:
			_, entries := s.listed.Row(e - groups)
			clear(triangle)
			addOuter(triangle, listed[e-groups], entries)
		default:
			s.pairs.element(e-s.fixedElements, triangle)
		}
	}
	return s.factor.Refactor(ctx, s.pairs.team.Size(), &s.matrix)
}

// diagonalShift is the share of its terms' size that is added to each diagonal
// entry, so that rounding leaves the matrix positive definite. Refinement removes its effect.
const diagonalShift = 0x1p-50

// solve turns a force into the step that it causes, in place.
func (s *system) solve(z []float64) {
	s.samples.eliminate(z)
	s.pairs.eliminate(z, z[s.slopesAt:])
	s.factor.Solve(z)
	s.pairs.substitute(z, z[s.slopesAt:])
	s.samples.substitute(z)
}

package cpu

import (
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/conformance"
	"example.org/fenchel/internal/sparse"
)

func TestProjector(t *testing.T)     { forEachSet(t, conformance.Projector) }
func TestLongProjector(t *testing.T) { forEachSet(t, conformance.LongProjector) }
func TestSplitter(t *testing.T)      { forEachSet(t, conformance.Splitter) }

// neverFactoring treats small problems as it would those whose factor is too costly.
type neverFactoring struct{ backend.Backend }

type refusingFactors struct{ backend.CoupledKernels }

func (refusingFactors) Takes(*sparse.Cholesky) bool { return false }

func (b neverFactoring) Split(p *backend.SplitProblem, start []float64) (backend.Splitting, error) {
	state, err := b.Backend.Split(p, start)
	if s, ok := state.(*splitting); ok && p.Quadratic != nil {
		s.normal.Assemble(slices.Repeat([]float64{1}, len(p.Blocks))) // the choice needs the matrix's pattern
		s.coupled = backend.NewCoupledSolver(s.normal, refusingFactors{&coupledKernels{splitting: s}})
	}
	return state, err
}

func TestSplitterByConjugateGradients(t *testing.T) {
	conformance.Splitter(t, neverFactoring{mustOpen(t, Options{})})
}

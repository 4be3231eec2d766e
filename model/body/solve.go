package body

import (
	"context"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/polytope"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/stop"
	"gonum.org/v1/gonum/floats"
)

// solve picks the method. Like its solvers, it may return a result together with ctx's error.
func (p *problem) solve(ctx context.Context, b backend.Backend) (*Result, error) {
	if !p.constantWidth {
		var solid *polytope.Polytope
		if err := effort.Wait(ctx, func() error { solid = p.consistentBody(); return nil }); err != nil {
			return nil, err
		}
		if solid != nil {
			return p.measure(solid, 0).stopped(stop.Converged, 0), nil
		}
	}
	switch {
	case p.onTable():
		solid, solution, err := p.fitTable(ctx, b)
		if solid == nil {
			return nil, err
		}
		result := p.measure(solid, 0).stopped(solution.Stop, solution.Iterations)
		result.Violation, result.Gap = solution.Violation, solution.Gap
		return result, err
	case p.target.plane:
		solution, stopped := p.solveInPlane(ctx, b)
		if solution == nil {
			return nil, stopped
		}
		result, err := p.finish(solution.X)
		if err != nil {
			return nil, err
		}
		result.Violation, result.Gap = solution.Primal, solution.Dual
		return result.stopped(solution.Stop, solution.Iterations), stopped
	}
	solution, stopped := p.solveInSpace(ctx, b)
	if solution == nil {
		return nil, stopped
	}
	p.hurried = stopped != nil
	result, err := p.finish(solution.X)
	if err != nil {
		return nil, err
	}
	result.Violation, result.Gap = solution.Violation, solution.Gap
	return result.stopped(solution.Stop, solution.Iterations), stopped
}

func (r *Result) stopped(reason stop.Reason, iterations int) *Result {
	r.Status, r.Converged, r.Iterations = fenchel.Status(reason), reason == stop.Converged, iterations
	return r
}

// finish builds and measures the body of a solution on the mesh.
func (p *problem) finish(x []float64) (*Result, error) {
	width := p.Width
	if width > 0 {
		x[len(x)-1] = 1 / p.halfWidthUnit()
	} else if p.constantWidth {
		if norms[p.Norm] == backend.L1 && !p.target.plane {
			if factor := p.bestL1Scale(x); factor > 0 {
				floats.Scale(factor, x)
			}
		}
		width = 2 * x[len(x)-1] * p.halfWidthUnit() * p.scale
	}
	solid, err := p.reconstruct(x)
	if err != nil {
		return nil, err
	}
	return p.measure(solid, width), nil
}

package electrolyte

import (
	"context"
	"fmt"
	"math"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/runner"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// Defaults and limits of PhasesProblem.
const (
	DefaultNodes    = 1000
	MinNodes        = 8
	DefaultTieLines = 24
)

// PhasesProblem asks for the region of concentrations where a bulk electrolyte is unstable.
type PhasesProblem struct {
	Parameters
	// Window is the lowest and highest concentration of each species, in nm⁻³.
	// A zero range is chosen so as to hold the whole region.
	Window [2]Pair
	// Nodes is the size of each axis; zero means DefaultNodes.
	Nodes [2]int
	// Uniform spaces the nodes evenly. Otherwise they crowd towards zero, down to the dilute phase.
	Uniform bool
	// TieLines is about how many to return; zero means DefaultTieLines.
	TieLines int
	Progress func(fenchel.Progress)
}

// PhasesResult is a phase diagram, in nm⁻³ and k_B·T/nm³. Its grids have an axis for each species.
type PhasesResult struct {
	fenchel.Report
	// FreeEnergy is f, and Envelope its convex envelope over the window.
	FreeEnergy, Envelope *fenchel.Grid
	// Gap is f − envelope, and +Inf where f is.
	Gap []float64
	// Unstable marks the nodes with a gap. Unless Truncated is set, it also marks those
	// next to them that lie above a tie line whose ends fall between nodes.
	Unstable []bool
	// Boundary lists curves through the nodes just outside the region.
	// With one species each curve is a single point.
	Boundary [][]Pair
	// TieLines are spread along the boundary. They are exact to rounding unless
	// Truncated is set, when they join nodes of the grid.
	TieLines []TieLine
	// Coexistence is, for each species, the tie line on its axis, or nil if the grid shows none.
	Coexistence [2]*TieLine
	// TriplePoints are the model's sets of three coexisting phases, in or out of the window.
	TriplePoints [][3]Pair
	// Convex says that f is convex everywhere, so that no window would show a region.
	Convex bool
	// Touches says that the region reaches an edge of the window other than c = 0.
	// Truncated says that the true region does, so that the one found is too small or missing.
	Touches, Truncated bool
}

// TieLine joins two phases that coexist. Every state between them splits into the two.
type TieLine struct {
	// Dilute has the lower ionic strength. Both are in nm⁻³.
	Dilute, Dense Pair
}

// Phases finds the unstable region as the set where f lies above its convex envelope.
func Phases(ctx context.Context, engine *fenchel.Engine, problem PhasesProblem) (*PhasesResult, error) {
	start := time.Now()
	m, err := newSolvable(problem.Parameters)
	if err != nil {
		return nil, err
	}
	if err := m.checkPhases(&problem); err != nil {
		return nil, err
	}
	result, host := &PhasesResult{}, (*runner.Runner)(engine)
	if _, err := host.RunOnCPU(ctx, func(_ backend.Backend, threads int) error {
		return m.sample(ctx, problem, threads, result)
	}); err != nil {
		return nil, err
	}
	envelope, err := engine.Envelope(ctx, result.FreeEnergy, fenchel.EnvelopeOptions{
		Gap: true, Hull: result.Truncated, Progress: problem.Progress,
	})
	if err != nil {
		return nil, err
	}
	result.Envelope, result.Gap = envelope.Grid, envelope.Gap
	region := m.markUnstable(result)
	if !result.Truncated {
		_, err := host.RunOnCPU(ctx, func(_ backend.Backend, threads int) error {
			return m.complete(ctx, region, threads)
		})
		if err != nil {
			return nil, err
		}
	}
	if err := m.describe(region, envelope.Hull, problem.TieLines, result); err != nil {
		return nil, err
	}
	result.Report = envelope.Report
	result.ComputeTime = time.Since(start)
	return result, nil
}

// checkPhases also fills in the defaults.
func (m *Model) checkPhases(problem *PhasesProblem) error {
	if problem.TieLines == 0 {
		problem.TieLines = DefaultTieLines
	}
	if problem.TieLines < 0 {
		return fmt.Errorf("the number of tie lines is %d; it cannot be negative", problem.TieLines)
	}
	var corner Pair
	for i := range m.species {
		if problem.Nodes[i] == 0 {
			problem.Nodes[i] = DefaultNodes
		}
		if n := problem.Nodes[i]; n < MinNodes || n > grid.MaxAxis {
			return fmt.Errorf("an axis has %d nodes; it needs between %d and %d", n, MinNodes, grid.MaxAxis)
		}
		lo, hi := problem.Window[i][0], problem.Window[i][1]
		corner[i] = lo
		if (lo != 0 || hi != 0) && !(lo >= 0 && hi > lo && hi >= 1e-200 && hi <= 1e100) {
			return fmt.Errorf("the window runs from %g to %g nm⁻³; a range must start at 0 or more, and rise to "+
				"between 1e-200 and 1e100", lo, hi)
		}
	}
	if !m.inside(&corner) {
		return fmt.Errorf("the whole window is past close packing, which is at %.4g nm⁻³ of ions in all", 1/m.volume)
	}
	// f, the envelope, the gap and two masks; the envelope engine checks its own work arrays.
	shape := problem.Nodes[:m.species]
	return memory.Check("a phase diagram on a "+grid.FormatShape(shape)+" grid", 26*float64(grid.Size(shape)))
}

// sample chooses the grid and evaluates f on it.
func (m *Model) sample(ctx context.Context, problem PhasesProblem, threads int, result *PhasesResult) error {
	known, err := m.survey(ctx)
	if err != nil {
		return err
	}
	result.Convex, result.TriplePoints = m.leastMargin() >= 0, known.triples
	window := m.window(known)
	axes := make([][]float64, m.species)
	for i := range axes {
		if problem.Window[i] != (Pair{}) {
			window[i] = problem.Window[i]
		}
		if problem.Uniform {
			axes[i] = fenchel.Linspace(window[i][0], window[i][1], problem.Nodes[i])
		} else {
			axes[i] = gradedAxis(window[i], problem.Nodes[i], known.onAxis[i])
		}
	}
	if err := grid.CheckAxes(axes); err != nil {
		return fmt.Errorf("the window is too narrow for its nodes: %w", err)
	}
	result.Truncated = m.cutEdges(axes) != [2]bool{}

	x, y := plane(axes)
	idealY := make([]float64, len(y))
	for j, c := range y {
		idealY[j] = m.ideal(c)
	}
	values := memory.Floats(len(x) * len(y))
	parallel.For(threads, len(x), 16, func(_, lo, hi int) {
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			row, idealX := values[i*len(y):][:len(y)], m.ideal(x[i])
			for j := range row {
				row[j] = math.Inf(1)
				if c := (Pair{x[i], y[j]}); m.inside(&c) {
					row[j] = idealX + idealY[j] + m.excess(c)
				}
			}
		}
	})
	result.FreeEnergy = &fenchel.Grid{Axes: axes, Values: values}
	return ctx.Err()
}

// plane returns the axes of a grid, giving one species a second axis that is only 0.
func plane(axes [][]float64) (x, y []float64) {
	if len(axes) == 1 {
		return axes[0], []float64{0}
	}
	return axes[0], axes[1]
}

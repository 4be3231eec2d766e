package fenchel

import (
	"context"
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/envelope/exact"
	"example.org/fenchel/internal/envelope/frame"
	"example.org/fenchel/internal/envelope/solid"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Exact is the default for grids of up to so many nodes. Beyond them, data that must be triangulated
// throughout would take many minutes and gigabytes.
const (
	defaultExactNodes3D = 1 << 24 // 256³
	defaultExactNodes4D = 1 << 21 // about 38⁴
)

// defaultExactNodes returns the limit for a grid of this kind. An axis of one node adds no dimension.
func defaultExactNodes(shape []int) int {
	switch {
	case len(shape) <= 2:
		return math.MaxInt
	case len(shape) == 4 && min(shape[0], shape[1], shape[2], shape[3]) > 1:
		return defaultExactNodes4D
	}
	return defaultExactNodes3D
}

// exactCost returns the bytes that the exact method holds at once, input and output included.
// In 3-D and 4-D the triangulation comes on top.
func exactCost(shape []int, keepFacets bool) float64 {
	if len(shape) > 2 {
		return solid.Cost(shape)
	}
	return exact.Cost(shape, keepFacets)
}

// checkExactSize refuses a grid whose nodes the exact method cannot number.
func checkExactSize(shape []int) error {
	limit := uint64(exact.MaxNodes)
	if len(shape) > 2 {
		limit = solid.MaxNodes
	}
	if uint64(grid.Size(shape)) > limit {
		return fmt.Errorf("the exact method takes at most %d nodes, and the grid is %s; use the symmetric method",
			limit, grid.FormatShape(shape))
	}
	return nil
}

// facets is the hull of a 1-D or 2-D grid, or else that of a 3-D or 4-D one.
type facets struct {
	plane *exact.Hull
	solid *solid.Hull
}

// exactEnvelope writes the envelope of f, whose axes ascend, to out. The facets are valid if how.KeepHull is set.
func exactEnvelope(ctx context.Context, f *grid.Grid, out []float64, how exact.Options) (facets, []Stage, error) {
	stages := []Stage{{"exact hull", backend.CPU}}
	if len(f.Axes) > 2 {
		hull, err := solid.Envelope(ctx, f, out, solid.Options{Threads: how.Threads, Progress: how.Progress})
		return facets{solid: hull}, stages, err
	}
	found, err := exact.Envelope(ctx, f, out, how)
	if found.UsedDevice {
		stages = []Stage{{"transform pass that cuts the strips", backend.GPU}, stages[0]}
	}
	return facets{plane: found.Hull}, stages, err
}

func (f facets) at(point []float64) (split frame.Split, inside bool, err error) {
	if f.solid != nil {
		return f.solid.At(point)
	}
	split, inside = f.plane.At(point)
	return split, inside, nil
}

// gradients returns a hull's subgradients in the caller's orientation.
func (j *envelopeJob) gradients(ctx context.Context, hull facets, threads int) (gradients []float64) {
	if hull.solid != nil {
		gradients = hull.solid.Gradients(ctx, threads)
	} else {
		j.spare = memory.Floats(len(j.input.Values))
		gradients = hull.plane.Gradients(threads, j.spare)
	}
	reverseAxes(gradients, j.input.Shape(), j.view.reversed)
	j.view.slopes(gradients)
	return gradients
}

func (j *envelopeJob) exactHull(ctx context.Context, b backend.Backend, threads int, f *grid.Grid,
	result *EnvelopeResult) error {
	how := exact.Options{Threads: threads, KeepHull: j.needsFacets(), Progress: passProgress(j.Progress)}
	if b.Info().Kind == backend.GPU {
		how.Device = b
	}
	hull, stages, err := exactEnvelope(ctx, f, result.Grid.Values, how)
	if err != nil {
		return err
	}
	result.Stages = stages
	if j.Gradient {
		result.Gradient = j.gradients(ctx, hull, threads)
	}
	if j.Hull {
		result.Hull = &Hull{hull, j.input, j.view}
	}
	return nil
}

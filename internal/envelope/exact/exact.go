// Package exact computes the lower convex hull of a 1-D or 2-D grid's finite nodes
// with exact predicates, and evaluates it at every node.
//
// The steps are:
//
//  1. Each row is reduced to the vertices of its own lower hull (rows.go).
//  2. A few slopes ξ₁ < ξ₂ < … cut the row hulls into strips of equal size (cuts.go).
//     A facet whose slope along the rows lies in [ξₖ, ξₖ₊₁) has all its vertices in strip k.
//  3. Each strip is hulled on its own, by merging ever larger blocks of lines (merge.go),
//     which are rows or run along a valley (lines.go). It keeps the facets whose slope is in its range (strip.go).
//  4. Facets that hold other nodes than their vertices are evaluated there (raster.go,
//     scan.go, sliver.go, value.go). Package frame says which gaps are only rounding.
//
// surface.go holds the grid as rows, and mesh.go a strip's triangulation; glide.go has the fast
// paths of a merge. If the facets are kept, hull.go evaluates them anywhere and gradient.go gives their slopes.
// stream.go takes the same steps on a grid that does not fit in memory.
//
// Ties are broken as if each node lay infinitesimally lower than all nodes after
// it. The triangulation is therefore unique, and has no vertex inside a flat part.
package exact

import (
	"context"
	"math"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/parallel"
)

// Options configures Envelope. No option changes the values.
type Options struct {
	Threads int
	// Device, if not nil, proposes where the strips cross the rows.
	Device Device
	// KeepHull asks for the facets.
	KeepHull bool
	Progress func(done, total int)

	// Tests set these in place of the usual choices.
	stripVertices int
	lineStep      latticeStep
}

// Result is what Envelope knows besides the values.
type Result struct {
	// Hull is nil unless asked for. It refers to the input's values.
	Hull *Hull
	// UsedDevice is false if the data gave the device nothing to do.
	UsedDevice bool
}

// MaxNodes is the size of the largest grid. Facets number their nodes with 32 bits.
const MaxNodes = math.MaxUint32

// stages are those listed in the package comment.
const stages = 4

// Cost returns the bytes held at once, input and output included.
func Cost(shape []int, keepHull bool) (bytes float64) {
	perNode := 8.0 + 8 + 4 + meshBudget
	if keepHull {
		perNode += 2 * (12 + 12)
	}
	return perNode * float64(grid.Size(shape))
}

// Envelope writes the convex envelope of g, whose axes ascend, to out. It fails
// with backend.ErrBadValue on NaN or −Inf, and with grid.ErrAllOutside.
func Envelope(ctx context.Context, g *grid.Grid, out []float64, o Options) (Result, error) {
	var result Result
	s, err := newSurface(g, out)
	if err != nil {
		return result, err
	}
	team := parallel.NewTeam(o.Threads)
	done := 0
	finishStage := func() error {
		done++
		if o.Progress != nil {
			o.Progress(done, stages)
		}
		return ctx.Err()
	}

	rows, err := hullRows(ctx, s, team)
	if err == nil {
		err = finishStage()
	}
	if err != nil {
		return result, err
	}

	cuts := chooseCuts(rows, o.stripVertices)
	var hints []int32
	if o.Device != nil && len(cuts.slopes) > 0 {
		hints, err = cuts.propose(ctx, o.Device)
		if err != nil {
			return result, err
		}
		result.UsedDevice = true
	}
	cuts.place(team, hints)
	if err := finishStage(); err != nil {
		return result, err
	}

	facets, large := hullStrips(ctx, cuts, &o)
	if err := finishStage(); err != nil {
		return result, err
	}

	s.drawLarge(ctx, team, large)
	rim := rows.drawRim(team)
	s.doubts.Settle(grid.Shape(g.Axes), g.Values, out)
	if err := finishStage(); err != nil {
		return result, err
	}
	if o.KeepHull {
		result.Hull = newHull(rows, facets, rim)
	}
	return result, nil
}

// Package scatter fits convex functions to data that lie on no even grid, and evaluates fits at new points.
//
// The steps are:
//
//  1. The distinct points that have a weight or a bound become the nodes (nodes.go).
//  2. Convex data come back as they are, and bounds that shut out every fit are refused (solve.go).
//  3. Package regress fits the nodes. For very many points it fits the nodes of an auxiliary
//     grid instead, which the points observe through multilinear interpolation (grid.go).
//  4. The fit becomes a function: the greatest of a plane at each node (planes.go), or an interpolant (interpolant.go).
package scatter

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/regress"
	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sys/memory"
)

// Problem is a fit on points.
type Problem struct {
	// Points has a slice for each coordinate.
	Points [][]float64
	Data   *fit.Data
	// Monotone is as in fit.Grid.
	Monotone []int
	Options  fit.Options

	nodes *nodes
}

// Result is a fit and the function that it comes from, which is either Planes or Grid.
type Result struct {
	*fit.Result
	Planes *Planes
	Grid   *grid.Grid
}

// exactLimits holds, by dimension, the most distinct points that are fitted exactly unless the caller insists.
// Past its end there is no auxiliary grid fine enough to be of use.
var exactLimits = [...]int{2: 20000, 3: 6000, 4: 5000}

// MaxGridDims is the most coordinates that an auxiliary grid can have.
const MaxGridDims = len(exactLimits) - 1

// Dims counts the coordinates that vary.
func (p *Problem) Dims() (dims int) {
	first := slices.IndexFunc(p.Data.Values, func(value float64) bool { return !math.IsInf(value, 1) })
	for _, coordinate := range p.Points {
		for i, x := range coordinate {
			if x != coordinate[first] && !math.IsInf(p.Data.Values[i], 1) {
				dims++
				break
			}
		}
	}
	return dims
}

// IsLarge reports whether an exact fit would be slow, and an auxiliary grid can stand in.
func (p *Problem) IsLarge() bool {
	return len(p.Points) <= MaxGridDims && p.findNodes().count() > exactLimits[len(p.Points)]
}

// Nodes returns the distinct points that have a say in the fit.
func (p *Problem) Nodes() [][]float64 { return p.findNodes().places }

func (p *Problem) findNodes() *nodes {
	if p.nodes == nil {
		p.nodes = distinctNodes(p.Points, p.Data.Binds)
	}
	return p.nodes
}

func (p *Problem) cloud(n *nodes) *regress.Cloud {
	trends := slices.Clone(p.Monotone)
	for a := range trends {
		trends[a] *= int(p.Data.Sign())
	}
	return regress.NewCloud(n.places, trends, p.Options.Threads)
}

// SolveLine fits points of which at most one coordinate varies. Each is a node of the result's Grid.
func (p *Problem) SolveLine(ctx context.Context, b backend.SplitStarter) (*Result, error) {
	cone := &fit.Grid{Axes: distinctCoordinates(p.Points, p.Data.Values), Stencil: 1, Monotone: p.Monotone}
	sample := distinctNodes(p.Points, func(i int) bool { return !math.IsInf(p.Data.Values[i], 1) }).sample
	solved, err := cone.SolveSamples(ctx, b, p.Data, sample, p.Options)
	if solved == nil {
		return nil, err
	}
	return &Result{Result: solved, Grid: &grid.Grid{Axes: cone.Axes, Values: solved.X}}, err
}

// Unchanged returns the data as their own fit if they are convex, and otherwise nil.
func (p *Problem) Unchanged(ctx context.Context) (*Result, error) {
	const glimpse = 1000 // samples, which show most large data not to be convex before anything is sorted
	if every := len(p.Data.Values) / glimpse; every > 4 {
		var samples []int
		for i := 0; i < len(p.Data.Values); i += every | 1 {
			samples = append(samples, i)
		}
		part, data := pick(p.Points, samples), p.Data.Subset(samples)
		if n := distinctNodes(part, data.Binds); n.count() > 0 {
			if solved, err := data.Unchanged(ctx, p.cloud(n), n.sample); solved == nil {
				return nil, err
			}
		}
	}
	cloud := p.cloud(p.findNodes())
	solved, err := p.Data.Unchanged(ctx, cloud, p.nodes.sample)
	if solved == nil {
		return nil, err
	}
	return p.withPlanes(ctx, cloud, solved)
}

// SolveExact returns the nearest values that belong to a convex function. If ctx
// ends during the iterations, it returns the best so far together with ctx's error.
func (p *Problem) SolveExact(ctx context.Context) (*Result, error) {
	if err := checkSize(p.findNodes().count(), len(p.Points)); err != nil {
		return nil, err
	}
	cloud := p.cloud(p.nodes)
	if err := p.Data.CheckRoom(ctx, cloud, p.nodes.sample); err != nil {
		return nil, err
	}
	solved, err := p.Data.Regress(ctx, cloud, p.nodes.sample, p.Options)
	if solved == nil {
		return nil, err
	}
	return p.withPlanes(ctx, cloud, solved)
}

// checkSize refuses a fit whose factor cannot fit in memory. Its first separator holds about
// n^(1 − 1/dims) points for each layer of neighbours, and the whole is a few times that squared.
func checkSize(n, dims int) error {
	const layers, fronts, bytesPerPointAndDim = 3, 4, 4000
	separator := min(layers*math.Pow(float64(n), 1-1/float64(dims)), float64(n)/2)
	what := fmt.Sprintf("an exact fit of %d points in %d dimensions", n, dims)
	return memory.Check(what, 8*fronts*separator*separator+bytesPerPointAndDim*float64(n*dims))
}

// withPlanes gives each node its slope, and each sample that is at no node its value.
func (p *Problem) withPlanes(ctx context.Context, cloud *regress.Cloud, solved *fit.Result) (*Result, error) {
	planes, err := p.planes(ctx, cloud, p.nodes, solved)
	if planes == nil {
		return nil, err
	}
	var free []int
	for i, value := range p.Data.Values {
		if !p.Data.Binds(i) && !math.IsInf(value, 1) {
			free = append(free, i)
		}
	}
	values, _, _ := planes.At(context.WithoutCancel(ctx), pick(p.Points, free), p.Options.Threads)
	for k, i := range free {
		solved.Fitted[i] = values[k]
	}
	return &Result{Result: solved, Planes: planes}, err
}

// planes chooses the slopes. If ctx ends, it keeps the solver's own if there are any, which are valid but may be steep.
func (p *Problem) planes(ctx context.Context, cloud *regress.Cloud, n *nodes, solved *fit.Result) (*Planes, error) {
	signed := func(values []float64) []float64 {
		values = slices.Clone(values)
		for i := 0; i < len(values) && p.Data.Concave; i++ {
			values[i] = 0 - values[i] // which, unlike a negation, never gives −0
		}
		return values
	}
	slopes, err := cloud.Slopes(ctx, signed(solved.X), signed(solved.Slopes))
	slopes = signed(slopes)
	if err != nil {
		if solved.Slopes == nil {
			return nil, err
		}
		slopes, solved.Converged, solved.Stop = solved.Slopes, false, stop.Interrupted
	}
	return NewPlanes(n.places, solved.X, slopes, p.Data.Concave), err
}

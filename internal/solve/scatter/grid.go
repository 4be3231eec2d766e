package scatter

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/sparse"
)

// pointsPerNode is what an auxiliary grid aims at, within the bounds of gridSides.
const pointsPerNode = 4

// gridSides holds, by dimension, the fewest and the most nodes along an axis.
var gridSides = [MaxGridDims + 1][2]int{2: {33, 100}, 3: {11, 16}, 4: {7, 7}}

// sortedCoordinates returns those of the points whose value is not +Inf.
func sortedCoordinates(points [][]float64, values []float64) [][]float64 {
	axes := make([][]float64, len(points))
	for a, coordinate := range points {
		for i, x := range coordinate {
			if !math.IsInf(values[i], 1) {
				axes[a] = append(axes[a], x)
			}
		}
		slices.Sort(axes[a])
	}
	return axes
}

func distinctCoordinates(points [][]float64, values []float64) [][]float64 {
	axes := sortedCoordinates(points, values)
	for a := range axes {
		axes[a] = slices.Compact(axes[a])
	}
	return axes
}

// axes returns a grid around the points, with a node for every few. At least two coordinates vary.
func (p *Problem) axes() [][]float64 {
	axes, dims := sortedCoordinates(p.Points, p.Data.Values), p.Dims()
	side := int(math.Pow(float64(len(axes[0]))/pointsPerNode, 1/float64(dims)))
	side = min(max(side, gridSides[dims][0]), gridSides[dims][1])
	for a, sorted := range axes {
		axes[a] = slices.Compact(slices.Clone(sorted))
		if len(axes[a]) > side {
			axes[a] = slices.Compact(spread(sorted, side))
		}
	}
	return axes
}

// spread returns even nodes over sorted coordinates, unless those crowd into part of their
// range. Half of the nodes then follow the crowd.
func spread(sorted []float64, nodes int) []float64 {
	last := len(sorted) - 1
	axis := grid.Linspace(sorted[0], sorted[last], nodes)
	rank, crowding := make([]float64, len(sorted)), 0.0
	for i, x := range sorted {
		byPlace, byCount := (x-sorted[0])/(sorted[last]-sorted[0]), float64(i)/float64(last)
		rank[i], crowding = (byPlace+byCount)/2, max(crowding, math.Abs(byPlace-byCount))
	}
	const crowded = 0.5
	for k := 1; k < nodes-1 && crowding > crowded; k++ {
		i, share := fem.Cell(rank, float64(k)/float64(nodes-1))
		axis[k] = sorted[i] + share*(sorted[i+1]-sorted[i])
	}
	return axis
}

// sampling returns the matrix that interpolates a grid at the points. Its row is empty where the value is +Inf.
func sampling(axes, points [][]float64, values []float64) *sparse.Matrix {
	m, interpolant := sparse.New(grid.Size(grid.Shape(axes))), fem.NewMultilinear(axes)
	point := make([]float64, len(points))
	for i, value := range values {
		if math.IsInf(value, 1) {
			m.AppendRow(nil, nil)
			continue
		}
		for a, coordinate := range points {
			point[a] = coordinate[i]
		}
		m.AppendRow(interpolant.At(point))
	}
	return m
}

// SolveOnGrid fits the interpolant of an auxiliary grid, whose values belong to a convex function.
// It returns as SolveExact does.
func (p *Problem) SolveOnGrid(ctx context.Context) (*Result, error) {
	if len(p.Data.Lower) > 0 && len(p.Data.Upper) > 0 {
		if err := p.Data.CheckRoom(ctx, p.cloud(p.findNodes()), p.findNodes().sample); err != nil {
			return nil, err
		}
	}
	axes := p.axes()
	whole := sampling(axes, p.Points, p.Data.Values)
	// Only the nodes that some sample observes are unknowns. The planes give the rest.
	observed := make([]bool, whole.Cols)
	for i := range whole.Rows {
		if corners, _ := whole.Row(i); p.Data.Binds(i) {
			for _, node := range corners {
				observed[node] = true
			}
		}
	}
	places := fit.Points(axes)
	n := distinctNodes(places, func(node int) bool { return observed[node] })
	cloud := p.cloud(n)
	solved, stopped := p.Data.Regress(ctx, cloud, sparse.Mul(whole, n.sample), p.Options)
	if solved == nil {
		return nil, stopped
	}
	planes, stopped := p.planes(ctx, cloud, n, solved)
	values, _, _ := planes.At(context.WithoutCancel(ctx), places, p.Options.Threads)
	solved.Fitted = whole.Apply(values)
	p.Data.Confine(solved.Fitted)
	return &Result{Result: solved, Grid: &grid.Grid{Axes: axes, Values: values}}, stopped
}

// Tabulate evaluates planes on the auxiliary grid. It returns nil past MaxGridDims.
func (p *Problem) Tabulate(planes *Planes) *grid.Grid {
	if len(p.Points) > MaxGridDims {
		return nil
	}
	g := &grid.Grid{Axes: p.axes()}
	g.Values, _, _ = planes.At(context.Background(), fit.Points(g.Axes), p.Options.Threads)
	return g
}

package worker

import (
	"errors"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
)

// gridArgument is an array with its coordinates. It has Values or a Mask.
type gridArgument struct {
	Shape []int
	// Axes has an entry for each axis, where nil counts 0, 1, 2, …
	Axes   [][]float64
	Values []float64
	Mask   []bool
	// Along, if not nil, is the axis along which each line is a problem of its own.
	Along *int
}

func (a *gridArgument) grid() (*fenchel.Grid, error) {
	for axis, n := range a.Shape {
		if a.Axes[axis] == nil {
			a.Axes[axis] = fenchel.Linspace(0, float64(n-1), n)
		}
	}
	return &fenchel.Grid{Axes: a.Axes, Values: a.Values}, blame("axes", grid.CheckAxes(a.Axes))
}

// pointColumns holds points, one coordinate after another.
type pointColumns struct {
	Dims   int
	Values []float64
}

// columns returns nil if there are no points.
func (p pointColumns) columns() [][]float64 {
	if len(p.Values) == 0 {
		return nil
	}
	return slices.Collect(slices.Chunk(p.Values, len(p.Values)/p.Dims))
}

// tangentTable holds tangents as columns, since a batch of lines may have millions.
type tangentTable struct {
	Line, Nodes            []int
	X, F, Slope, Intercept []float64
}

func newTangentTable() *tangentTable {
	return &tangentTable{[]int{}, []int{}, []float64{}, []float64{}, []float64{}, []float64{}}
}

func (t *tangentTable) add(line int, tangent fenchel.Tangent) {
	t.Line, t.Nodes = append(t.Line, line), append(t.Nodes, tangent.Nodes[:]...)
	t.X, t.F = append(t.X, tangent.X[:]...), append(t.F, tangent.F[:]...)
	t.Slope, t.Intercept = append(t.Slope, tangent.Slope), append(t.Intercept, tangent.Intercept)
}

func tangentsOfOneLine(tangents []fenchel.Tangent) *tangentTable {
	table := newTangentTable()
	for _, tangent := range tangents {
		table.add(0, tangent)
	}
	return table
}

func init() {
	register("envelope", envelope)
	register("conjugate", conjugate)
}

type envelopeArguments struct {
	Grid    gridArgument
	Options fenchel.EnvelopeOptions
	At      pointColumns
}

func envelope(c *call, a *envelopeArguments) (any, error) {
	g, err := a.Grid.grid()
	if err != nil {
		return nil, err
	}
	a.Options.Into, a.Options.Hull = c.into(len(g.Values)), a.At.Values != nil
	result, err := c.engine.Envelope(c.ctx, g, a.Options)
	if err != nil {
		return nil, err
	}
	reply := struct {
		Values, Gap, Gradient []float64
		Contact               []bool
		Regions               []fenchel.Region
		Tangents              *tangentTable
		At                    *splitTable
		Method                fenchel.Method
		Warnings              []fenchel.Message
		fenchel.Report
	}{
		Values: result.Grid.Values, Gap: result.Gap, Gradient: result.Gradient, Contact: result.Contact,
		Regions: result.Regions, Method: result.Method, Warnings: result.Warnings, Report: result.Report,
	}
	if a.Options.Regions && len(g.Axes) == 1 {
		reply.Tangents = tangentsOfOneLine(result.Tangents)
	}
	if a.Options.Hull {
		reply.At, err = splitAt(result.Hull, a.At.columns())
	}
	return reply, blame("at", err)
}

// splitTable holds splits as columns. Each has one more part than the grid has axes, padded with -1 and 0.
type splitTable struct {
	Values, Gradient, Weights []float64
	Rows                      []int
}

func splitAt(hull *fenchel.Hull, columns [][]float64) (*splitTable, error) {
	dims, table := len(columns), &splitTable{}
	point := make([]float64, dims)
	outside := &fenchel.Split{Value: math.Inf(1), Gradient: slices.Repeat([]float64{math.NaN()}, dims)}
	for row := range columns[0] {
		for a, column := range columns {
			point[a] = column[row]
		}
		split, err := hull.At(point...)
		if errors.Is(err, fenchel.ErrOutsideHull) {
			split = outside
		} else if err != nil {
			return nil, err
		}
		table.Values, table.Gradient = append(table.Values, split.Value), append(table.Gradient, split.Gradient...)
		for k := range dims + 1 {
			part := fenchel.SplitPart{Node: -1}
			if k < len(split.Parts) {
				part = split.Parts[k]
			}
			table.Rows, table.Weights = append(table.Rows, part.Node), append(table.Weights, part.Weight)
		}
	}
	return table, nil
}

type conjugateArguments struct {
	Grid    gridArgument
	Options fenchel.ConjugateOptions
}

// size returns the number of values in the result, which may be vast.
func (a *conjugateArguments) size() int {
	shape := slices.Clone(a.Grid.Shape)
	dual := shape
	if along := a.Grid.Along; along != nil {
		dual = shape[*along:][:1]
	}
	for axis := range dual {
		if a.Options.Slopes != nil && a.Options.Slopes[axis] != nil {
			dual[axis] = len(a.Options.Slopes[axis])
		} else if sizes := a.Options.DualShape; sizes != nil {
			dual[axis] = sizes[axis%len(sizes)]
		}
	}
	return grid.Size(shape)
}

func conjugate(c *call, a *conjugateArguments) (any, error) {
	g, err := a.Grid.grid()
	if err != nil {
		return nil, err
	}
	a.Options.Into = c.into(a.size())
	var result *fenchel.ConjugateResult
	if a.Grid.Along == nil {
		result, err = c.engine.Conjugate(c.ctx, g, a.Options)
	} else {
		result, err = c.engine.ConjugateAlong(c.ctx, g, *a.Grid.Along, a.Options)
	}
	if err != nil {
		return nil, err
	}
	slopes := result.Grid.Axes
	if a.Grid.Along != nil {
		slopes = slopes[*a.Grid.Along:][:1]
	}
	return struct {
		Values   []float64
		Slopes   [][]float64
		Argmax   []int
		Warnings []fenchel.Message
		fenchel.Report
	}{result.Grid.Values, slopes, result.Argmax, result.Warnings, result.Report}, nil
}

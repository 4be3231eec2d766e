package format

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/grid"
)

// matrix reads values alone.
func (r *reading) matrix() (*Dataset, error) {
	if err := r.Fault(); err != nil {
		return nil, err
	}
	if r.Corner != "" && r.Layout == LayoutAuto && r.Rows > 1 {
		if err := grid.CheckAxes([][]float64{r.Column(0)[1:], r.Row(0)[1:]}); err != nil {
			return nil, fmt.Errorf("%w; or, if x runs down the first column and y along the first row, %w",
				r.CornerFault, err)
		}
	}
	if r.CornerFault != nil {
		return nil, r.CornerFault
	}
	shape := []int{r.Rows, r.width()}
	d := &Dataset{Values: r.Cells, layout: "a bare matrix, with x down the rows"}
	if r.Rows == 1 || r.width() == 1 {
		shape, d.layout = []int{len(r.Cells)}, "a list of values"
	}
	return r.finishBare(d, shape, func(i int) string { return r.Place(i/r.width(), i%r.width()) })
}

// finishBare gives coordinates to values that came without.
func (r *reading) finishBare(d *Dataset, shape []int, place func(i int) string) (_ *Dataset, err error) {
	if r.EmptyRows > 0 {
		skipped := count(r.EmptyRows, "empty row") + " skipped"
		d.layout += ", " + skipped
		if r.NaN != NaNRefuse {
			d.warnf("%s; write nan for a value that is missing", skipped)
		}
	}
	if r.EmptyEdges && r.NaN != NaNRefuse && slices.ContainsFunc(d.Values, math.IsNaN) {
		d.warnf("empty rows or columns at the edges were dropped; if they are nodes, write nan in them")
	}
	if d.Names == nil {
		d.Names = DefaultNames(len(shape))
	}
	d.Axes, err = DomainAxes(shape, r.Domain)
	if err != nil {
		return nil, err
	}
	return d, r.applyNaNRule(d, place)
}

// applyNaNRule names a refused value by its place in the file, and by its node.
func (r *reading) applyNaNRule(d *Dataset, place func(i int) string) error {
	return ApplyNaNRule(r.NaN, d.Values, func(i int) string {
		return place(i) + ": " + (&grid.Grid{Axes: d.Axes}).DescribeNode(i)
	})
}

// bordered reads a matrix with x in its first column and y in its first row.
func (r *reading) bordered() (*Dataset, error) {
	if r.Rows < 2 || r.width() < 2 {
		return nil, fmt.Errorf("a bordered matrix needs 2 rows and 2 columns of numbers, and this is %dx%d",
			r.Rows, r.width())
	}
	if err := r.Fault(); err != nil {
		return nil, err
	}
	d := &Dataset{
		Axes: [][]float64{r.Column(0)[1:], slices.Clone(r.Row(0)[1:])}, Names: DefaultNames(2), HasCoordinates: true,
	}
	if down, across, ok := strings.Cut(r.Corner, `\`); ok && down != "" && across != "" {
		d.Names[0], d.Names[1] = strings.TrimSpace(down), strings.TrimSpace(across)
	}
	d.layout = fmt.Sprintf("a matrix with %s in its first column and %s in its first row", d.Names[0], d.Names[1])
	if err := grid.CheckAxes(d.Axes); err != nil {
		return nil, fmt.Errorf("%s: with x down the first column and y along the first row, %w", r.Line(0), err)
	}
	d.Values = r.Cells[:0]
	for row := 1; row < r.Rows; row++ {
		d.Values = append(d.Values, r.Row(row)[1:]...)
	}
	return d, r.applyNaNRule(d, func(i int) string { return r.Place(1+i/(r.width()-1), 1+i%(r.width()-1)) })
}

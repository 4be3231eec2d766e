package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/heading"
	"example.org/fenchel/internal/grid"
)

// pointFlags are the flags of fenchel envelope that only a table of points takes.
type pointFlags struct {
	rows, parts bool
	phases      []string
}

func (c *envelopeCommand) addPointFlags() {
	c.flags.BoolVar(&c.rows, "rows", false, "keep every row of a table in its place, even if the rows form a grid")
	c.flags.BoolVar(&c.parts, "parts", false, "also write the rows that each row splits into, and their weights")
	c.flags.StringSliceVar(&c.phases, "phases", nil,
		"one column that names each row's phase, or a `LIST` of value columns, one for each phase")
}

func (c *envelopeCommand) wantsRows() bool { return c.rows || c.parts || c.phases != nil }

// gridFlag returns a flag that was given and that only grids take, or "".
func (c *envelopeCommand) gridFlag() string {
	if c.method != "" && c.method != string(fenchel.Exact) {
		return "method " + c.method
	}
	if layout := c.flags.Lookup("layout").Value.String(); layout == "matrix" || layout == "bordered" {
		return "layout " + layout
	}
	for _, name := range []string{"expr", "closing", "memory"} {
		if c.flags.Changed(name) {
			return name
		}
	}
	return c.dual.given()
}

func (c *envelopeCommand) checkPointFlags() error {
	if name := c.gridFlag(); name != "" {
		return cli.Usagef("--%s is for grids, so it does not go with --rows, --parts or --phases", name)
	}
	if extension := c.OutputExtension(); c.parts && (extension == "" || extension == ".npy") {
		return cli.Usagef("--parts adds columns to the output, so give -o a file that holds several, such as .csv")
	}
	return nil
}

// pointTable is a table that is taken row by row.
type pointTable struct {
	rows  *fenchel.Rows
	cloud *fenchel.Cloud
	shape []int // for the summary
}

// read returns either a grid or a table of points. A table is points if the flags say so, if it is on no grid,
// or if it holds several phases that a grid would not do justice to.
func (c *envelopeCommand) read(ctx context.Context, args []string) (*fenchel.Dataset, *pointTable, error) {
	source, err := c.input.Open(args)
	if err != nil {
		return nil, nil, err
	}
	if source == nil {
		d, err := c.input.Read(ctx, args)
		return d, nil, err
	}
	var guess *fenchel.Dataset
	var gridErr error
	switch columns := len(c.input.Columns); {
	case c.wantsRows() && (columns > 0 || len(c.phases) > 1):
	case columns > grid.MaxDims+1 && c.gridFlag() == "":
	default:
		guess, gridErr = source.Dataset(ctx, c.wantsRows())
	}
	isGrid := guess != nil && !c.wantsRows() && !c.missesValue(guess)
	switch {
	case !c.wantsRows() && c.gridFlag() == "" && isAboutNaN(gridErr):
		// An empty cell is no fault in the column of one phase among several.
		table, err := c.readPoints(ctx, source, nil)
		if err != nil || len(table.cloud.ValueColumns) < 2 {
			return nil, nil, gridErr
		}
		source.AcceptRows(table.rows)
		return nil, table, nil
	case gridErr != nil && !c.wantsRows() && (!errors.Is(gridErr, fenchel.ErrNoGrid) || c.gridFlag() != ""):
		return nil, nil, c.suggestRows(gridErr)
	case isGrid && !c.mayHoldPhases(guess):
		return c.keepGrid(source, guess)
	}
	table, err := c.readPoints(ctx, source, guess)
	if err == nil && gridErr != nil && !c.wantsRows() && c.input.Columns == nil && !table.rows.Named {
		return nil, nil, c.suggestRows(gridErr) // bare numbers may as well be a matrix
	}
	if isGrid && ctx.Err() == nil && (err != nil || !holdsSeveralCurves(table.cloud, guess.Grid)) {
		return c.keepGrid(source, guess)
	}
	if err != nil {
		return nil, nil, err
	}
	if isGrid && c.Output == "" {
		table.shape = guess.Grid.Shape()
	}
	source.AcceptRows(table.rows)
	return nil, table, nil
}

func isAboutNaN(err error) bool {
	return slices.ContainsFunc(advice.Options(err), func(o advice.Option) bool { return o.Name == "NaN" })
}

// suggestRows adds to the reader's doubt between a matrix and points.
func (c *envelopeCommand) suggestRows(err error) error {
	if c.gridFlag() == "" && slices.Contains(advice.Options(err), advice.Named("Layout").To("matrix")) {
		return fmt.Errorf("%w; --rows takes each row for a point, with its value last", err)
	}
	return err
}

// missesValue reports a doubtful grid whose value stands before a column with a name such as energy. That is what
// the reader makes of compounds, whose first few fractions often repeat as the nodes of a grid do.
func (c *envelopeCommand) missesValue(d *fenchel.Dataset) bool {
	isNamedValue := heading.Value(d.Names) == len(d.Names)-1
	return c.input.Columns == nil && c.gridFlag() == "" && len(d.Warnings) > 0 && !isNamedValue && !isFullLattice(d) &&
		(heading.Value(valueAndRest(d)) > 0 || slices.ContainsFunc(d.LabelColumns, heading.IsEnergy))
}

// isFullLattice reports a grid with several axes and a value at every node, which compounds do not form by chance.
func isFullLattice(d *fenchel.Dataset) bool {
	const leastNodes = 9
	return len(d.Grid.Axes) > 1 && len(d.Values) >= leastNodes && !slices.Contains(d.Values, math.Inf(1))
}

func valueAndRest(d *fenchel.Dataset) []string {
	return append([]string{d.Names[len(d.Names)-1]}, d.UnusedColumns...)
}

// mayHoldPhases tells from the header whether a second reading is worth its time.
func (c *envelopeCommand) mayHoldPhases(d *fenchel.Dataset) bool {
	dims := len(d.Grid.Axes)
	hasPhaseLabels := slices.ContainsFunc(d.LabelColumns, heading.IsPhase) || len(d.LabelColumns) > 0 && dims == 1
	return c.gridFlag() == "" && (c.namesCurves(d) || hasPhaseLabels && c.labelsMatter(dims))
}

// labelsMatter reports whether labels of phases may turn a grid into rows. The grid of the lowest values has the right
// envelope, so a run that writes it keeps that form. But on a line, its tangents and its plot would be wrong.
func (c *envelopeCommand) labelsMatter(dims int) bool {
	if c.regions || c.Plot != "" {
		return dims == 1
	}
	return c.Output == ""
}

// holdsSeveralCurves tells phases that overlap from labels that only name the stretches of one function.
func holdsSeveralCurves(cloud *fenchel.Cloud, g *fenchel.Grid) bool {
	if cloud.Phases == nil {
		return false
	}
	if len(cloud.ValueColumns) > 1 || len(cloud.Values) > len(g.Values) { // some share a node
		return true
	}
	if len(g.Axes) > 1 {
		return false
	}
	x, order := cloud.Coordinates[0], make([]int, len(cloud.Values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
	phases, changes := map[string]bool{}, 0
	for k, i := range order {
		phases[cloud.Phases[i]] = true
		if k > 0 && cloud.Phases[i] != cloud.Phases[order[k-1]] {
			changes++
		}
	}
	return changes > len(phases) // which allows for a phase that comes back once
}

func (c *envelopeCommand) namesCurves(d *fenchel.Dataset) bool {
	return c.input.Columns == nil && slices.Contains(heading.Curves(valueAndRest(d)), 0)
}

func (c *envelopeCommand) keepGrid(source *cli.Source, d *fenchel.Dataset) (*fenchel.Dataset, *pointTable, error) {
	d, err := source.AcceptDataset(d)
	if err != nil {
		return nil, nil, err
	}
	c.Unused(d.UnusedColumns)
	if len(d.LabelColumns) > 0 && c.Output != "" {
		c.Report.Linef("--rows would keep every row, with the labels in %s", strings.Join(d.LabelColumns, ", "))
	}
	return d, nil, nil
}

// readPoints takes the columns from the flags, or else from the grid that the reader has found, if any.
func (c *envelopeCommand) readPoints(
	ctx context.Context, source *cli.Source, guess *fenchel.Dataset,
) (*pointTable, error) {
	rows, err := source.Rows(ctx)
	if err != nil {
		return nil, err
	}
	options := fenchel.CloudOptions{Columns: c.input.Columns, Phases: c.phases, NaN: c.input.ReadOptions().NaN}
	hasColumns := guess != nil && guess.CoordinateColumns != nil
	if hasColumns && c.phases == nil && !c.missesValue(guess) && !c.namesCurves(guess) {
		options.Columns = nil
		for _, number := range append(guess.CoordinateColumns, guess.ValueColumn) {
			options.Columns = append(options.Columns, strconv.Itoa(number))
		}
	}
	cloud, err := rows.Cloud(options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Name(), err)
	}
	return &pointTable{rows, cloud, []int{rows.Len()}}, nil
}

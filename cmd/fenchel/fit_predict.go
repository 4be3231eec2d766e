package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
)

// fitQueries are the rows of --predict: a slice for each coordinate, and the columns of text that name them.
type fitQueries struct {
	points [][]float64
	labels []fenchel.Field
}

// readQueries checks what is asked of the model before the fit starts. It returns nil without --predict.
func (f *fitFlags) readQueries(
	ctx context.Context, a *cli.App, input *cli.Input, in *fenchel.Dataset,
) (*fitQueries, error) {
	dims, files := dimsOf(in), cli.GridFiles
	for _, point := range f.at {
		if len(point) != dims {
			return nil, cli.Usagef("--at %s has %d coordinates, and the data have %d", cli.FormatPlace(point),
				len(point), dims)
		}
	}
	if in.Grid == nil {
		files = cli.TableFiles
	}
	if f.fitted != "" && filepath.Clean(f.fitted) == filepath.Clean(a.Output) {
		return nil, cli.Usagef("-o and --fitted both name %s", f.fitted)
	}
	if err := cli.CheckOutputFile("--fitted", f.fitted, files); err != nil || f.predict == "" {
		return nil, err
	}
	rows, err := input.OtherRows(ctx, "predict", f.predict)
	if err != nil {
		return nil, err
	}
	columns, err := queryColumns(rows, in.Names[:dims])
	if err != nil {
		return nil, fmt.Errorf("--predict: %s: %w", cli.DisplayName(f.predict), err)
	}
	queries := &fitQueries{}
	for _, c := range columns {
		column := &rows.Columns[c]
		if column.Fault != nil {
			return nil, fmt.Errorf("--predict: %s: %w", cli.DisplayName(f.predict), column.Fault)
		}
		if row := slices.IndexFunc(column.Values, func(x float64) bool { return math.IsNaN(x - x) }); row >= 0 {
			return nil, fmt.Errorf("--predict: %s: %s is not a finite number", cli.DisplayName(f.predict),
				rows.Place(row, c))
		}
		queries.points = append(queries.points, column.Values)
	}
	for _, column := range rows.Columns {
		if column.Labels && !slices.Contains(in.Names, column.Name) {
			queries.labels = append(queries.labels, column.Field())
		}
	}
	return queries, nil
}

// queryColumns finds the inputs by their names, or else by their order, where a column of values may follow them.
func queryColumns(rows *fenchel.Rows, names []string) ([]int, error) {
	var named, numeric, uncounted []int
	for _, name := range names {
		hasName := func(c fenchel.Column) bool { return strings.EqualFold(c.Name, name) }
		if c := slices.IndexFunc(rows.Columns, hasName); c >= 0 {
			named = append(named, c)
		}
	}
	for c, column := range rows.Columns {
		if !column.Labels {
			numeric = append(numeric, c)
		}
		if !column.Labels && !column.Counter {
			uncounted = append(uncounted, c)
		}
	}
	unnamed := !rows.Named || slices.Equal(names, format.DefaultNames(len(names))[:len(names)])
	switch {
	case len(named) == len(names):
		return named, nil
	case unnamed && len(numeric) == len(names):
		return numeric, nil
	case unnamed && (len(uncounted) == len(names) || len(uncounted) == len(names)+1):
		return uncounted[:len(names)], nil
	}
	return nil, fmt.Errorf("it needs columns named %s, or %d columns of numbers with no header",
		strings.Join(names, ", "), len(names))
}

// write reports --at, and writes the fit at the data and at the rows of --predict.
func (f *fitFlags) write(
	ctx context.Context, a *cli.App, result *fenchel.FitResult, out *fenchel.Dataset, queries *fitQueries,
) error {
	if len(f.at) > 0 {
		points := make([][]float64, len(f.at[0]))
		for _, point := range f.at {
			for axis, x := range point {
				points[axis] = append(points[axis], x)
			}
		}
		prediction, err := result.Model.Predict(ctx, points)
		if err != nil {
			return fmt.Errorf("--at: %w", err)
		}
		reportPrediction(a, "at", points, prediction)
	}
	if f.slopes {
		slopes, err := result.Slopes(ctx)
		if err != nil {
			return err
		}
		out.Fields = append(out.Fields, slopeFields(out.Names, slopes)...)
	}
	err := a.WriteFile(ctx, f.fitted, func(w io.Writer) error {
		return fenchel.Write(w, format.Extension(f.fitted), out)
	})
	if err != nil {
		return err
	}
	if queries == nil {
		return a.WriteDataset(ctx, out)
	}
	prediction, err := result.Model.Predict(ctx, queries.points)
	if err != nil {
		return fmt.Errorf("--predict: %w", err)
	}
	outside := 0
	for _, is := range prediction.Outside {
		if is {
			outside++
		}
	}
	a.Report.Linef("predicted %d rows, of which %d lie outside the data", len(prediction.Values), outside)
	a.Report.Set("predicted", len(prediction.Values))
	a.Report.Set("outside", outside)
	if a.Output == "" {
		reportPrediction(a, "predictions", queries.points, prediction)
	}
	fields := slopeFields(out.Names, prediction.Slopes)
	fields = append(fields, fenchel.Field{Name: "outside", Data: prediction.Outside})
	return a.WriteDataset(ctx, &fenchel.Dataset{
		Points: queries.points, Values: prediction.Values, Names: out.Names, Fields: append(fields, queries.labels...),
	})
}

func slopeFields(names []string, slopes [][]float64) (fields []fenchel.Field) {
	for axis, slope := range slopes {
		fields = append(fields, fenchel.Field{Name: "slope_" + names[axis], Data: slope})
	}
	return fields
}

// reportPrediction gives each point a line of the summary, and an object under a JSON key.
func reportPrediction(a *cli.App, key string, points [][]float64, prediction *fenchel.Prediction) {
	objects := []cli.Object{}
	for i, value := range prediction.Values {
		var point, slopes []float64
		for axis := range points {
			point, slopes = append(point, points[axis][i]), append(slopes, prediction.Slopes[axis][i])
		}
		note := ""
		if prediction.Outside[i] {
			note = " (outside the data)"
		}
		a.Report.Linef("at %s: value %.10g, slope %s%s", cli.FormatPlace(point), value, cli.FormatPlace(slopes), note)
		objects = append(objects, cli.Object{
			{"point", point}, {"value", value}, {"gradient", slopes}, {"outside", prediction.Outside[i]},
		})
	}
	a.Report.Set(key, objects)
}

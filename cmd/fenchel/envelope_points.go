package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
)

// pointsRun is fenchel envelope on a table of points.
type pointsRun struct {
	*envelopeCommand
	*pointTable
	result *fenchel.PointEnvelope
}

func (c *envelopeCommand) runPoints(ctx context.Context, table *pointTable) error {
	cloud := table.cloud
	dims := len(cloud.Coordinates)
	for _, point := range c.at {
		if len(point) != dims {
			return cli.Usagef("--at %s has %d coordinates, and the points have %d", &point, len(point), dims)
		}
	}
	if c.OutputExtension() == ".vtk" && dims > format.MaxVTKDims {
		return cli.Usagef("VTK holds at most %d dimensions, and the points have %d; use .npz", format.MaxVTKDims, dims)
	}
	result, err := c.Engine.EnvelopePoints(ctx, cloud.Coordinates, cloud.Values, fenchel.PointOptions{
		Upper: c.upper, Gradient: c.gradient, Parts: c.parts, Phases: cloud.Phases, Threshold: c.threshold,
		Progress: c.Progress("envelope"),
	})
	if err != nil {
		return err
	}
	c.Report.Computed(result.Report)
	for _, warning := range result.Warnings {
		c.Warnf("%s", warning)
	}
	r := &pointsRun{c, table, result}
	r.reportHull()
	if c.regions {
		r.reportTangents()
	}
	splits, err := c.reportSplits(result.Hull, cloud.Names, r.describePoint)
	if err != nil {
		return err
	}
	if err := r.write(ctx); err != nil {
		return err
	}
	return c.WritePlot(ctx, func() plot.Figure { return figures.Points(cloud, result, splits) })
}

// rowCount is less than the number of points if each row has several phases.
func (r *pointsRun) rowCount() int { return r.rows.Len() }

func (r *pointsRun) reportHull() {
	dims, kind := len(r.cloud.Coordinates), "convex"
	if r.upper {
		kind = "concave"
	}
	r.Report.Linef("%s", r.cloud.Description)
	r.Unused(r.cloud.Unused)
	if r.result.Span < dims {
		r.Report.Linef("the points span %d of the %d dimensions", r.result.Span, dims)
	}
	var finite, touching int
	var phases []string
	byPhase, deepest := map[string]int{}, -1
	for i, gap := range r.result.Gap {
		if _, known := byPhase[r.cloud.Phase(i)]; !known {
			phases, byPhase[r.cloud.Phase(i)] = append(phases, r.cloud.Phase(i)), 0
		}
		if gap > math.MaxFloat64 {
			continue
		}
		finite++
		if r.result.Contact[i] {
			touching++
			byPhase[r.cloud.Phase(i)]++
		} else if deepest < 0 || gap > r.result.Gap[deepest] {
			deepest = i
		}
	}
	r.Report.Linef("exact %s envelope: %d of %d points are on it", kind, touching, finite)
	for _, member := range (cli.Object{
		{"input_shape", r.shape}, {"method", fenchel.Exact}, {"exact", true}, {"upper", r.upper}, {"shape", r.shape},
		{"stages", []cli.Object{{{"name", "exact hull"}, {"backend", backend.CPU}}}},
		{"threshold", r.threshold}, {"closing", 0},
		{"points", finite}, {"dimensions", dims}, {"span", r.result.Span}, {"contacts", touching}, {"max_gap", 0},
	}) {
		r.Report.Set(member.Key, member.Value)
	}
	if r.cloud.Phases != nil {
		r.reportPhases(phases, byPhase)
	}
	if deepest >= 0 {
		r.Report.Linef("largest gap %.6g%s", r.result.Gap[deepest], r.describePoint(deepest, new(cli.Object)))
		r.Report.Set("max_gap", r.result.Gap[deepest])
	}
}

func (r *pointsRun) reportPhases(phases []string, touching map[string]int) {
	var objects []cli.Object
	var words []string
	for k, name := range phases {
		objects = append(objects, cli.Object{{"name", name}, {"contacts", touching[name]}})
		if k < listedRegions {
			words = append(words, fmt.Sprintf("%d of %s", touching[name], name))
		} else if k == listedRegions {
			words = append(words, "…")
		}
	}
	r.Report.Linef("  %s", strings.Join(words, ", "))
	r.Report.Set("phases", objects)
}

// describePoint adds a point's row, label and phase to a JSON object, and returns them as the end of a line.
func (r *pointsRun) describePoint(point int, object *cli.Object) string {
	row := point%r.rowCount() + 1
	*object = object.With("row", row)
	words := fmt.Sprintf(" (row %d", row)
	if r.cloud.Labels != nil {
		*object = object.With("label", r.cloud.Labels[point])
		words += ", " + r.cloud.Labels[point]
	}
	if r.cloud.Phases != nil {
		*object = object.With("phase", r.cloud.Phases[point])
		words += ", " + r.cloud.Phases[point]
	}
	return words + ")"
}

func (r *pointsRun) reportTangents() {
	if len(r.cloud.Coordinates) > 1 {
		r.Warnf("points in several dimensions have no neighbours, and so no regions; " +
			"the output marks the rows out of contact, and --at or --parts gives tie lines")
		return
	}
	var regions, tangents []cli.Object
	for _, region := range r.result.Regions() {
		regions = append(regions, regionObject(region))
	}
	r.Report.Set("regions", regions)
	for _, t := range r.result.Tangents {
		object := cli.Object{
			{"x", t.X}, {"f", t.F}, {"slope", t.Slope}, {"intercept", t.Intercept},
			{"nodes", []int{t.Nodes[0] % r.rowCount(), t.Nodes[1] % r.rowCount()}},
		}
		var ends [2]string
		for _, names := range []struct {
			key   string
			texts []string
		}{{"phases", r.cloud.Phases}, {"labels", r.cloud.Labels}} {
			if names.texts != nil {
				pair := [2]string{names.texts[t.Nodes[0]], names.texts[t.Nodes[1]]}
				object = object.With(names.key, pair)
				ends = [2]string{ends[0] + ", " + pair[0], ends[1] + ", " + pair[1]}
			}
		}
		tangents = append(tangents, object)
		r.Report.Linef("common tangent from x = %.8g (f = %.8g%s) to x = %.8g (f = %.8g%s), slope %.8g",
			t.X[0], t.F[0], ends[0], t.X[1], t.F[1], ends[1], t.Slope)
	}
	if tangents == nil {
		r.Report.Linef("no common tangent")
	}
	r.Report.Set("tangents", tangents)
}

// write gives each input row its results. With a column for each phase, those are the lowest phase's.
func (r *pointsRun) write(ctx context.Context) error {
	n, extension := r.rowCount(), r.OutputExtension()
	if extension == "" {
		return nil
	}
	best := r.bestPoints()
	envelope := gatherRows(r.result.Values, best, 1)
	if extension == ".npy" {
		return r.WriteDataset(ctx, &fenchel.Dataset{Points: [][]float64{r.cloud.Coordinates[0][:n]}, Values: envelope})
	}
	fields := r.readOuts(best)
	if extension == ".vtk" {
		out := &fenchel.Dataset{Values: envelope, Names: r.cloud.Names, Fields: fields}
		for _, column := range r.cloud.Coordinates {
			out.Points = append(out.Points, column[:n])
		}
		return r.WriteDataset(ctx, out)
	}
	fields = slices.Insert(fields, 0, fenchel.Field{Name: "envelope", Data: envelope})
	if extension == ".npz" { // as for a grid
		fields = append(fields, fenchel.Field{Name: "f", Data: envelope})
	}
	return r.WriteTable(ctx, cli.WithRows(r.rows, fields)...)
}

// bestPoints returns the point of least gap in each row, or nil if a row is one point.
func (r *pointsRun) bestPoints() []int {
	n := r.rowCount()
	if len(r.cloud.Values) == n {
		return nil
	}
	best := make([]int, n)
	for point, gap := range r.result.Gap {
		if row := point % n; point < n || gap < r.result.Gap[best[row]] {
			best[row] = point
		}
	}
	return best
}

// gatherRows picks points from an array with width entries for each. nil picks all.
func gatherRows[T any](all []T, points []int, width int) []T {
	if points == nil {
		return all
	}
	picked := make([]T, 0, len(points)*width)
	for _, point := range points {
		picked = append(picked, all[point*width:][:width]...)
	}
	return picked
}

func (r *pointsRun) readOuts(best []int) (fields []fenchel.Field) {
	add := func(name string, data any) { fields = append(fields, fenchel.Field{Name: name, Data: data}) }
	n, contact := r.rowCount(), gatherRows(r.result.Contact, best, 1)
	wantsGap := r.gap || !r.flags.Changed("gap")
	if wantsGap {
		add("gap", gatherRows(r.result.Gap, best, 1))
	}
	if r.contact || !r.flags.Changed("contact") {
		add("contact", contact)
	}
	if best != nil {
		phases := gatherRows(r.cloud.Phases, best, 1)
		for row := range phases {
			if !contact[row] {
				phases[row] = ""
			}
		}
		add("phase", phases)
		for k := 0; wantsGap && k < len(r.cloud.ValueColumns); k++ {
			add("gap_"+r.cloud.ValueColumns[k], r.result.Gap[k*n:][:n])
		}
	}
	if dims := len(r.cloud.Coordinates); r.gradient {
		fields = append(fields,
			fenchel.Field{Name: "gradient", Data: gatherRows(r.result.Gradient, best, dims), Components: dims})
	}
	if r.parts {
		fields = append(fields, r.partColumns(best)...)
	}
	return fields
}

// partColumns has, for each of a row's parts, its row from 1, its label and phase, and its weight.
func (r *pointsRun) partColumns(best []int) (fields []fenchel.Field) {
	n, width := r.rowCount(), r.result.Width
	points, weights := gatherRows(r.result.Rows, best, width), gatherRows(r.result.Weights, best, width)
	for k := range width {
		add := func(name string, data any) {
			fields = append(fields, fenchel.Field{Name: fmt.Sprintf("part%d_%s", k+1, name), Data: data})
		}
		addTexts := func(name string, all []string) {
			if all == nil {
				return
			}
			texts := make([]string, n)
			for row := range texts {
				if point := points[row*width+k]; point >= 0 {
					texts[row] = all[point]
				}
			}
			add(name, texts)
		}
		rows, shares := make([]int32, n), make([]float64, n)
		for row := range rows {
			if point := points[row*width+k]; point >= 0 {
				rows[row], shares[row] = point%int32(n)+1, weights[row*width+k]
			}
		}
		add("row", rows)
		addTexts("label", r.cloud.Labels)
		addTexts("phase", r.cloud.Phases)
		add("weight", shares)
	}
	return fields
}

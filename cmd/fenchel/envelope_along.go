package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"github.com/spf13/cobra"
)

// listedTangents is how many tangents the summary for people has.
const listedTangents = 1000

// envelopeAlong is fenchel envelope --along.
type envelopeAlong struct {
	*envelopeCommand
	ratio        bool
	tangentsFile string
}

func (c *envelopeCommand) addAlong(cmd *cobra.Command) {
	l := &envelopeAlong{envelopeCommand: c}
	cmd.Example += "\n  fenchel envelope cube.hdr --along wavelength --upper --ratio -o removed.hdr"
	c.flags.BoolVar(&l.ratio, "ratio", false,
		"with --along, write the data divided by their envelope; with --upper that is continuum removal")
	c.flags.StringVar(&l.tangentsFile, "tangents", "", "with --along, write the table of --regions to `FILE`")
	cli.AddAlong(cmd, c.tiles, cli.AlongCommand{
		Run: l.run, Own: []string{"ratio", "tangents"},
		Shared: []string{"upper", "gap", "contact", "regions", "threshold", "method"},
	})
}

func (c *envelopeAlong) run(ctx context.Context, args []string, along *cli.Along) error {
	if err := c.checkFlags(); err != nil {
		return err
	}
	lines, err := along.Open(ctx, args, "")
	if err != nil {
		return err
	}
	if lines.HoldsOneArray() && (c.gap && c.ratio || c.contact) {
		return cli.Usagef("this output holds one array: the envelope, --gap or --ratio; .npz holds them all, " +
			"and --contact")
	}
	result, err := c.compute(ctx, lines)
	if err != nil {
		return err
	}
	c.describe(lines, result)
	if c.regions {
		c.reportTangents(lines, result.Tangents)
	}
	if err := c.write(ctx, lines, result); err != nil {
		return err
	}
	err = c.WriteFile(ctx, c.tangentsFile, func(w io.Writer) error {
		return fenchel.WriteTable(w, format.Extension(c.tangentsFile), tangentColumns(lines, result.Tangents))
	})
	if err != nil {
		return err
	}
	return c.WritePlot(ctx, func() plot.Figure { return figures.EnvelopeAlong(lines.Dataset, lines.Axis, result) })
}

func (c *envelopeAlong) checkFlags() error {
	switch {
	case c.method != "" && c.method != string(fenchel.Exact):
		return cli.Usagef("--method %s does not go with --along, which takes each line's exact hull", c.method)
	case !(c.threshold >= 0) || math.IsInf(c.threshold, 0):
		return cli.Usagef("--threshold is %g; it must be finite and at least 0", c.threshold)
	case c.Output == "" && (c.contact || c.Plot == "" && (c.gap || c.ratio)):
		return cli.Usagef("--gap, --ratio and --contact say what to write, so give -o a file")
	}
	return cli.CheckOutputFile("--tangents", c.tangentsFile, cli.TableFiles)
}

func (c *envelopeAlong) compute(ctx context.Context, lines *cli.Lines) (*fenchel.EnvelopeAlongResult, error) {
	byDefault := func(flag string) bool { return c.OutputExtension() == ".npz" && !c.flags.Changed(flag) }
	options := fenchel.EnvelopeAlongOptions{
		Upper: c.upper, Ratio: c.ratio, Gap: c.gap || byDefault("gap"), Contact: c.contact || byDefault("contact"),
		Tangents: c.regions || c.tangentsFile != "" || c.Plot != "", Threshold: c.threshold,
		Progress: c.Progress("envelope"),
	}
	if c.flags.Changed("threshold") && c.threshold == 0 {
		options.Threshold = -1 // to the library, 0 is the default
	}
	if lines.Job != nil {
		return c.Engine.EnvelopeAlongFile(ctx, *lines.Job, lines.Axis, options)
	}
	if lines.Cube != nil && lines.Axis == len(lines.Grid.Axes)-1 && len(lines.Cube.BadBands) > 1 {
		options.Skip = lines.Cube.BadBands
	}
	return c.Engine.EnvelopeAlong(ctx, lines.Grid, lines.Axis, options)
}

func (c *envelopeAlong) describe(lines *cli.Lines, result *fenchel.EnvelopeAlongResult) {
	what := "exact convex envelope"
	if c.upper {
		what = "exact concave envelope"
	}
	c.Report.Computed(result.Report)
	lines.Describe(what, result.SkippedNodes, result.EmptyLines, result.Warnings)
	c.Report.Set("method", fenchel.Exact)
	c.Report.Set("exact", true)
	c.Report.Set("upper", c.upper)
	c.Report.Set("shape", result.Grid.Shape())
	if lines.HoldsOneArray() && c.gap {
		c.Report.Linef("the output is the gap between the data and the envelope")
	} else if lines.HoldsOneArray() && c.ratio {
		c.Report.Linef("the output is the ratio of the data to the envelope")
	}
}

func (c *envelopeAlong) write(ctx context.Context, lines *cli.Lines, result *fenchel.EnvelopeAlongResult) error {
	out := *result.Grid
	var fields []fenchel.Field
	if result.Gap != nil {
		fields = append(fields, fenchel.Field{Name: "gap", Data: result.Gap})
	}
	if result.Ratio != nil {
		fields = append(fields, fenchel.Field{Name: "ratio", Data: result.Ratio})
	}
	if result.Contact != nil {
		fields = append(fields, fenchel.Field{Name: "contact", Data: result.Contact})
	}
	if lines.HoldsOneArray() && fields != nil {
		out.Values, fields = fields[0].Data.([]float64), nil
	}
	if c.ratio && lines.Cube != nil {
		lines.Cube.ScaleFactor = 0
	}
	return lines.Write(ctx, &out, lines.Names, fields...)
}

// tangentColumns has a row for each tangent: where its line is, and then the tangent itself.
func tangentColumns(lines *cli.Lines, tangents []fenchel.LineTangent) (columns []fenchel.Field) {
	add := func(name string, of func(*fenchel.LineTangent) float64) {
		values := make([]float64, len(tangents))
		for k := range tangents {
			values[k] = of(&tangents[k])
		}
		columns = append(columns, fenchel.Field{Name: name, Data: values})
	}
	shape := lines.Grid.Shape()
	shape[lines.Axis] = 1
	for a, axis := range lines.Grid.Axes {
		switch stride := grid.Size(shape[a+1:]); {
		case a == lines.Axis:
		case lines.Samples != nil:
			labels := make([]string, len(tangents))
			for k, t := range tangents {
				labels[k] = lines.Samples.Labels[t.Line]
			}
			columns = append(columns, fenchel.Field{Name: lines.Names[a], Data: labels})
		default:
			add(lines.Names[a], func(t *fenchel.LineTangent) float64 { return axis[t.Line/stride%len(axis)] })
		}
	}
	add("from", func(t *fenchel.LineTangent) float64 { return t.X[0] })
	add("to", func(t *fenchel.LineTangent) float64 { return t.X[1] })
	add("f_from", func(t *fenchel.LineTangent) float64 { return t.F[0] })
	add("f_to", func(t *fenchel.LineTangent) float64 { return t.F[1] })
	add("slope", func(t *fenchel.LineTangent) float64 { return t.Slope })
	add("intercept", func(t *fenchel.LineTangent) float64 { return t.Intercept })
	add("max_gap", func(t *fenchel.LineTangent) float64 { return t.MaxGap })
	add("max_gap_at", func(t *fenchel.LineTangent) float64 { return t.Deepest })
	return columns
}

func (c *envelopeAlong) reportTangents(lines *cli.Lines, tangents []fenchel.LineTangent) {
	c.Report.Linef("common tangents: %d", len(tangents))
	if listed := min(len(tangents), listedTangents); listed > 0 {
		c.Report.Linef("%s", alignColumns(tangentColumns(lines, tangents[:listed]), listed))
	}
	if more := len(tangents) - listedTangents; more > 0 {
		c.Report.Linef("  and %d more, which --tangents FILE or --json lists", more)
	}
	if !c.JSON {
		return
	}
	shape := lines.Grid.Shape()
	shape[lines.Axis] = 1
	objects := make([]cli.Object, len(tangents))
	for k, t := range tangents {
		at := []float64{}
		for a, i := range grid.Unravel(shape, t.Line) {
			if a != lines.Axis {
				at = append(at, lines.Grid.Axes[a][i])
			}
		}
		objects[k] = cli.Object{
			{"line", t.Line}, {"at", at}, {"x", t.X}, {"f", t.F}, {"slope", t.Slope}, {"intercept", t.Intercept},
			{"nodes", t.Nodes}, {"max_gap", t.MaxGap}, {"max_gap_at", t.Deepest},
		}
		if lines.Samples != nil {
			objects[k] = objects[k].With("label", lines.Samples.Labels[t.Line])
		}
	}
	c.Report.Set("tangents", objects)
}

// alignColumns prints columns of numbers or text under their names.
func alignColumns(columns []fenchel.Field, rows int) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
	for row := -1; row < rows; row++ {
		for _, column := range columns {
			cell := column.Name
			if numbers, ok := column.Data.([]float64); row >= 0 && ok {
				cell = fmt.Sprintf("%.8g", numbers[row])
			} else if row >= 0 {
				cell = column.Data.([]string)[row]
			}
			fmt.Fprint(table, strings.Join(strings.Fields(cell), " "), "\t")
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // a Builder does not fail
	return strings.TrimSuffix(text.String(), "\n")
}

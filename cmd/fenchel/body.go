package main

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/meshio"
	"example.org/fenchel/internal/geom/polytope"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/model/body"
	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/spatial/r3"
)

func init() { register(newBodyCommand) }

// bodyRun holds the flags of one subcommand of body.
type bodyRun struct {
	app           *cli.App
	source        bodySource
	options       body.Options
	norm          string
	constantWidth bool
}

const bodyInputHelp = `INPUT is an OBJ or STL file, which stands for its convex hull, or a table of a support
function with the columns x, y, z, value in space, and x, y, value or angle, value in
the plane. -o writes the body as OBJ or STL, or its support function as a table.`

func newBodyCommand(a *cli.App) *cobra.Command {
	fit := &cobra.Command{
		Use:   "fit [INPUT]",
		Short: "Fit a convex body to a noisy support function",
		Long: "Fit a convex body to a noisy support function. Without INPUT, denoise that of a solid.\n\n" +
			bodyInputHelp,
		Example: `  fenchel body fit --plot icosahedron.png
  fenchel body fit calipers.csv --norm l1 -o part.stl`,
	}
	constantWidth := &cobra.Command{
		Use:   "constant-width [INPUT]",
		Short: "Find the nearest body of constant width",
		Long:  "Find the body of constant width that is nearest to a solid.\n\n" + bodyInputHelp,
		Example: `  fenchel body constant-width --solid tetrahedron --norm l1 -o body.stl --plot body.png
  fenchel body constant-width part.obj --width 20 -o body.obj`,
	}
	(&bodyRun{app: a}).attach(fit, "icosahedron")
	(&bodyRun{app: a, constantWidth: true}).attach(constantWidth, "tetrahedron")
	cmd := &cobra.Command{
		Use:     "body fit|constant-width",
		Short:   "Optimise over convex bodies",
		Example: fit.Example + "\n" + constantWidth.Example,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return cli.Usagef("body has no command %q; say fit or constant-width", args[0])
			}
			return cli.Usagef("say body fit or body constant-width")
		},
	}
	cmd.AddCommand(fit, constantWidth)
	return cmd
}

func (r *bodyRun) attach(cmd *cobra.Command, defaultSolid string) {
	r.source.add(r.app, cmd, defaultSolid)
	flags, o := cmd.Flags(), &r.options
	cli.Choice(cmd, &r.norm, "norm",
		"the difference of support functions to minimise: root mean square, mean or maximum", "l2", "l1", "linf")
	if r.constantWidth {
		flags.Float64Var(&o.Width, "width", 0, "prescribe the width `W` (default free)")
	} else {
		flags.Float64Var(&o.Noise, "noise", 0,
			"add Gaussian noise of standard deviation `SIGMA` (default 0.05 to a solid, and 0 to INPUT)")
		flags.Uint64Var(&o.Seed, "seed", 1, "draw the noise from the seed `N`")
	}
	flags.IntVar(&o.Nodes, "nodes", 0, "use a mesh of at least `N` directions (default 5000, and 720 in the plane)")
	flags.IntVar(&o.Circles, "circles", 0, "require convexity along `N` great circles (default 2 for every 5 nodes)")
	flags.Float64Var(&o.Step, "step", 0, "sample the great circles every `RADIANS` (default the spacing of the nodes)")
	flags.Float64Var(&o.Tolerance, "tol", 0,
		"stop at a relative violation and duality gap of `T` (default 1e-5, and 1e-6 in the plane)")
	flags.IntVar(&o.MaxIterations, "max-iter", 0, "stop after `N` iterations (default 500, and 200000 in the plane)")
	files := slices.Concat([]string{".obj", ".stl"}, cli.TableFiles)
	cmd.RunE = r.app.Action(cli.Writes{Files: files, Plot: true}, func(ctx context.Context, args []string) error {
		if err := r.checkFlags(cmd); err != nil {
			return err
		}
		if !r.constantWidth && len(args) == 0 && !flags.Changed("noise") {
			o.Noise = 0.05
		}
		target, err := r.source.read(ctx, cmd, args)
		if err != nil {
			return err
		}
		return r.run(ctx, target)
	})
}

func (r *bodyRun) checkFlags(cmd *cobra.Command) error {
	o := r.options
	for _, flag := range []struct {
		name  string
		value float64
	}{
		{"width", o.Width}, {"nodes", float64(o.Nodes)}, {"circles", float64(o.Circles)},
		{"step", o.Step}, {"tol", o.Tolerance}, {"max-iter", float64(o.MaxIterations)},
	} {
		if cmd.Flags().Changed(flag.name) && !(flag.value > 0 && flag.value < math.Inf(1)) {
			return cli.Usagef("--%s is %g; it must be positive and finite", flag.name, flag.value)
		}
	}
	if !(o.Noise >= 0 && o.Noise < math.Inf(1)) {
		return cli.Usagef("--noise is %g; it must be finite and not negative", o.Noise)
	}
	return nil
}

func (r *bodyRun) run(ctx context.Context, target *body.Target) error {
	a, solve := r.app, body.Fit
	if r.constantWidth {
		solve = body.ConstantWidth
	}
	r.options.Norm, r.options.Progress = fenchel.Norm(r.norm), a.Progress("body")
	result, err := solve(ctx, a.Engine, target, r.options)
	if result == nil {
		return err
	}
	r.report(result, target.Dimension())
	if err := writeBody(ctx, a, result, target.Dimension()); err != nil {
		return err
	}
	return a.WritePlot(ctx, func() plot.Figure {
		return figures.Body(result, target.Dimension())
	})
}

func (r *bodyRun) report(result *body.Result, dimension int) {
	report := &r.app.Report
	report.Computed(result.Report)
	report.Iterated(result.Converged, result.Iterations, result.Distance)
	report.Set("status", result.Status)
	report.Set("violation", result.Violation)
	report.Set("duality_gap", result.Gap)
	report.Set("dimension", dimension)
	report.Set("norm", r.norm)
	report.Set("width", result.Width)
	report.Set("width_error", result.WidthError)
	report.Set("surface", result.Surface)
	report.Set("volume", result.Volume)
	report.Set("distance", result.Distance)
	report.Set("vertices", len(result.Vertices))
	report.Set("triangles", len(result.Triangles))
	if r.constantWidth {
		report.Linef("width %.6g, with a relative error of %.2g", result.Width, result.WidthError)
	} else {
		report.Linef("mean width %.6g; the widths span %.3g%% of that", result.Width, 100*result.WidthError)
	}
	if dimension == 2 {
		report.Linef("perimeter %.6g, area %.6g", result.Surface, result.Volume)
	} else {
		report.Linef("surface %.6g, volume %.6g", result.Surface, result.Volume)
	}
	kinds := map[fenchel.Norm]string{fenchel.L1: "mean", fenchel.L2: "root mean square", fenchel.LInf: "maximum"}
	report.Linef("%s distance from the input %.6g", kinds[r.options.Norm], result.Distance)
}

func writeBody(ctx context.Context, a *cli.App, result *body.Result, dimension int) error {
	switch a.OutputExtension() {
	case ".obj":
		return a.WriteOutput(ctx, func(w io.Writer, _ string) error {
			return meshio.WriteOBJ(w, &meshio.Mesh{Vertices: result.Vertices, Triangles: result.Triangles})
		})
	case ".stl":
		return writeSTL(ctx, a, result, dimension)
	}
	table := &fenchel.Dataset{
		Values: result.Support, Names: append([]string{"x", "y", "z"}[:dimension], body.SupportColumn),
		Fields: []fenchel.Field{{Name: body.TargetColumn, Data: result.Target}},
	}
	for axis := range dimension {
		column := make([]float64, len(result.Directions))
		for i, direction := range result.Directions {
			column[i] = direction[axis]
		}
		table.Points = append(table.Points, column)
	}
	return a.WriteDataset(ctx, table)
}

// writeSTL rebuilds the surface where the file's single precision would open it.
func writeSTL(ctx context.Context, a *cli.App, result *body.Result, dimension int) error {
	solid := &polytope.Polytope{Triangles: result.Triangles, Plane: dimension == 2}
	for _, v := range result.Vertices {
		solid.Vertices = append(solid.Vertices, r3.Vec{X: v[0], Y: v[1], Z: v[2]})
	}
	vertices, triangles, moved, err := solid.Single()
	if err != nil {
		return errors.New("the body is too small, or too far from the origin, for the single precision of STL; " +
			"write OBJ instead")
	}
	if moved > 1e-5*result.Width {
		a.Warnf("the single precision of STL moves the surface by up to %.2g; OBJ would keep it", moved)
	}
	mesh := &meshio.Mesh{Triangles: triangles}
	for _, v := range vertices {
		mesh.Vertices = append(mesh.Vertices, [3]float64{v.X, v.Y, v.Z})
	}
	return a.WriteOutput(ctx, func(w io.Writer, _ string) error { return meshio.WriteSTL(w, mesh) })
}

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/meshio"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/plot"
)

// fitInput is a grid or points. The points of a mesh file have triangles, and a mesh if those tile a convex region.
type fitInput struct {
	*fenchel.Dataset
	triangles [][3]int
	mesh      *fenchel.Mesh
}

func readFitInput(ctx context.Context, input *input, args []string) (*fitInput, error) {
	if len(args) != 1 || !slices.Contains([]string{".obj", ".msh"}, strings.ToLower(filepath.Ext(args[0]))) {
		d, err := input.read(ctx, args)
		return &fitInput{Dataset: d}, err
	}
	if err := input.checkArguments(args); err != nil {
		return nil, err
	}
	if input.domain != nil || input.columns != nil || input.array != "" {
		return nil, usagef("--domain, --columns and --array are not for a mesh")
	}
	a, path := input.app, args[0]
	file, err := readMeshFile(ctx, a, path, meshio.ReadSurface)
	if err != nil {
		return nil, err
	}
	vertices, triangles, values := file.Graph()
	in := &fitInput{Dataset: &fenchel.Dataset{Points: plane.Columns(vertices), Values: values, Names: format.DefaultNames(2)}, triangles: triangles}
	if err := format.NaNRule(input.readOptions().NaN).Apply(values, func(v int) string { return fmt.Sprint("the vertex at ", vertices[v]) }); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(triangles) > 0 {
		if in.mesh, err = fenchel.NewMesh(vertices, triangles); errors.Is(err, plane.ErrNotConvex) {
			a.warnf("%s: %v; its vertices are fitted as scattered points", path, err)
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	source := "z"
	if file.Values != nil {
		source = "$NodeData"
	}
	description := fmt.Sprintf("read %s: %d vertices and %d triangles, with values from %s", path, len(vertices), len(triangles), source)
	a.report.linef("%s", description)
	a.report.set("input", description)
	return in, nil
}

func (a *app) fitPoints(ctx context.Context, in *fitInput, options fenchel.FitOptions) (err error) {
	if a.output != "" && !slices.Contains(tableFiles, a.outputExtension()) {
		return usagef("-o: the input is on no grid, so the name must end in %s", alternatives(tableFiles))
	}
	var result *fenchel.PointFit
	if in.mesh != nil {
		result, err = a.engine.FitMesh(ctx, in.mesh, in.Values, options)
	} else {
		result, err = a.engine.FitPoints(ctx, in.Points, in.Values, options)
	}
	if result == nil {
		return err
	}
	a.reportFit(&result.FitResult, options)
	out := &fenchel.Dataset{Points: in.Points, Values: result.Values, Names: in.Names}
	if in.triangles != nil {
		out.Fields = append(out.Fields, trianglesField(in.triangles))
	}
	if err := a.writeDataset(ctx, out); err != nil {
		return err
	}
	return a.writePlot(ctx, func(w io.Writer, kind string) error { return pointFitFigure(in, result).Write(w, plot.Format(kind)) })
}

// pointFitFigure shows points in space by their first two coordinates.
func pointFitFigure(in *fitInput, result *fenchel.PointFit) plot.Figure {
	names := in.Names
	if len(names) <= len(in.Points) {
		names = format.DefaultNames(len(in.Points))
	}
	x, value := in.Points[0], names[len(in.Points)]
	var figure plot.Figure
	if len(in.Points) == 1 {
		layers := []plot.Layer{plot.Points{X: x, Y: in.Values, Label: "data", Color: plot.Gray}, plot.Points{X: x, Y: result.Values, Label: "fit"}}
		figure.Panels = []plot.Panel{{Title: "Data and fit", X: plot.Axis{Label: names[0]}, Y: plot.Axis{Label: value}, Layers: layers}}
	} else {
		scale := finiteScale(in.Values, value)
		for k, values := range [][]float64{in.Values, result.Values} {
			var layer plot.Layer = plot.Scatter{X: x, Y: in.Points[1], Values: values, Scale: scale}
			if in.triangles != nil {
				layer = plot.Triangles{X: x, Y: in.Points[1], Triangles: in.triangles, Values: values, Scale: scale}
			}
			figure.Panels = append(figure.Panels, plot.Panel{
				Title: []string{"Data", "Fit"}[k], X: plot.Axis{Label: names[0]}, Y: plot.Axis{Label: names[1]}, Layers: []plot.Layer{layer},
			})
		}
		figure.Panels = append(figure.Panels, plot.Panel{
			Title: "Data against fit", X: plot.Axis{Label: "fit"}, Y: plot.Axis{Label: value},
			Layers: []plot.Layer{plot.Points{X: result.Values, Y: in.Values, Color: plot.Gray}},
		})
	}
	if len(result.History) > 0 {
		figure.Panels = append(figure.Panels, convergencePanel(result.History))
	}
	return figure
}

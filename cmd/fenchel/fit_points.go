package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/meshio"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
)

// fitInput is a grid or points. The points of a mesh file have triangles, and a mesh if those tile a convex region.
type fitInput struct {
	*fenchel.Dataset
	triangles [][3]int
	mesh      *fenchel.Mesh
}

func readFitInput(ctx context.Context, a *cli.App, input *cli.Input, args []string) (*fitInput, error) {
	if len(args) != 1 || !slices.Contains([]string{".obj", ".msh"}, strings.ToLower(filepath.Ext(args[0]))) {
		d, err := input.Read(ctx, args)
		return &fitInput{Dataset: d}, err
	}
	if err := input.CheckArguments(args); err != nil {
		return nil, err
	}
	if input.Domain != nil || input.Columns != nil || input.Array != "" {
		return nil, cli.Usagef("--domain, --columns and --array are not for a mesh")
	}
	path := args[0]
	file, err := cli.ReadMeshFile(ctx, a, path, meshio.ReadSurface)
	if err != nil {
		return nil, err
	}
	vertices, triangles, values := file.Graph()
	in := &fitInput{
		Dataset:   &fenchel.Dataset{Points: plane.Columns(vertices), Values: values, Names: format.DefaultNames(2)},
		triangles: triangles,
	}
	place := func(v int) string { return fmt.Sprint("the vertex at ", vertices[v]) }
	if err := format.ApplyNaNRule(input.ReadOptions().NaN, values, place); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(triangles) > 0 {
		in.mesh, err = fenchel.NewMesh(vertices, triangles)
		if errors.Is(err, plane.ErrNotConvex) {
			a.Warnf("%s: %v; its vertices are fitted as scattered points", path, err)
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	source := "z"
	if file.Values != nil {
		source = "$NodeData"
	}
	description := fmt.Sprintf("read %s: %d vertices and %d triangles, with values from %s",
		path, len(vertices), len(triangles), source)
	a.Report.Linef("%s", description)
	a.Report.Set("input", description)
	return in, nil
}

func fitPoints(ctx context.Context, a *cli.App, in *fitInput, options fenchel.FitOptions) (err error) {
	if a.Output != "" && !slices.Contains(cli.TableFiles, a.OutputExtension()) {
		return cli.Usagef("-o: the input is on no grid, so the name must end in %s", cli.Alternatives(cli.TableFiles))
	}
	var result *fenchel.PointFit
	if in.mesh != nil {
		result, err = a.Engine.FitMesh(ctx, in.mesh, in.Values, options)
	} else {
		result, err = a.Engine.FitPoints(ctx, in.Points, in.Values, options)
	}
	if result == nil {
		return err
	}
	reportFit(a, &result.FitResult, options)
	out := &fenchel.Dataset{Points: in.Points, Values: result.Values, Names: in.Names}
	if in.triangles != nil {
		out.Fields = append(out.Fields, cli.TrianglesField(in.triangles))
	}
	if err := a.WriteDataset(ctx, out); err != nil {
		return err
	}
	return a.WritePlot(ctx, func() plot.Figure { return figures.PointFit(in.Dataset, in.triangles, result) })
}

package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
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
	input.Meshes = true
	d, err := input.Read(ctx, args)
	if err != nil || len(d.Triangles) == 0 {
		return &fitInput{Dataset: d}, err
	}
	in, path := &fitInput{Dataset: d, triangles: d.Triangles}, cli.DisplayName(args[0])
	vertices := make([][2]float64, len(d.Values))
	for v := range vertices {
		vertices[v] = [2]float64{d.Points[0][v], d.Points[1][v]}
	}
	in.mesh, err = fenchel.NewMesh(vertices, d.Triangles)
	if errors.Is(err, plane.ErrNotConvex) {
		a.Warnf("%s: %v; its vertices are fitted as scattered points", path, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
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

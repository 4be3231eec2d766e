package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/internal/testcase/pricingcase"
)

// nonDensity shows the effect of Choné and Le Meur in its first row, and its absence in the second.
func nonDensity(ctx context.Context) (plot.Figure, error) {
	fmt.Println("Mérigot and Oudet, figure 1: the largest error in projecting max(0, x + y − 1)")
	figure := plot.Figure{Title: "Error of the projection of max(0, x + y − 1)", Columns: 3}
	for _, c := range []struct {
		cells   int
		epsilon float64
	}{{4, 1.0 / 16}, {8, 1.0 / 32}, {12, 1.0 / 48}, {12, 3.0 / 12}, {24, 3.0 / 24}, {48, 3.0 / 48}} {
		mesh, misfit, epsilon, err := projectKink(ctx, c.cells, c.epsilon)
		if err != nil {
			return figure, err
		}
		title := fmt.Sprintf("δ = 1/%d, ε = %.2g δ: %.3f", c.cells, epsilon*float64(c.cells), slices.Max(misfit))
		fmt.Println(" ", title)
		figure.Panels = append(figure.Panels, figures.PricingMap(title, mesh, misfit, plot.Scale{Max: 0.33}))
	}
	return figure, nil
}

func projectKink(
	ctx context.Context, cells int, epsilon float64,
) (mesh *fenchel.Mesh, misfit []float64, used float64, err error) {
	kink := func(x, y float64) float64 { return max(0, x+y-1) }
	// A descending axis turns the diagonals across the kink, and a plain mesh gets segments.
	mesh, err = fenchel.GridMesh(fenchel.Linspace(1, 0, cells+1), fenchel.Linspace(0, 1, cells+1))
	if err == nil {
		mesh, err = fenchel.NewMesh(mesh.Vertices(), mesh.Triangles())
	}
	if err != nil {
		return nil, nil, 0, err
	}
	result, err := new(fenchel.Engine).Minimize(ctx,
		fenchel.Variational{Mesh: mesh, Integrand: func(x, y float64) fenchel.Quadratic {
			return fenchel.Quadratic{Hessian: [3][3]float64{{1}}, Linear: [3]float64{-kink(x, y)}}
		}}, fenchel.MinimizeOptions{Epsilon: epsilon})
	if err != nil {
		return nil, nil, 0, err
	}
	for v, p := range mesh.Vertices() {
		misfit = append(misfit, math.Abs(result.Values[v]-kink(p[0], p[1])))
	}
	return mesh, misfit, result.Epsilon, nil
}

// geometric shows the disk against its radial profile, and Rochet–Choné with P3 elements.
func geometric(ctx context.Context) (plot.Figure, error) {
	disk, onDisk, err := solve(ctx, pricingcase.Disk, 60, fenchel.MinimizeOptions{})
	if err != nil {
		return plot.Figure{}, err
	}
	radii, line := []float64{}, plot.Line{X: fenchel.Linspace(0, 1, 200), Label: "closed form", Color: plot.Black}
	for _, p := range disk.Vertices() {
		radii = append(radii, math.Hypot(p[0], p[1]))
	}
	for _, r := range line.X {
		line.Y = append(line.Y, pricingcase.Disk.Utility(r, 0))
	}
	figure := plot.Figure{Panels: []plot.Panel{figures.PricingMap("The disk", disk, onDisk.Utility, plot.Scale{}), {
		Title: "Its profile", X: plot.Axis{Label: "r"}, Y: plot.Axis{Label: "utility"},
		Layers: []plot.Layer{plot.Points{X: radii, Y: onDisk.Utility, Label: "vertices", Color: plot.Orange}, line},
	}}}
	fmt.Println("Mérigot and Oudet, figure 5: Rochet-Choné")
	fmt.Println("  elements                     L − (7/3 − 1.5155)  u(2, 2)  bunched  seconds")
	for k, c := range []struct {
		name    string
		side    int
		options fenchel.MinimizeOptions
	}{
		{"P3, 60x60", 60, fenchel.MinimizeOptions{Element: fenchel.P3}},
		{"P3, 21x21", 21, fenchel.MinimizeOptions{Element: fenchel.P3}},
		{"P3, 21x21, segments ε = 0.04", 21, fenchel.MinimizeOptions{Element: fenchel.P3, Epsilon: 0.04}},
		{"splines, 45x45", 45, fenchel.MinimizeOptions{Element: fenchel.Spline}},
		{"P1, 65x65", 65, fenchel.MinimizeOptions{}},
	} {
		mesh, r, err := solve(ctx, pricingcase.RochetChone, c.side, c.options)
		if err != nil {
			return figure, err
		}
		fmt.Printf("  %-28s %18.1e  %7.4f  %6.1f%%  %7.2f\n", c.name, r.Objective-pricingcase.RochetChone.Objective,
			r.Utility[len(r.Utility)-1], 100*r.BunchedShare, r.ComputeTime.Seconds())
		if k == 0 {
			figure.Panels = append(figure.Panels,
				figures.PricingMap("Rochet-Choné, "+c.name, mesh, r.Utility, plot.Scale{}), figures.PricingRegions(mesh,
					r))
		}
	}
	return figure, nil
}

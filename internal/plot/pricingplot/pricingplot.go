// Package pricingplot draws the solutions of pricing problems.
package pricingplot

import (
	"example.org/fenchel"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/model/pricing"
)

// Map colours a mesh by values at its vertices.
func Map(title string, mesh *fenchel.Mesh, values []float64, scale plot.Scale) plot.Panel {
	xy := plane.Columns(mesh.Vertices())
	return plot.Panel{
		Title: title, X: plot.Axis{Label: "x"}, Y: plot.Axis{Label: "y"}, EqualAspect: true,
		Layers: []plot.Layer{plot.Triangles{X: xy[0], Y: xy[1], Triangles: mesh.Triangles(), Values: values, Scale: scale}},
	}
}

// Regions shows which types are excluded and which are bunched.
func Regions(mesh *fenchel.Mesh, result *pricing.Result) plot.Panel {
	region := make([]float64, len(result.Utility))
	for v := range region {
		if result.Bunched[v] {
			region[v] = 1
		} else if !result.Excluded[v] {
			region[v] = 2
		}
	}
	return Map("Types", mesh, region, plot.Scale{Categories: []string{"excluded", "bunched", "separated"}})
}

// Figure shows utility, price and regions over the types, and the products sold.
func Figure(title string, mesh *fenchel.Mesh, result *pricing.Result) plot.Figure {
	products := plane.Columns(result.Product)
	return plot.Figure{Title: title, Panels: []plot.Panel{
		Map("Utility", mesh, result.Utility, plot.Scale{}),
		Map("Price paid", mesh, result.Price, plot.Scale{}),
		Regions(mesh, result),
		{
			Title: "Products sold", X: plot.Axis{Label: "product x"}, Y: plot.Axis{Label: "product y"}, EqualAspect: true,
			Layers: []plot.Layer{plot.Scatter{X: products[0], Y: products[1], Values: result.Price, Scale: plot.Scale{Label: "price"}}},
		},
	}}
}

package figures

import (
	"example.org/fenchel"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/model/pricing"
)

// PricingMap colours a mesh by values at its vertices.
func PricingMap(title string, mesh *fenchel.Mesh, values []float64, scale plot.Scale) plot.Panel {
	xy := plane.Columns(mesh.Vertices())
	return plot.Panel{
		Title: title, X: plot.Axis{Label: "x"}, Y: plot.Axis{Label: "y"}, EqualAspect: true,
		Layers: []plot.Layer{
			plot.Triangles{X: xy[0], Y: xy[1], Triangles: mesh.Triangles(), Values: values, Scale: scale},
		},
	}
}

// PricingRegions shows which types are excluded and which are bunched.
func PricingRegions(mesh *fenchel.Mesh, result *pricing.Result) plot.Panel {
	region := make([]float64, len(result.Utility))
	for v := range region {
		if result.Bunched[v] {
			region[v] = 1
		} else if !result.Excluded[v] {
			region[v] = 2
		}
	}
	return PricingMap("Types", mesh, region, plot.Scale{Categories: []string{"excluded", "bunched", "separated"}})
}

// Pricing shows utility, price and regions over the types, and the products sold.
func Pricing(title string, mesh *fenchel.Mesh, result *pricing.Result) plot.Figure {
	products := plane.Columns(result.Product)
	return plot.Figure{Title: title, Panels: []plot.Panel{
		PricingMap("Utility", mesh, result.Utility, plot.Scale{}),
		PricingMap("Price paid", mesh, result.Price, plot.Scale{}),
		PricingRegions(mesh, result),
		{
			Title: "Products sold", X: plot.Axis{Label: "product x"}, Y: plot.Axis{Label: "product y"},
			EqualAspect: true,
			Layers: []plot.Layer{
				plot.Scatter{X: products[0], Y: products[1], Values: result.Price, Scale: plot.Scale{Label: "price"}},
			},
		},
	}}
}

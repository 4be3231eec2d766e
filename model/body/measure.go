package body

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/polytope"
	"example.org/fenchel/internal/geom/sphere"
)

// finerMesh has four times the nodes of the problem's mesh, and includes them. In a hurry it is that mesh itself.
func (p *problem) finerMesh() *sphere.Mesh {
	if p.hurried {
		return p.mesh
	}
	if first := p.mesh.Nodes[0]; p.target.plane {
		return sphere.Circle(4*len(p.mesh.Nodes), math.Atan2(first.Y, first.X))
	}
	return sphere.Geodesic(2 * sphere.Frequency(p.Nodes))
}

// reconstruct intersects the half-spaces that the solution describes.
func (p *problem) reconstruct(x []float64) (*polytope.Polytope, error) {
	support := func(directions []r3.Vec) []float64 {
		return p.restored(p.evaluation(directions, 0).Apply(x), directions)
	}
	inner, _ := samples{p.mesh.Nodes, support(p.mesh.Nodes), p.mesh.Weights}.nearestBall()
	if !p.constantWidth {
		return p.sharpened(support(p.data.directions), inner)
	}
	directions := p.mesh.Nodes
	if !p.target.plane {
		directions = p.finerMesh().Nodes
	}
	return polytope.Intersect(directions, support(directions), inner, p.target.plane)
}

// sharpened returns the largest body with the fitted values in the data's directions, since nothing determines
// h between them. The mesh rounds off the kinks of h, which matters where the noise is slight, so
// values part of the way back to the data are tried too, and the body nearest to the data wins.
func (p *problem) sharpened(fitted []float64, inner r3.Vec) (best *polytope.Polytope, err error) {
	least, values := math.Inf(1), make([]float64, len(fitted))
	for _, share := range []float64{0, 0.25, 0.5, 0.75, 1} {
		for i, h := range fitted {
			values[i] = h + share*(p.data.values[i]-h)
		}
		var solid *polytope.Polytope
		solid, err = polytope.Intersect(p.data.directions, values, inner, p.target.plane)
		if err != nil {
			continue
		}
		if distance := p.distance(p.touched(solid), p.data); distance < least {
			best, least = solid, distance
		}
		if p.hurried {
			break
		}
	}
	if best == nil {
		return nil, err
	}
	return best, nil
}

// touched returns a body's support function in the directions of the data.
func (p *problem) touched(solid *polytope.Polytope) []float64 {
	return evaluate(p.threads, polytope.NewCloud(slices.Clone(solid.Vertices)).Support, p.data.directions)
}

// measure describes the body as delivered, and not the solver's function. A width of 0 asks for the mean width.
func (p *problem) measure(solid *polytope.Polytope, width float64) *Result {
	cloud := polytope.NewCloud(slices.Clone(solid.Vertices))
	r := &Result{
		Vertices: arrays(solid.Vertices), Triangles: solid.Triangles,
		Directions: arrays(p.data.directions), Target: p.data.values,
		Support: evaluate(p.threads, cloud.Support, p.data.directions),
	}
	r.Surface, r.Volume, r.Width = solid.Measures()
	r.Width = cmp.Or(width, r.Width)

	probe := p.finerMesh()
	touching := evaluate(p.threads, cloud.Extreme, probe.Nodes)
	least, greatest := p.widthRange(cloud, probe.Nodes, touching)
	r.WidthError = (greatest - least) / r.Width
	if !p.exact() {
		r.Distance = p.distance(r.Support, p.data)
		return r
	}
	support := make([]float64, len(touching))
	for i, point := range touching {
		support[i] = r3.Dot(point, probe.Nodes[i])
	}
	support = append(support, evaluate(p.threads, cloud.Support, p.kinks)...)
	target := samples{probe.Nodes, evaluate(p.threads, p.target.support, probe.Nodes), probe.Weights}
	r.Distance = p.distance(support, p.withKinks(target))
	return r
}

// widthRange returns the least width over the directions, which come in antipodal pairs, and over those of the data.
// The greatest is the diameter, which it approaches from the chord between each pair of touching points.
func (p *problem) widthRange(cloud *polytope.Cloud, directions, touching []r3.Vec) (least, greatest float64) {
	chord := func(u r3.Vec) r3.Vec { return r3.Sub(cloud.Extreme(u), cloud.Extreme(r3.Scale(-1, u))) }
	least = floats.Min(evaluate(p.threads, func(u r3.Vec) float64 { return r3.Dot(chord(u), u) }, p.data.directions))
	chords := make([]r3.Vec, len(directions)/2)
	for i := range chords {
		chords[i] = r3.Sub(touching[i], touching[i+len(chords)])
		least = min(least, r3.Dot(chords[i], directions[i]))
	}
	return least, floats.Max(evaluate(p.threads, func(c r3.Vec) float64 { return r3.Norm(chord(c)) }, chords))
}

func (p *problem) distance(support []float64, target samples) (distance float64) {
	switch norms[p.Norm] {
	case backend.L1:
		for i, h := range support {
			distance += target.weights[i] * math.Abs(h-target.values[i])
		}
		return distance
	case backend.L2:
		for i, h := range support {
			distance += target.weights[i] * (h - target.values[i]) * (h - target.values[i])
		}
		return math.Sqrt(distance)
	}
	return largestDifference(support, target.values)
}

// largestDifference returns max |a[i] − b[i]|, which is NaN if any of the numbers is.
func largestDifference(a, b []float64) (largest float64) {
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i]))
	}
	return largest
}

func arrays(vectors []r3.Vec) [][3]float64 {
	result := make([][3]float64, len(vectors))
	for i, v := range vectors {
		result[i] = [3]float64{v.X, v.Y, v.Z}
	}
	return result
}

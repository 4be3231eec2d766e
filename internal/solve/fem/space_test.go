package fem

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/testcase/compare"
)

func affine(p plane.Point) Jet { return Jet{1 + 2*p[0] - 3*p[1], 2, -3} }

func cubic(p plane.Point) Jet {
	x, y := p[0], p[1]
	return Jet{x*x*x - 2*x*y*y + y*y, 3*x*x - 2*y*y, 2*y - 4*x*y}
}

// Each space interpolates the polynomials of its degree, and integrates their squares, exactly.
func TestSpacesHoldTheirPolynomials(t *testing.T) {
	x, y := []float64{0, 0.1, 0.5, 0.6, 1}, []float64{2, 1.5, 0.2, 0}
	onGrid, err := plane.GridMesh(x, y)
	if err != nil {
		t.Fatal(err)
	}
	free, err := plane.PolygonMesh(onGrid.Outline, 40)
	if err != nil {
		t.Fatal(err)
	}
	const affineSquare, cubicSquare = 26.0 / 3, 2.0/7 + 32.0/15 - 32.0/15 + 4.0/3
	for name, c := range map[string]struct {
		space  Space
		f      func(plane.Point) Jet
		square float64
		nodes  int
	}{
		"P1":      {Lagrange(free, 1), affine, affineSquare, len(free.Vertices)},
		"P3":      {Lagrange(free, 3), cubic, cubicSquare, 3*len(free.Vertices) + 3*len(free.Triangles) - 2},
		"P3 grid": {Lagrange(onGrid, 3), cubic, cubicSquare, 13 * 10},
		"spline":  {Spline(x, y), cubic, cubicSquare, 7 * 6},
	} {
		nodes := c.space.Nodes()
		if len(nodes) != c.nodes {
			t.Fatalf("%s has %d nodes, want %d", name, len(nodes), c.nodes)
		}
		coefficients := interpolate(t, c.space, c.f)
		random, square := rand.New(rand.NewPCG(1, 1)), 0.0
		var basis Basis
		for range 200 {
			p := plane.Point{random.Float64(), 2 * random.Float64()}
			c.space.At(p, &basis)
			for part, got := range basis.Jet(coefficients) {
				if want := c.f(p)[part]; compare.Difference(got, want) > 1e-10 {
					t.Fatalf("%s: part %d at %v is %g, want %g", name, part, p, got, want)
				}
			}
		}
		c.space.Quadrature(c.space.Degree()+1, func(_ plane.Point, weight float64, basis *Basis) {
			square += weight * math.Pow(basis.Jet(coefficients)[Value], 2)
		})
		if compare.Difference(square, c.square) > 1e-10 {
			t.Errorf("%s: ∫f² = %g, want %g", name, square, c.square)
		}
		for i, got := range interpolate(t, c.space, affine) {
			if want := affine(nodes[i])[Value]; compare.Difference(got, want) > 1e-10 {
				t.Fatalf("%s: affine coefficient %d is %g, want %g", name, i, got, want)
			}
		}
	}
}

func interpolate(t *testing.T, s Space, f func(plane.Point) Jet) []float64 {
	t.Helper()
	values := make([]float64, len(s.Nodes()))
	for i, p := range s.Nodes() {
		values[i] = f(p)[Value]
	}
	evaluation := Evaluation(s, s.Nodes())
	factor, err := sparse.Factor(evaluation.Gram(nil))
	if err != nil {
		t.Fatal(err)
	}
	factor.Solve(values, evaluation.Transpose().Apply(values))
	return values
}

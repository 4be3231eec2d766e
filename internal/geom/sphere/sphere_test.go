package sphere

import (
	"math"
	"slices"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/spatial/r3"
)

func TestNodesAndWeights(t *testing.T) {
	for nodes, want := range map[int]int{0: 42, 42: 42, 43: 162, 5000: 5762} {
		m := Geodesic(Frequency(nodes))
		if len(m.Nodes) != want || len(m.Triangles) != 2*want-4 {
			t.Fatalf("asked for %d nodes: %d nodes and %d triangles", nodes, len(m.Nodes), len(m.Triangles))
		}
		var total, fourth float64
		for i, u := range m.Nodes {
			if r3.Add(u, m.Nodes[(i+want/2)%want]) != (r3.Vec{}) {
				t.Fatalf("node %d has no antipode", i)
			}
			total, fourth = total+m.Weights[i], fourth+m.Weights[i]*math.Pow(u.X, 4)
		}
		if compare.Difference(total, 1) > 1e-12 || compare.Difference(fourth, 0.2) > 1e-12 {
			t.Errorf("the means of 1 and x⁴ are %g and %g", total, fourth)
		}
	}
}

func interpolationError(m *Mesh, at []r3.Vec, f func(r3.Vec) float64) (worst float64) {
	values := make([]float64, len(m.Nodes))
	for i, u := range m.Nodes {
		values[i] = f(u)
	}
	for _, u := range at {
		var got float64
		nodes, weights := m.Stencil(nil, nil, u)
		for k, node := range nodes {
			got += weights[k] * values[node]
		}
		worst = max(worst, math.Abs(got-f(u)))
	}
	return worst
}

func TestInterpolation(t *testing.T) {
	at := slices.Concat(GreatCircles(60, 50), Geodesic(16).Nodes)
	linear := func(u r3.Vec) float64 { return 3*u.X - u.Y + 2*u.Z }
	onCircle := interpolationError(Circle(7, 1), Circle(100, 1).Nodes, linear)
	if e := max(interpolationError(Geodesic(4), at, linear), onCircle); e > 1e-14 {
		t.Errorf("error %g on a linear function", e)
	}
	ellipsoid := func(u r3.Vec) float64 { return math.Sqrt(u.X*u.X + 2*u.Y*u.Y + 3*u.Z*u.Z) }
	coarse, fine := interpolationError(Geodesic(12), at, ellipsoid), interpolationError(Geodesic(24), at, ellipsoid)
	if fine > coarse/7 {
		t.Errorf("errors %g and %g are not of third order", coarse, fine)
	}
}

func TestGreatCirclesAreEvenlySpaced(t *testing.T) {
	const n = 10
	for circle := range slices.Chunk(GreatCircles(20, n), n) {
		for k, u := range circle {
			sum := r3.Add(circle[(k+1)%n], circle[(k+n-1)%n])
			if r3.Norm(r3.Sub(sum, r3.Scale(2*math.Cos(2*math.Pi/n), u))) > 1e-14 ||
				compare.Difference(r3.Norm(u), 1) > 1e-15 {
				t.Fatalf("sample %d is %v", k, u)
			}
		}
	}
}

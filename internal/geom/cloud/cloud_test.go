package cloud

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/grid"
	"gonum.org/v1/gonum/spatial/r3"
)

func randomPoints(dim, n int) []r3.Vec {
	r, points := rand.New(rand.NewPCG(uint64(dim), uint64(n))), make([]r3.Vec, n)
	for i := range points {
		points[i] = Vec([]float64{r.Float64(), 100 * r.Float64(), r.Float64()}[:dim])
	}
	return points
}

func TestNearestMatchesBruteForce(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for _, n := range []int{1, 2, 9, 150} {
			tree := NewTree(randomPoints(dim, n))
			for i := range n {
				var got, want []float64
				for other, ranked := range tree.ranked {
					if other != i {
						want = append(want, r3.Norm2(r3.Sub(Vec(ranked[:]), Vec(tree.ranked[i][:]))))
					}
				}
				slices.Sort(want)
				for _, neighbour := range tree.Nearest(make([]Neighbour, 0, 7), i) {
					got = append(got, neighbour.Squared)
				}
				want = want[:min(7, n-1)]
				if !slices.Equal(got, want) {
					t.Fatalf("%d-D, point %d of %d: got the distances %v, want %v", dim, i, n, got, want)
				}
			}
		}
	}
}

func TestGradientsOfAQuadratic(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		points, values := randomPoints(dim, 100), make([]float64, 100)
		for i, p := range points {
			values[i] = p.X*p.X - p.X*p.Y/100 + p.Y*p.Z/50 + 3*p.Z
		}
		for i, got := range Gradients(dim, points, values) {
			p := points[i]
			want := Vec([]float64{2*p.X - p.Y/100, -p.X/100 + p.Z/50, p.Y/50 + 3}[:dim])
			if r3.Norm(r3.Sub(got, want)) > 1e-4 {
				t.Fatalf("%d-D, at %v: got %v, want %v", dim, p, got, want)
			}
		}
	}
}

func TestGradientsOnALineInThePlane(t *testing.T) {
	points, values := []r3.Vec{{X: 0, Y: 1}, {X: 1, Y: 1}, {X: 3, Y: 1}}, []float64{0, 1, 9}
	for i, got := range Gradients(2, points, values) {
		if want := (r3.Vec{X: 2 * points[i].X}); !(r3.Norm(r3.Sub(got, want)) <= 1e-4) {
			t.Errorf("point %d: got %v, want %v", i, got, want)
		}
	}
}

func TestGridGradientStopsAtHoles(t *testing.T) {
	inf := math.Inf(1)
	g := &grid.Grid{Axes: [][]float64{{7}, {9, 8, 6, 5, 4, 3, 2, 1}}, Values: []float64{81, 64, 36, inf, 16, 9, inf, 1}}
	for node, want := range map[int]float64{0: 18, 1: 16, 2: 12, 4: 7, 5: 7, 7: 0} {
		if got := GridGradient(g, node); got != (r3.Vec{Y: want}) {
			t.Errorf("node %d: got %v, want the slope %g", node, got, want)
		}
	}
}

package domain

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel/internal/grid"
)

// inHull holds unless a line through p and a point, or the normal to that line
// at p, has all points strictly to one side or ahead of p on it.
func inHull(points [][2]float64, p [2]float64) bool {
	for _, a := range points {
		separated := true
		for _, b := range points {
			ax, ay, bx, by := a[0]-p[0], a[1]-p[1], b[0]-p[0], b[1]-p[1]
			cross := ax*by - ay*bx
			separated = separated && (cross > 0 || cross == 0 && ax*bx+ay*by > 0)
		}
		if separated {
			return false
		}
	}
	return len(points) > 0
}

func TestAgainstSeparatingLines(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 3000 {
		var axes, ideal [2][]float64
		for a := range axes {
			n := 1 + random.IntN(9)
			axes[a], ideal[a] = grid.Linspace(1e6, 1e6+0.7, n), grid.Linspace(0, float64(n-1), n)
			if random.IntN(2) == 0 {
				for i := 1; i < n; i++ {
					ideal[a][i] = ideal[a][i-1] + float64(1+random.IntN(3))
				}
				axes[a] = ideal[a]
			}
		}
		g := &grid.Grid{Axes: axes[:], Values: make([]float64, len(axes[0])*len(axes[1]))}
		var points [][2]float64
		share := random.Float64() * random.Float64()
		grid.EachNode(ideal[:], func(node int, p []float64) {
			if random.Float64() < share {
				points = append(points, [2]float64(p))
			} else {
				g.Values[node] = math.Inf(1)
			}
		})
		for i, span := range Of(g) {
			for j, y := range ideal[1] {
				if want := inHull(points, [2]float64{ideal[0][i], y}); want != (span.Lo <= j && j < span.Hi) {
					t.Fatalf("trial %d: row %d has span %v, but column %d inside is %v; points %v",
						trial, i, span, j, want, points)
				}
			}
		}
	}
}

package segment

import (
	"math"
	"strings"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
)

// bends returns the least and greatest change of slope along the block's lines.
func bends(t *testing.T, block backend.Block, x []float64) (least, greatest float64) {
	t.Helper()
	if err := (&backend.SplitProblem{N: len(x), Blocks: []backend.Block{block}}).Check(); err != nil {
		t.Fatal(err)
	}
	y, lines := block.Sparse(len(x)).Apply(x), block.Prox.(backend.Convex)
	slope := func(i int32) float64 {
		if lines.Position == nil {
			return y[i+1] - y[i]
		}
		return (y[i+1] - y[i]) / (lines.Position[i+1] - lines.Position[i])
	}
	least, greatest = math.Inf(1), math.Inf(-1)
	for line := range lines.Count() {
		for i := lines.Offsets[line] + 1; i < lines.Offsets[line+1]-1; i++ {
			least, greatest = min(least, slope(i)-slope(i-1)), max(greatest, slope(i)-slope(i-1))
		}
	}
	return least, greatest
}

// requireSeparation checks that a plane is straight, a bowl passes, and a saddle that is convex along the axes fails.
func requireSeparation(t *testing.T, block backend.Block, sample func(f func(x, y float64) float64) []float64) {
	t.Helper()
	least, greatest := bends(t, block, sample(func(x, y float64) float64 { return 1 + x - 2*y }))
	if least < -1e-10 || greatest > 1e-10 {
		t.Errorf("a plane bends by %g to %g", least, greatest)
	}
	if least, _ := bends(t, block, sample(func(x, y float64) float64 { return x*x + x*y + y*y })); least < -1e-12 {
		t.Errorf("a bowl bends by %g", least)
	}
	for _, twist := range []float64{-3, 3} {
		least, _ := bends(t, block, sample(func(x, y float64) float64 { return x*x + twist*x*y + y*y }))
		if least > -1e-3 {
			t.Errorf("a saddle bends by no less than %g", least)
		}
	}
}

func TestAcross(t *testing.T) {
	mesh, err := plane.DiskMesh(plane.Point{}, 1, 300)
	if err != nil {
		t.Fatal(err)
	}
	s := fem.Lagrange(mesh, 1)
	block, err := Across(s, mesh.Outline, 0.25, 1.1)
	if err != nil {
		t.Fatal(err)
	}
	requireSeparation(t, block, func(f func(x, y float64) float64) (values []float64) {
		for _, p := range s.Nodes() {
			values = append(values, f(p[0], p[1]))
		}
		return values
	})
	for epsilon, want := range map[float64]string{1.5: "too large", 1e-9: "the limit is"} {
		if _, err := Across(s, mesh.Outline, epsilon, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("epsilon %g: got %v", epsilon, err)
		}
	}
}

package pricing_test

import (
	"math"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/pricingcase"
	"example.org/fenchel/model/bconvex"
	"example.org/fenchel/model/pricing"
)

func box(t testing.TB, x0, x1, y0, y1 float64, side int) *fenchel.Mesh {
	t.Helper()
	mesh, err := fenchel.GridMesh(fenchel.Linspace(x0, x1, side), fenchel.Linspace(y0, y1, side))
	if err != nil {
		t.Fatal(err)
	}
	return mesh
}

func solve(t testing.TB, problem pricing.Problem, options fenchel.MinimizeOptions) *pricing.Result {
	t.Helper()
	result, err := pricing.Solve(t.Context(), nil, problem, options)
	if err != nil || !result.Converged {
		t.Fatalf("did not converge: %v", err)
	}
	return result
}

func solveCase(
	t testing.TB, c pricingcase.Case, side int, options fenchel.MinimizeOptions,
) (*fenchel.Mesh, *pricing.Result) {
	t.Helper()
	if testing.Short() && side > 33 {
		t.Skip("slow")
	}
	problem, err := c.Problem(side)
	if err != nil {
		t.Fatal(err)
	}
	return problem.Mesh, solve(t, problem, options)
}

func requireNear(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.7g, want %.7g within %g", what, got, want, within)
	}
}

func TestLinearMeetsTable1(t *testing.T) {
	mesh, r := solveCase(t, pricingcase.Linear, 90, fenchel.MinimizeOptions{})
	requireNear(t, "M", r.Objective, -0.549201, 4.3e-5)
	requireNear(t, "the revenue", r.Revenue, 0.549201, 4.3e-5)
	requireNear(t, "the error in u", pricingcase.Linear.Error(mesh, r.Utility), 0, 8.46e-3)
	for node, want := range map[int]pricing.Offer{
		10*90 + 10: {}, 80*90 + 5: {Product: [2]float64{1, 0}, Price: 2.0 / 3},
		60*90 + 70: {Product: [2]float64{1, 1}, Price: (4 - math.Sqrt2) / 3},
	} {
		requireNear(t, "the error in a product",
			math.Hypot(r.Product[node][0]-want.Product[0], r.Product[node][1]-want.Product[1]), 0, 1e-3)
		requireNear(t, "a price", r.Price[node], want.Price, 8.46e-3)
	}
	requireNear(t, "the excluded share", r.ExcludedShare, 1.0/3, 0.01)
	requireNear(t, "the bunched share", r.BunchedShare, 2.0/3, 0.01)
}

func TestDiskMeetsTable2(t *testing.T) {
	mesh, r := solveCase(t, pricingcase.Disk, 60, fenchel.MinimizeOptions{})
	requireNear(t, "L", r.Objective, 0.353974, 9.7e-4)
	requireNear(t, "the revenue", r.Revenue, math.Pi/4-0.353974, 9.7e-4)
	requireNear(t, "the error in v", pricingcase.Disk.Error(mesh, r.Utility), 0, 1.1e-3)
	requireNear(t, "v(1)", r.Utility[0], 0.225347, 1.1e-3)
	requireNear(t, "the excluded share", r.ExcludedShare, 1.0/3, 0.02)
	requireNear(t, "the bunched share", r.BunchedShare, 0, 0.01)
}

func TestRochetChone(t *testing.T) {
	for name, c := range map[string]struct {
		side    int
		options fenchel.MinimizeOptions
	}{
		"P1":       {65, fenchel.MinimizeOptions{}},
		"P3":       {13, fenchel.MinimizeOptions{Element: fenchel.P3}},
		"spline":   {21, fenchel.MinimizeOptions{Element: fenchel.Spline}},
		"segments": {41, fenchel.MinimizeOptions{Epsilon: 0.05}},
	} {
		t.Run(name, func(t *testing.T) {
			_, r := solveCase(t, pricingcase.RochetChone, c.side, c.options)
			last := c.side - 1
			requireNear(t, "L", r.Objective, -1.5155+7.0/3, 5e-4)
			requireNear(t, "u(2, 2)", r.Utility[last*c.side+last], 2.008, 3e-3)
			requireNear(t, "u(1, 2)", r.Utility[last], 0.626, 3e-3)
			// The types on x + y = 2.5 all buy one product, as far as the constraints resolve it.
			for i := 0; i <= last/2 && c.side > 40; i++ {
				node := i*c.side + last/2 - i
				if !r.Bunched[node] ||
					compare.Difference(r.Product[node][0], r.Product[node][1]) > 2*max(r.Epsilon, 1/float64(last)) {
					t.Errorf("node %d buys %v; bunched: %v", node, r.Product[node], r.Bunched[node])
				}
			}
			if top := (last-1)*c.side + last - 1; !r.Excluded[0] || r.Bunched[top] || r.Excluded[top] {
				t.Error("the lowest type must be excluded, and the highest served on their own")
			}
		})
	}
}

// On [4, 16]×[4, 7] the best menu is (½, 1) for 8 and (1, 1) for 12, which sell to areas of 8 and 24.
func TestLinearSellsALottery(t *testing.T) {
	r := solve(t, pricing.Problem{Mesh: box(t, 16, 4, 7, 4, 25)}, fenchel.MinimizeOptions{})
	requireNear(t, "the revenue", r.Revenue, 8*8+12*24, 0.3)
	lottery := 19*25 + 2 // the type (6.5, 6.75)
	requireNear(t, "the chance of the first good", r.Product[lottery][0], 0.5, 0.01)
	requireNear(t, "its price", r.Price[lottery], 8, 0.1)
}

// Uniform types on a triangle are sold the bundle alone, at the p that maximises p(1 − p²)/2.
func TestLinearOnATriangle(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	mesh, err := fenchel.PolygonMesh([][2]float64{{0, 0}, {1, 0}, {0, 1}}, 500)
	if err != nil {
		t.Fatal(err)
	}
	requireNear(t, "the revenue", solve(t, pricing.Problem{Mesh: mesh}, fenchel.MinimizeOptions{}).Revenue,
		1/math.Sqrt(27), 1.5e-3)
}

// A rival's bundle at 1/2 leaves nothing better than to match it, for 7/8 of the types.
func TestOutsideOfferCapsThePrice(t *testing.T) {
	rival := pricing.Offer{Product: [2]float64{1, 1}, Price: 0.5}
	r := solve(t, pricing.Problem{Mesh: box(t, 0, 1, 0, 1, 21), Outside: []pricing.Offer{rival}},
		fenchel.MinimizeOptions{})
	requireNear(t, "the revenue", r.Revenue, 7.0/16, 2e-3)
	top := len(r.Price) - 1
	if !r.Excluded[top] || r.Product[top] != rival.Product || r.Price[top] != rival.Price || r.Price[0] != 0 {
		t.Errorf("the top type buys %v for %g", r.Product[top], r.Price[top])
	}
}

// With density e⁻ˣ on [0, 3] and a narrow range of y, the product is x less the inverse hazard
// rate 1 − eˣ⁻³. Moving the types and the outside product together changes nothing else.
func TestGeometricFollowsTheHazardRate(t *testing.T) {
	const side, shift = 31, 5
	mesh, err := fenchel.GridMesh(fenchel.Linspace(shift, shift+3, side), []float64{-0.01, 0, 0.01})
	if err != nil {
		t.Fatal(err)
	}
	problem := pricing.Problem{
		Model: pricing.Geometric, Mesh: mesh, Density: func(x, _ float64) float64 { return math.Exp(shift - x) },
		Outside: []pricing.Offer{{Product: [2]float64{shift, 0}}},
	}
	dykstra, err := pricing.SolveDykstra(t.Context(), nil, problem, 1e-6, bconvex.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for within, r := range map[float64]*pricing.Result{
		0.01: solve(t, problem, fenchel.MinimizeOptions{}), 0.1: dykstra,
	} {
		for _, i := range []int{3, 15, 25} {
			x := float64(i) / 10
			requireNear(t, "the product", r.Product[3*i+1][0], shift+max(0, x-1+math.Exp(x-3)), within)
		}
	}
}

func TestMapCoordinatesCostNoAccuracy(t *testing.T) {
	at := func(origin, price float64) *pricing.Result {
		rival := pricing.Offer{Product: [2]float64{origin, origin}, Price: price}
		mesh := box(t, origin+1, origin+2, origin+1, origin+2, 17)
		return solve(t, pricing.Problem{
			Model: pricing.Geometric, Mesh: mesh, Outside: []pricing.Offer{rival},
		}, fenchel.MinimizeOptions{})
	}
	near, far := at(0, 0), at(1e5, 300)
	requireNear(t, "the revenue", far.Revenue, near.Revenue+300, 1e-5)
	requireNear(t, "the excluded share", far.ExcludedShare, near.ExcludedShare, 1e-9)
	requireNear(t, "the top price", far.Price[288], near.Price[288]+300, 1e-4)
}

func TestDykstra(t *testing.T) {
	problem := pricing.Problem{Model: pricing.Geometric, Mesh: box(t, 1, 2, 1, 2, 11)}
	r, err := pricing.SolveDykstra(t.Context(), nil, problem, 0, bconvex.Options{})
	if err != nil || !r.Converged {
		t.Fatal(err)
	}
	requireNear(t, "u(2, 2)", r.Utility[120], 1.866452, 1e-5)
	requireNear(t, "the integral of ½|x|²", r.Objective+r.Revenue, 7.0/3, 1e-12)
}

func TestDykstraReportsTheIntegral(t *testing.T) {
	mesh, err := fenchel.DiskMesh([2]float64{}, 1, 441)
	if err != nil {
		t.Fatal(err)
	}
	r, err := pricing.SolveDykstra(t.Context(), nil, pricing.Problem{Model: pricing.Geometric, Mesh: mesh}, 0,
		bconvex.Options{})
	if err != nil {
		t.Fatal(err)
	}
	requireNear(t, "L", r.Objective, 0.353974, 1e-2)
}

func TestNobodyBuysWhatNobodyWants(t *testing.T) {
	r, err := pricing.Solve(t.Context(), nil, pricing.Problem{Mesh: box(t, -2, -1, -2, -1, 11)},
		fenchel.MinimizeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	requireNear(t, "the excluded share", r.ExcludedShare, 1, 1e-12)
}

func TestBadProblemsAreRefused(t *testing.T) {
	mesh := box(t, 0, 1, 0, 1, 5)
	for want, problem := range map[string]pricing.Problem{
		"no mesh":         {},
		"no model":        {Mesh: mesh, Model: 2},
		"density is -":    {Mesh: mesh, Density: func(x, y float64) float64 { return x - y }},
		"density is NaN":  {Mesh: mesh, Density: func(x, _ float64) float64 { return math.Sqrt(x - 0.5) }},
		"zero everywhere": {Mesh: mesh, Density: func(_, _ float64) float64 { return 0 }},
		"not in [0, 1]²":  {Mesh: mesh, Outside: []pricing.Offer{{Product: [2]float64{2, 0}}}},
		"not finite":      {Mesh: mesh, Outside: []pricing.Offer{{Price: math.NaN()}}},
	} {
		_, err := pricing.Solve(t.Context(), nil, problem, fenchel.MinimizeOptions{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := pricing.SolveDykstra(t.Context(), nil, pricing.Problem{Mesh: mesh}, 0, bconvex.Options{}); err == nil {
		t.Error("Dykstra's method took the linear model")
	}
}

func BenchmarkSolve(b *testing.B) {
	for c, side := range map[*pricingcase.Case]int{
		&pricingcase.Linear: 90, &pricingcase.Disk: 90, &pricingcase.RochetChone: 65,
	} {
		b.Run(c.Name, func(b *testing.B) {
			for b.Loop() {
				_, r := solveCase(b, *c, side, fenchel.MinimizeOptions{})
				b.ReportMetric(float64(r.Iterations), "iterations")
			}
		})
	}
}

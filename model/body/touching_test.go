package body_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/model/body"
	"gonum.org/v1/gonum/floats"
)

// noisyBox measures a box of half sides 1, 2 and 3 in random unit directions.
func noisyBox(r *rand.Rand, dim, n int, noise float64) (directions [][]float64, values []float64) {
	for range n {
		u := []float64{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()}[:dim]
		floats.Scale(1/floats.Norm(u, 2), u)
		value := noise * r.NormFloat64()
		for a, x := range u {
			value += float64(a+1) * math.Abs(x)
		}
		directions, values = append(directions, u), append(values, value)
	}
	return directions, values
}

// Support functions form a convex cone, which those of points and segments help to span. So the residual of
// the nearest one is normal to it, and has no positive product with the support function of any body.
func TestTableFitIsAProjection(t *testing.T) {
	for seed := range 4 {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		dim := 2 + seed%2
		directions, values := noisyBox(r, dim, 80, 0.1)
		fit := solve(t, body.Fit, must(body.Table(directions, values)), body.Options{Nodes: 100})
		residual := floats.SubTo(make([]float64, len(values)), values, fit.Support)
		near(t, "the residual along the fit", floats.Dot(residual, fit.Support), 0, 1e-3)
		for trial := range 2000 {
			// Bodies with one vertex of the fit moved, or with one more, are the likeliest to be nearer.
			corner := fit.Vertices[r.IntN(len(fit.Vertices))]
			for a := range dim {
				corner[a] += 0.3 * r.NormFloat64()
			}
			corners := append([][3]float64{corner}, fit.Vertices[trial%3:]...)
			var product float64
			for i, u := range fit.Directions {
				product += residual[i] * supportOf(corners, u)
			}
			if product > 1e-3 {
				t.Fatalf("seed %d: the residual has the product %g with another body", seed, product)
			}
		}
	}
}

// The option Nodes sends evenly spaced directions to the solver for tables. Without it they go to SDMM.
func TestTableFitMatchesOtherSolvers(t *testing.T) {
	const n = 25
	var directions [][]float64
	var values []float64
	for k := range n {
		sin, cos := math.Sincos(0.3 + 2*math.Pi*float64(k)/n)
		directions, values = append(directions, []float64{cos, sin}), append(values, 1+0.2*math.Sin(float64(k*k)))
	}
	target := must(body.Table(directions, values))
	fit := solve(t, body.Fit, target, body.Options{Nodes: 100})
	near(t, "the error", compare.MaxDifference(fit.Support, reference.NearestSupport(values)), 0, 1e-5)
	for _, norm := range norms {
		want := solve(t, body.Fit, target, body.Options{Norm: norm}).Distance
		near(t, string(norm), solve(t, body.Fit, target, body.Options{Norm: norm, Nodes: 100}).Distance, want,
			1e-4*want)
	}
}

func TestUnitsPlaceAndOrderOfATableDoNotMatter(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	directions, values := noisyBox(r, 3, 50, 0.05)
	// One direction is repeated, and one all but.
	directions[1], directions[3] = directions[0], floats.AddTo(make([]float64, 3), directions[2], []float64{1e-9, 0, 0})
	for _, norm := range norms {
		want := solve(t, body.Fit, must(body.Table(directions, values)), body.Options{Norm: norm, Nodes: 100})
		scale, shift := math.Pow(10, 16*r.Float64()-8), []float64{100, -3, 2000}
		var shuffled [][]float64
		var moved []float64
		for _, i := range r.Perm(len(values)) {
			shuffled = append(shuffled, directions[i])
			moved = append(moved, scale*(values[i]+floats.Dot(shift, directions[i])))
		}
		got := solve(t, body.Fit, must(body.Table(shuffled, moved)), body.Options{Norm: norm, Nodes: 100})
		near(t, string(norm), got.Distance/scale, want.Distance, 1e-4*want.Distance)
	}
}

// A free width is optimal, so giving it changes nothing, and giving another can only be worse.
func TestGivenWidthReachesTheOptimum(t *testing.T) {
	target := must(body.Hull([][]float64{{0, 0, 0}, {1, 0, 0}, {0, 1.2, 0}, {0.3, 0.3, 1}}))
	for _, norm := range []fenchel.Norm{fenchel.L1, fenchel.L2} {
		free := solve(t, body.ConstantWidth, target, body.Options{Norm: norm, Nodes: 160})
		given := solve(t, body.ConstantWidth, target, body.Options{Norm: norm, Nodes: 160, Width: free.Width})
		near(t, string(norm), given.Distance, free.Distance, 3e-3*free.Distance)
		if given.Status != fenchel.StatusConverged || !(given.Gap <= 1e-5) {
			t.Errorf("%s with a gap of %g", given.Status, given.Gap)
		}
	}
}

func TestTooFineAMeshIsRefused(t *testing.T) {
	_, err := body.ConstantWidth(t.Context(), nil, must(body.Solid("cube")), body.Options{Nodes: 300_000})
	if err == nil || !strings.Contains(err.Error(), "too large to finish") {
		t.Errorf("got %v", err)
	}
}

package fenchel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/floats"
)

// noisyCloud samples a bowl that rises along every axis.
func noisyCloud(dims, count int, draw func(*rand.Rand) float64) (points [][]float64, truth, noisy []float64) {
	random := rand.New(rand.NewPCG(5, uint64(dims)))
	points, truth, noisy = make([][]float64, dims), make([]float64, count), make([]float64, count)
	for i := range count {
		for a := range points {
			x := draw(random)
			points[a], truth[i] = append(points[a], x), truth[i]+x*x
		}
		noisy[i] = truth[i] + 0.1*random.NormFloat64()
	}
	return points, truth, noisy
}

func mustFitPoints(t *testing.T, points [][]float64, values []float64, options fenchel.FitOptions) *fenchel.PointFit {
	t.Helper()
	result, err := new(fenchel.Engine).FitPoints(t.Context(), points, values, options)
	if err != nil {
		t.Fatal(err)
	}
	if !result.Converged {
		t.Fatalf("%s after %d iterations, with residuals %g and %g", result.Status, result.Iterations, result.Primal,
			result.Dual)
	}
	return result
}

func TestFitPointsDenoises(t *testing.T) {
	even, skewed := (*rand.Rand).Float64, func(r *rand.Rand) float64 { return math.Exp(r.NormFloat64()) / 10 }
	for name, c := range map[string]struct {
		dims    int
		draw    func(*rand.Rand) float64
		options fenchel.FitOptions
	}{
		"line":      {1, even, fenchel.FitOptions{}},
		"line, L1":  {1, even, fenchel.FitOptions{Norm: fenchel.L1}},
		"plane":     {2, even, fenchel.FitOptions{}},
		"plane, L1": {2, even, fenchel.FitOptions{Norm: fenchel.L1}},
		"skewed":    {2, skewed, fenchel.FitOptions{}},
		"space":     {3, even, fenchel.FitOptions{}},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "plane" {
				t.Skip("slow")
			}
			points, truth, noisy := noisyCloud(c.dims, 250, c.draw)
			result := mustFitPoints(t, points, noisy, c.options)
			if gain := compare.Distance(noisy, truth) / compare.Distance(result.Values, truth); gain < 1.5 {
				t.Errorf("the fit is only %g times closer to the truth than the data", gain)
			}
		})
	}
}

func TestFitPointsMergesRepeatsOnALine(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	result := mustFitPoints(t, [][]float64{{2, 1, 0, 1, 1.5, 9}}, []float64{0, 0, 0, 2, nan, inf},
		fenchel.FitOptions{Weights: []float64{1, 0.5, 1, 0.5, 1, 1}})
	if !compare.Close(result.Values[:5], slices.Repeat([]float64{1.0 / 3}, 5), 1e-12) || result.Values[5] != inf ||
		compare.Difference(result.Objective, 5.0/6) > 1e-12 {
		t.Errorf("got %v, objective %g", result.Values, result.Objective)
	}
}

// Four corners at 0 and a centre at 1 are fitted by the constant 1/5, and are concave already.
func TestFitPointsKnownAnswers(t *testing.T) {
	points, values := [][]float64{{0, 0, 4, 4, 2}, {0, 100, 0, 100, 50}}, []float64{0, 0, 0, 0, 1}
	for name, c := range map[string]struct {
		options fenchel.FitOptions
		want    []float64
	}{
		"convex":   {fenchel.FitOptions{}, []float64{0.2, 0.2, 0.2, 0.2, 0.2}},
		"envelope": {fenchel.FitOptions{Envelope: true}, []float64{0.2, 0.2, 0.2, 0.2, 0.2}},
		"concave":  {fenchel.FitOptions{Concave: true}, values},
		"bounded":  {fenchel.FitOptions{Upper: []float64{0.1}}, []float64{0.1, 0.1, 0.1, 0.1, 0.1}},
		"minimax":  {fenchel.FitOptions{Norm: fenchel.LInf}, []float64{0.5, 0.5, 0.5, 0.5, 0.5}},
		"rising": {fenchel.FitOptions{Concave: true,
			Monotone: []fenchel.Trend{fenchel.Increasing, fenchel.Increasing}}, nil},
	} {
		got := mustFitPoints(t, points, values, c.options).Values
		if c.want == nil && got[3] < got[4]-1e-6 || c.want != nil && !compare.Close(got, c.want, 1e-6) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestFitMesh(t *testing.T) {
	mesh, random := mustMesh(fenchel.DiskMesh([2]float64{}, 1, 400)), rand.New(rand.NewPCG(6, 6))
	var truth, noisy, falling []float64
	for _, p := range mesh.Vertices() {
		truth = append(truth, p[0]*p[0]+p[1]*p[1])
		noisy, falling = append(noisy, truth[len(noisy)]+0.1*random.NormFloat64()), append(falling, p[1]-p[0])
	}
	fit := func(values []float64, options fenchel.FitOptions) *fenchel.PointFit {
		result, err := new(fenchel.Engine).FitMesh(t.Context(), mesh, values, options)
		if err != nil || !result.Converged {
			t.Fatalf("did not converge: %v", err)
		}
		return result
	}
	plain := fit(noisy, fenchel.FitOptions{})
	if gain := compare.Distance(noisy, truth) / compare.Distance(plain.Values, truth); gain < 2 {
		t.Errorf("the fit is only %g times closer to the truth than the data", gain)
	}
	var crease []float64 // which runs across the triangles
	for _, p := range mesh.Vertices() {
		crease = append(crease, math.Abs(p[0]+p[1]-0.3))
	}
	requireClose(t, "crease", fit(crease, fenchel.FitOptions{}).Values, crease, 0)
	if testing.Short() {
		return
	}
	for norm, p := range map[fenchel.Norm]float64{fenchel.L1: 1, fenchel.LInf: math.Inf(1)} {
		got, rival := fit(noisy, fenchel.FitOptions{Norm: norm}).Objective, floats.Distance(plain.Values, noisy, p)
		if !(got < rival) { // NaN fails too
			t.Errorf("the %s fit has the misfit %g, and least squares only %g", norm, got, rival)
		}
	}
	for _, concave := range []bool{false, true} {
		rising := fit(falling, fenchel.FitOptions{Concave: concave, Monotone: []fenchel.Trend{fenchel.Increasing}})
		if off := vertexError(mesh, rising.Values, func(_, y float64) float64 { return y }); off > 0.02 {
			t.Errorf("concave %v: y − x, made to rise along x, is %g from y", concave, off)
		}
	}
}

func TestFitPointsRefusesBadInput(t *testing.T) {
	for want, points := range map[string][][]float64{
		"0 coordinates":                  nil,
		"3 values for 2 points":          {{0, 1, 2}, {0, 1}},
		"point 1 has the coordinate NaN": {{0, math.NaN(), 2}},
		"point 2 at [2 5] is -Inf":       {{0, 1, 2}, {0, 1, 5}},
	} {
		values := []float64{0, 1, math.Inf(-1)}
		_, err := new(fenchel.Engine).FitPoints(t.Context(), points, values, fenchel.FitOptions{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

package fenchel_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"gonum.org/v1/gonum/stat/combin"
)

// simplexConstraints says, without any slopes, that values belong to a convex function: no point is above a simplex
// of others that holds it. For a function that must rise along an axis, that direction may stand in for a corner.
func simplexConstraints(points [][]float64, rising []int) (list []halfSpace) {
	n, dims := len(points[0]), len(points)
	column := func(i int) []float64 {
		lifted := make([]float64, dims+1)
		if i >= n {
			lifted[rising[i-n]] = -1
			return lifted
		}
		for a := range points {
			lifted[a], lifted[dims] = points[a][i], 1
		}
		return lifted
	}
	for _, corners := range combin.Combinations(n+len(rising), dims+1) {
		simplex := mat.NewDense(dims+1, dims+1, nil)
		for k, corner := range corners {
			simplex.SetCol(k, column(corner))
		}
		for i := range n {
			var shares mat.VecDense
			if slices.Contains(corners, i) || shares.SolveVec(simplex, mat.NewVecDense(dims+1, column(i))) != nil ||
				mat.Min(&shares) < -1e-12 {
				continue
			}
			h := halfSpace{nodes: []int{i}, factors: []float64{1}}
			for k, corner := range corners {
				if corner < n {
					h.nodes, h.factors = append(h.nodes, corner), append(h.factors, -shares.AtVec(k))
				}
			}
			list = append(list, h)
		}
	}
	return list
}

// leastAbsolute solves the dual of the L1 fit by the simplex method: max Σ λ·(excess of the data), with |force| ≤ w.
func leastAbsolute(t *testing.T, list []halfSpace, values, weights []float64) float64 {
	t.Helper()
	n := len(values)
	a, cost := mat.NewDense(2*n, len(list)+2*n, nil), make([]float64, len(list)+2*n)
	for l, h := range list {
		cost[l] = h.bound
		for k, node := range h.nodes {
			cost[l] -= h.factors[k] * values[node]
			a.Set(node, l, h.factors[k])
			a.Set(n+node, l, -h.factors[k])
		}
	}
	var slacks []int
	for row := range 2 * n {
		a.Set(row, len(list)+row, 1)
		slacks = append(slacks, len(list)+row)
	}
	optimum, _, err := lp.Simplex(cost, a, slices.Concat(weights, weights), 1e-10, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return -optimum
}

func TestFitPointsMatchesTheProgrammeOnAllSimplices(t *testing.T) {
	for seed := range max(trials(12), 3) {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		points, n := make([][]float64, 2+seed%2), 11
		var values, weights, upper []float64
		for range n {
			size := math.Exp(random.NormFloat64())
			for a := range points {
				points[a] = append(points[a], size*math.Exp(random.NormFloat64()/2))
			}
			values = append(values, math.Sqrt(size)+random.NormFloat64())
			weights = append(weights, 1+9*random.Float64())
			upper = append(upper, 1+size)
		}
		options := fenchel.FitOptions{Weights: weights, Upper: upper}
		var rising []int
		for a := range seed % 3 {
			rising, options.Monotone = append(rising, a), append(options.Monotone, fenchel.Increasing)
		}
		list := simplexConstraints(points, rising)
		for i, bound := range upper {
			list = append(list, halfSpace{nodes: []int{i}, factors: []float64{1}, bound: bound})
		}
		want := hildreth(t, list, values, weights)
		requireClose(t, "least squares", mustFitPoints(t, points, values, options).Values, want, 1e-4)
		options.Norm = fenchel.L1
		got, optimum := mustFitPoints(t, points, values, options), leastAbsolute(t, list, values, weights)
		requireClose(t, "L1", []float64{got.Objective, got.LowerBound}, []float64{optimum, optimum}, 1e-6*(1+optimum))
	}
}

// The steep sides of a tight cluster put two distant samples of little weight about 10⁵ times higher.
// The cluster itself is convex but for its repeated centre, which sets the optimum.
// The solver may stall on the way there, but must then say so.
func TestFitPointsLeversLightSamplesFar(t *testing.T) {
	const step = 1e-5
	line, values := []float64{-step, 0, 0, step, 0.5, 1}, []float64{3, -1, 1, 3, 0, 0}
	for _, points := range [][][]float64{{line}, {line, line}} {
		for _, light := range []float64{0, 1e-15} {
			for norm, want := range map[fenchel.Norm]float64{fenchel.L2: 1, fenchel.L1: 2, fenchel.LInf: 1} {
				weights := []float64{1, 1, 1, 1, light, light}
				options := fenchel.FitOptions{Norm: norm, Weights: weights, Lower: []float64{-1}}
				got, err := new(fenchel.Engine).FitPoints(t.Context(), points, values, options)
				if err != nil {
					t.Fatal(err)
				}
				right := compare.Difference(got.Objective, want) <= 1e-3*want
				mayStall := len(points) > 1 || norm == fenchel.L1
				if got.Converged && !right || !got.Converged && !mayStall {
					t.Errorf("%d-D, %s, weight %g: %s at %g", len(points), norm, light, got.Status, got.Objective)
				}
			}
		}
	}
}

func TestFitPointsKeepsATrendOnNearlyCollinearInputs(t *testing.T) {
	for seed := range 8 {
		random := rand.New(rand.NewPCG(uint64(seed), 4))
		points, values := make([][]float64, 2), []float64(nil)
		for range 8 {
			x := random.Float64()
			points[0], points[1] = append(points[0], x), append(points[1], 2*x+1e-4*random.NormFloat64())
			values = append(values, random.NormFloat64())
		}
		options := fenchel.FitOptions{Norm: fenchel.L1, Monotone: []fenchel.Trend{fenchel.Increasing}}
		got := mustFitPoints(t, points, values, options).Objective
		want := leastAbsolute(t, simplexConstraints(points, []int{0}), values, slices.Repeat([]float64{1}, 8))
		requireClose(t, "objective", []float64{got}, []float64{want}, 1e-3*want+1e-9)
	}
}

// The minimax fit is the data's envelope, raised by half of its largest gap.
func TestFitPointsInLInfIsHalfTheGap(t *testing.T) {
	for _, dims := range []int{2, 3, 5, 12} {
		points, _, noisy := noisyCloud(dims, 150, (*rand.Rand).Float64)
		for a := range points { // in many dimensions no random point lies among the others
			points[a][0] = floats.Sum(points[a][1:]) / 149
		}
		noisy[0] = floats.Sum(noisy) / 150
		envelope, err := new(fenchel.Engine).EnvelopePoints(t.Context(), points, noisy, fenchel.PointOptions{})
		if err != nil {
			t.Fatal(err)
		}
		got := mustFitPoints(t, points, noisy, fenchel.FitOptions{Norm: fenchel.LInf})
		requireClose(t, "objective", []float64{got.Objective}, []float64{floats.Max(envelope.Gap) / 2}, 1e-7)
	}
}

// x·y is convex along every lattice line of rising direction, and along the axes.
func TestFitFindsTheSaddleOnUnevenAxes(t *testing.T) {
	axis := []float64{1, 3, 10, 40}
	g, _ := fenchel.Sample(func(p []float64) float64 { return p[0] * p[1] }, axis, axis)
	got := mustFit(t, nil, g, fenchel.FitOptions{})
	want := hildreth(t, simplexConstraints(fit.Points(g.Axes), nil), g.Values, nil)
	requireClose(t, "fit", got.Grid.Values, want, 1e-3)
	above := mustFit(t, nil, g, fenchel.FitOptions{Lower: g.Values, Envelope: true})
	for node, value := range above.Grid.Values {
		if !(value >= g.Values[node]) {
			t.Errorf("node %d is below its bound", node)
		}
	}
}

func TestFitPointsOnAFlatCloud(t *testing.T) {
	line, _, noisy := noisyCloud(1, 60, (*rand.Rand).Float64)
	slanted := [][]float64{line[0], nil, slices.Repeat([]float64{7}, 60)}
	for _, x := range line[0] {
		slanted[1] = append(slanted[1], 1000-x/3)
	}
	got := mustFitPoints(t, slanted, noisy, fenchel.FitOptions{})
	requireClose(t, "fit", got.Values, mustFitPoints(t, line, noisy, fenchel.FitOptions{}).Values, 1e-5)
	prediction, err := got.Model.Predict(t.Context(), [][]float64{{0.6, 0.6, 3}, {999.8, 999.9, 999}, {7, 7, 7}})
	if err != nil || !slices.Equal(prediction.Outside, []bool{false, true, true}) {
		t.Errorf("got %+v, error %v", prediction, err)
	}
}

func TestFitPointsRefusesBoundsThatLeaveNoRoom(t *testing.T) {
	points, free := [][]float64{{0, 7, 8, 1, 4}, {1, 0, 7, 8, 4}}, math.NaN()
	for name, options := range map[string]fenchel.FitOptions{
		"point 4": {Lower: []float64{free, free, free, free, 1}, Upper: []float64{0, 0, 0, 0, free}},
		"point 0": {
			Lower: []float64{1, free, free, free, free}, Upper: []float64{free, free, 0, free, free},
			Monotone: []fenchel.Trend{fenchel.Increasing, fenchel.Increasing},
		},
	} {
		_, err := new(fenchel.Engine).FitPoints(t.Context(), points, make([]float64, 5), options)
		if err == nil || !strings.Contains(err.Error(), "force "+name) {
			t.Errorf("%s: got error %v", name, err)
		}
	}
}

func TestFitPointsIsConvexWhenStopped(t *testing.T) {
	points, _, noisy := noisyCloud(2, 200, (*rand.Rand).Float64)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := fenchel.FitOptions{Progress: func(p fenchel.Progress) {
		if p.Done == 6 {
			cancel()
		}
	}}
	got, err := new(fenchel.Engine).FitPoints(ctx, points, noisy, options)
	if !errors.Is(err, context.Canceled) || got == nil || got.Converged || got.Status != fenchel.StatusInterrupted {
		t.Fatalf("got %+v, error %v", got, err)
	}
	envelope, err := new(fenchel.Engine).EnvelopePoints(t.Context(), points, got.Values, fenchel.PointOptions{})
	if err != nil || floats.Max(envelope.Gap) > 1e-12 {
		t.Errorf("the values are not convex; error %v", err)
	}
}

func TestFitPointsDoesNotDependOnThreads(t *testing.T) {
	points, _, noisy := noisyCloud(3, 700, (*rand.Rand).Float64)
	var results [][]float64
	for _, threads := range []int{1, 3} {
		engine := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: threads})})
		result, err := engine.FitPoints(t.Context(), points, noisy, fenchel.FitOptions{MaxIterations: 3})
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, slices.Concat(result.Values, result.Model.Slopes[0]))
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("the results differ")
	}
}

func TestFitOnAnAuxiliaryGridIsNearTheExactFit(t *testing.T) {
	points, _, noisy := noisyCloud(2, 120, func(r *rand.Rand) float64 { return math.Exp(r.NormFloat64()) / 10 })
	noisy[5] = math.NaN()
	for _, norm := range []fenchel.Norm{fenchel.L2, fenchel.L1, fenchel.LInf}[:max(trials(3), 1)] {
		options := fenchel.FitOptions{Norm: norm, Lower: []float64{0}, Monotone: []fenchel.Trend{fenchel.Increasing}}
		exact := mustFitPoints(t, points, noisy, options)
		options.Method = fenchel.FitAuxiliaryGrid
		coarse := mustFitPoints(t, points, noisy, options)
		if ratio := coarse.Objective / exact.Objective; coarse.Method != options.Method ||
			compare.Difference(ratio, 1) > 0.05 {
			t.Errorf("%s by %s: the objective is %g times the exact one", norm, coarse.Method, ratio)
		}
		if norm != fenchel.L2 {
			continue
		}
		options.Envelope = true
		envelope := mustFitPoints(t, points, noisy, options)
		moved := compare.MaxDifference(coarse.Values, envelope.Values)
		if compare.Difference(moved, coarse.Gap) > 1e-12 {
			t.Errorf("the gap is %g, and the envelope is %g away", coarse.Gap, moved)
		}
		if falls := floats.Min(envelope.Model.Slopes[0]) < -1e-3; !falls || len(envelope.Warnings) != 1 {
			t.Errorf("the envelope falls: %v; warnings %v", falls, envelope.Warnings)
		}
		for _, result := range []*fenchel.PointFit{exact, coarse, envelope} {
			prediction, err := result.Model.Predict(t.Context(), points)
			if err != nil {
				t.Fatal(err)
			}
			requireClose(t, "prediction at the data", prediction.Values, result.Values, 1e-9)
		}
	}
}

package fenchel_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend/gputest"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/compare"
)

// proximalCost is |x − y|²/(2·lambda) between two nodes.
func proximalCost(g *fenchel.Grid, lambda float64, x, y int) float64 {
	square := 0.0
	for _, axis := range slices.Backward(g.Axes) {
		difference := axis[x%len(axis)] - axis[y%len(axis)]
		square += difference * difference
		x, y = x/len(axis), y/len(axis)
	}
	return square / (2 * lambda)
}

func bruteMoreau(g *fenchel.Grid, lambda float64) []float64 {
	values := slices.Repeat([]float64{math.Inf(1)}, len(g.Values))
	for y, f := range g.Values {
		for x := range values {
			if f < values[x] {
				values[x] = min(values[x], f+proximalCost(g, lambda, x, y))
			}
		}
	}
	return values
}

func mustMoreau(
	t *testing.T, engine *fenchel.Engine, g *fenchel.Grid, lambda float64, options fenchel.MoreauOptions,
) *fenchel.MoreauResult {
	t.Helper()
	result, err := engine.Moreau(t.Context(), g, lambda, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestMoreauMatchesBruteForce(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(16, 1))
		for trial := range trials(200) {
			g, lambda := smallGrid(r, 1+trial%4, true), math.Pow(10, 3-6*r.Float64())
			if trial%5 == 0 { // a stand-in for +Inf must not disturb its neighbours
				g.Values[r.IntN(len(g.Values))] = []float64{1e30, math.MaxFloat64}[trial/5%2]
				g.Values[r.IntN(len(g.Values))] = 1
			}
			want := bruteMoreau(g, lambda)
			got := mustMoreau(t, engine, g, lambda, fenchel.MoreauOptions{Argmin: true})
			attained := make([]float64, len(want))
			for x, y := range got.Argmin {
				attained[x] = g.Values[y] + proximalCost(g, lambda, x, y)
			}
			if !compare.Close(got.Grid.Values, want, 1e-14) || !compare.Close(attained, want, 1e-14) {
				t.Fatalf("trial %d: got %v, attained %v, want %v", trial, got.Grid.Values, attained, want)
			}
		}
	})
}

// The error must be relative to each value, however large |x|²/(2·lambda) is elsewhere.
func TestMoreauKeepsItsDigits(t *testing.T) {
	const n = 300
	graded, shifted, tiny := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range n {
		graded[i], shifted[i], tiny[i] = math.Pow(1.1, float64(i-n)), 1e6+float64(i)/100, 1e-140*float64(n-i)
	}
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(16, 2))
		for name, x := range map[string][]float64{"graded": graded, "shifted": shifted, "tiny": tiny} {
			g := &fenchel.Grid{Axes: [][]float64{x}, Values: make([]float64, n)}
			for i := range g.Values {
				step := x[max(i, 1)] - x[max(i, 1)-1]
				g.Values[i] = 20 * step * step * (0.01 + r.Float64())
			}
			got := mustMoreau(t, engine, g, 0.3, fenchel.MoreauOptions{}).Grid.Values
			for i, want := range bruteMoreau(g, 0.3) {
				if compare.Difference(got[i], want) > 1e-14*want {
					t.Fatalf("%s: value %d is %g, want %g", name, i, got[i], want)
				}
			}
		}
	})
}

func TestMoreauOfAbsIsHuber(t *testing.T) {
	g, _ := fenchel.Sample(func(x []float64) float64 { return math.Abs(x[0]) }, fenchel.Linspace(-2, 2, 401))
	huber, _ := fenchel.Sample(func(x []float64) float64 {
		inner := min(math.Abs(x[0]), 0.5)
		return inner*inner + math.Abs(x[0]) - inner
	}, g.Axes...)
	requireClose(t, "|x|", mustMoreau(t, nil, g, 0.5, fenchel.MoreauOptions{}).Grid.Values, huber.Values, 1e-15)
}

// randomMask has integer coordinates from offset on, and about one node in rarity set.
func randomMask(r *rand.Rand, shape []int, offset float64, rarity int) (indicator *fenchel.Grid, mask []bool) {
	indicator = &fenchel.Grid{Values: slices.Repeat([]float64{math.Inf(1)}, grid.Size(shape))}
	for _, n := range shape {
		indicator.Axes = append(indicator.Axes, fenchel.Linspace(offset, offset+float64(n-1), n))
	}
	mask = make([]bool, len(indicator.Values))
	for range 1 + len(mask)/rarity {
		node := r.IntN(len(mask))
		mask[node], indicator.Values[node] = true, 0
	}
	return indicator, mask
}

func TestDistancesAreExact(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r := rand.New(rand.NewPCG(16, 3))
		for _, shape := range [][]int{{1}, {700}, {1, 40}, {37, 45}, {9, 10, 11}, {4, 5, 6, 7}} {
			for _, rarity := range []int{2, 1000} {
				g, mask := randomMask(r, shape, 1e6*float64(r.IntN(2)), rarity)
				squares := bruteMoreau(g, 0.5)
				roots := slices.Clone(squares)
				for node, square := range squares {
					roots[node] = math.Sqrt(square)
				}
				for squared, want := range map[bool][]float64{true: squares, false: roots} {
					options := fenchel.DistanceOptions{Squared: squared}
					swept, err := engine.DistanceTransform(t.Context(), g.Axes, mask, options)
					if err != nil {
						t.Fatal(err)
					}
					requireClose(t, fmt.Sprint(shape, rarity, squared), swept.Grid.Values, want, 0)
					options.Argmin = true
					got, err := engine.DistanceTransform(t.Context(), g.Axes, mask, options)
					if err != nil {
						t.Fatal(err)
					}
					requireClose(t, fmt.Sprint(shape, rarity, squared), got.Grid.Values, want, 0)
					for x, y := range got.Argmin {
						if !mask[y] || proximalCost(g, 0.5, x, y) != squares[x] {
							t.Fatalf("%v: node %d is not nearest to %d", shape, y, x)
						}
					}
				}
				fromValues := mustMoreau(t, engine, g, 0, fenchel.MoreauOptions{Distance: true})
				requireClose(t, "from 0 and +Inf", fromValues.Grid.Values, roots, 0)
			}
		}
	})
}

func TestDistancesInOddUnits(t *testing.T) {
	for _, unit := range []float64{0x1p-700, 0x1p700} {
		axes := [][]float64{{0, 3 * unit}, {4 * unit, 0}}
		got, err := new(fenchel.Engine).DistanceTransform(t.Context(), axes, []bool{true, false, false, false},
			fenchel.DistanceOptions{})
		if err != nil {
			t.Fatal(err)
		}
		requireClose(t, "distances", got.Grid.Values, []float64{0, 4 * unit, 3 * unit, 5 * unit}, 0)
	}
}

func TestMoreauInSinglePrecision(t *testing.T) {
	single := gputest.Driver(t, gputest.Options{Precision: 32})
	engine := fenchel.NewEngine(fenchel.Config{GPU: single, RequireGPU: true})
	defer engine.Close()
	g, _ := fenchel.Sample(func(x []float64) float64 { return 1e9 + 100*math.Sin(x[0])*math.Cos(x[1]) },
		fenchel.Linspace(1e6, 1e6+9, 40), fenchel.Linspace(5, -5, 33))
	got := mustMoreau(t, engine, g, 0.02, fenchel.MoreauOptions{})
	requireClose(t, "float32", got.Grid.Values, bruteMoreau(g, 0.02), 1e-5*200)
}

func TestMoreauRefusals(t *testing.T) {
	line := func(values ...float64) *fenchel.Grid {
		return &fenchel.Grid{Axes: [][]float64{{0, 1}}, Values: values}
	}
	inf := math.Inf(1)
	for _, c := range []struct {
		g       *fenchel.Grid
		lambda  float64
		options fenchel.MoreauOptions
		want    string
	}{
		{line(1, 2), 0, fenchel.MoreauOptions{}, "positive"},
		{line(1, 2), math.NaN(), fenchel.MoreauOptions{}, "positive"},
		{line(1, 2), 1e-305, fenchel.MoreauOptions{}, "rescale"},
		{line(1, math.NaN()), 1, fenchel.MoreauOptions{}, "NaN"},
		{line(inf, inf), 1, fenchel.MoreauOptions{}, "+Inf"},
		{line(0, 0), 1, fenchel.MoreauOptions{Mask: true}, "no node of the mask"},
		{line(1, math.NaN()), 1, fenchel.MoreauOptions{Mask: true}, "the mask is NaN"},
		{line(0, 1), 1, fenchel.MoreauOptions{Distance: true}, "needs values of 0 and +Inf"},
	} {
		_, err := new(fenchel.Engine).Moreau(t.Context(), c.g, c.lambda, c.options)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v with lambda %g: the error is %v, want one with %q", c.g.Values, c.lambda, err, c.want)
		}
	}
}

func TestMoreauPlan(t *testing.T) {
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		r, ctx := rand.New(rand.NewPCG(16, 4)), t.Context()
		for dims := 1; dims <= 4; dims++ {
			g := smallGrid(r, dims, true)
			plan, err := engine.NewMoreauPlan(g.Axes, 0.4)
			if err != nil {
				t.Fatal(err)
			}
			applied, chained := make([]float64, len(g.Values)), make([]float64, len(g.Values))
			err = errors.Join(plan.Apply(ctx, applied, g.Values), plan.Load(ctx, g.Values),
				plan.Transform(ctx), plan.CTransform(ctx), plan.Store(ctx, chained), plan.Close())
			if err != nil {
				t.Fatal(err)
			}
			want := bruteMoreau(g, 0.4)
			requireClose(t, "Apply", applied, want, 1e-13)
			grid.NegateFinite(want)
			requireClose(t, "CTransform", chained, bruteMoreau(&fenchel.Grid{Axes: g.Axes, Values: want}, 0.4), 1e-13)
		}
	})
}

func TestWarmMoreauPlanAllocatesNothing(t *testing.T) {
	g, _ := randomMask(rand.New(rand.NewPCG(16, 5)), []int{90, 70}, 0, 50)
	engine, ctx := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: 1})}), t.Context()
	plan, err := engine.NewMoreauPlan(g.Axes, 2)
	if err != nil {
		t.Fatal(err)
	}
	out := make([]float64, len(g.Values))
	allocations := testing.AllocsPerRun(3, func() {
		err = errors.Join(plan.Apply(ctx, out, g.Values),
			plan.Load(ctx, out), plan.CTransform(ctx), plan.Transform(ctx), plan.Store(ctx, out))
	})
	if err != nil || allocations != 0 {
		t.Errorf("%g allocations, error %v", allocations, err)
	}
}

func TestMoreauInTilesEqualsMemory(t *testing.T) {
	oneThread := cpu.New(cpu.Options{Threads: 1})
	for _, onGPU := range []bool{false, true} {
		config := fenchel.Config{CPU: oneThread, RequireGPU: onGPU}
		if onGPU {
			config.GPU = gputest.Driver(t, gputest.Options{})
		}
		engine := fenchel.NewEngine(config)
		defer engine.Close()
		g, _ := fenchel.Sample(func(x []float64) float64 { return math.Floor(1.01 * math.Sin(7*x[0]*x[1])) },
			fenchel.Linspace(3, -2, 210), fenchel.Linspace(0, 9, 190))
		job := fenchel.FileJob{
			Input: filepath.Join(t.TempDir(), "in.npy"), Output: filepath.Join(t.TempDir(), "out.npy"),
			Domain: [][2]float64{{3, -2}, {0, 9}}, Memory: tightMemory,
		}
		if err := fenchel.WriteFile(t.Context(), job.Input, &fenchel.Dataset{Grid: g}); err != nil {
			t.Fatal(err)
		}
		for _, options := range []fenchel.MoreauOptions{{}, {Mask: true}, {Mask: true, Distance: true}} {
			if _, err := engine.MoreauFile(t.Context(), job, 0.1, options); err != nil {
				t.Fatal(err)
			}
			got, err := fenchel.ReadFile(t.Context(), job.Output, fenchel.ReadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			requireClose(t, "tiles", got.Grid.Values, mustMoreau(t, engine, g, 0.1, options).Grid.Values, 0)
		}
	}
}

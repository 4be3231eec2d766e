package bench

import (
	"context"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/surface"
)

// transformInputs give about side² nodes. Checks get a grid that is not square.
var transformInputs = map[string]func(side int) *grid.Grid{
	"f1":    func(side int) *grid.Grid { return surface.Radial(surface.F1, surface.F1Reach, sides(side, 2)...) },
	"f2":    func(side int) *grid.Grid { return surface.Radial(surface.F2, surface.F2Reach, sides(side, 2)...) },
	"noise": func(side int) *grid.Grid { return surface.Noisy(0.01, sides(side, 2)...) },
	"ring": func(side int) *grid.Grid {
		return surface.Radial(func(r float64) float64 {
			if r < 0.3 || r > 1.4 {
				return math.Inf(1)
			}
			return surface.F1(r)
		}, surface.F1Reach, sides(side, 2)...)
	},
	"1d": func(side int) *grid.Grid { return surface.Radial(surface.F2, surface.F2Reach, sides(side, 1)...) },
	"3d": func(side int) *grid.Grid { return surface.Radial(surface.F1, surface.F1Reach, sides(side, 3)...) },
	"4d": func(side int) *grid.Grid { return surface.Radial(surface.F2, surface.F2Reach, sides(side, 4)...) },
}

func sides(side, dims int) []int {
	shape := make([]int, dims)
	for a := range shape {
		shape[a] = int(math.Round(math.Pow(float64(side), 2/float64(dims))))
		if side < 100 {
			shape[a] += 8 * a / dims
		}
	}
	return shape
}

func init() {
	for name, input := range transformInputs {
		headline := name == "f1" || name == "f2" || name == "noise"
		untimed := !headline && name != "3d"
		register(testCase{
			name: "method/conjugate/" + name, checkOnly: untimed, prepare: methodTrial(input, conjugateInto),
		})
		for _, method := range []fenchel.Method{fenchel.Standard, fenchel.Modified, fenchel.Symmetric} {
			register(testCase{
				name:      "method/" + string(method) + "/" + name,
				checkOnly: untimed || (method != fenchel.Modified && name != "f1"),
				prepare:   methodTrial(input, envelopeInto(fenchel.EnvelopeOptions{Method: method})),
			})
		}
		if name == "noise" || name == "ring" {
			register(testCase{
				name: "method/argmax/" + name, checkOnly: true, prepare: methodTrial(input, attainedInto),
			})
		}
		if headline {
			register(testCase{name: "method/plan/" + name, prepare: planTrial(input)})
		}
		if name == "f1" || name == "ring" {
			registerKernels(name, input, untimed)
		}
	}
	for name, options := range map[string]fenchel.EnvelopeOptions{
		"adaptive":    {Method: fenchel.Symmetric, Dual: fenchel.DualGrid{Kind: fenchel.Adaptive}},
		"progressive": {Method: fenchel.Symmetric, Dual: fenchel.DualGrid{Kind: fenchel.Progressive, Steps: 3}},
		"upper": {
			Method: fenchel.Symmetric, Upper: true, Dual: fenchel.DualGrid{Shape: []int{150}, Extra: [][]float64{{0}}},
		},
	} {
		register(testCase{
			name: "method/" + name + "/f2", checkOnly: true,
			prepare: methodTrial(transformInputs["f2"], envelopeInto(options)),
		})
	}
}

type preparation = func(on target, side int) (*trial, error)

// gridMethod computes on an engine into an array of g's size.
type gridMethod func(ctx context.Context, engine *fenchel.Engine, g *fenchel.Grid, into []float64) error

func conjugateInto(ctx context.Context, engine *fenchel.Engine, g *fenchel.Grid, into []float64) error {
	_, err := engine.Conjugate(ctx, g, fenchel.ConjugateOptions{Into: into})
	return err
}

// attainedInto gives s·x − f(x) at each maximiser, which is the same however ties are broken.
func attainedInto(ctx context.Context, engine *fenchel.Engine, g *fenchel.Grid, into []float64) error {
	result, err := engine.Conjugate(ctx, g, fenchel.ConjugateOptions{Argmax: true})
	if err != nil {
		return err
	}
	grid.EachNode(result.Grid.Axes, func(at int, s []float64) {
		into[at] = -g.Values[result.Argmax[at]]
		for a, i := range grid.Unravel(g.Shape(), result.Argmax[at]) {
			into[at] += s[a] * g.Axes[a][i]
		}
	})
	return nil
}

func envelopeInto(options fenchel.EnvelopeOptions) gridMethod {
	return func(ctx context.Context, engine *fenchel.Engine, g *fenchel.Grid, into []float64) error {
		options := options
		options.Into = into
		_, err := engine.Envelope(ctx, g, options)
		return err
	}
}

// plainEngine runs transforms on the serial reference kernels.
func plainEngine() *fenchel.Engine {
	return fenchel.NewEngine(fenchel.Config{CPU: reference.TransformDriver()})
}

func methodTrial(input func(int) *grid.Grid, method gridMethod) preparation {
	return func(on target, side int) (*trial, error) {
		g := (*fenchel.Grid)(input(side))
		out := memory.Floats(len(g.Values))
		return &trial{
			nodes:  len(out),
			run:    func(ctx context.Context) error { return method(ctx, on.engine, g, out) },
			result: func() ([]float64, error) { return out, nil },
			reference: func() ([]float64, error) {
				want := make([]float64, len(out))
				return want, method(context.Background(), plainEngine(), g, want)
			},
		}, nil
	}
}

// planTrial is the conjugate onto slopes that are already known.
func planTrial(input func(int) *grid.Grid) preparation {
	return func(on target, side int) (*trial, error) {
		g := (*fenchel.Grid)(input(side))
		out := memory.Floats(len(g.Values))
		first, err := new(fenchel.Engine).Conjugate(context.Background(), g, fenchel.ConjugateOptions{Into: out})
		if err != nil {
			return nil, err
		}
		clear(out)
		plan, err := on.engine.NewPlan(g.Axes, first.Grid.Axes)
		if err != nil {
			return nil, err
		}
		return &trial{
			nodes:  len(out),
			run:    func(ctx context.Context) error { return plan.Conjugate(ctx, fenchel.PrimalSide, out, g.Values) },
			result: func() ([]float64, error) { return out, nil },
			reference: func() ([]float64, error) {
				want := make([]float64, len(out))
				options := fenchel.ConjugateOptions{Slopes: first.Grid.Axes, Into: want}
				_, err := plainEngine().Conjugate(context.Background(), g, options)
				return want, err
			},
			release: func() { _ = plan.Close() },
		}, nil
	}
}

package bench

import (
	"context"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/surface"
)

// cube is 512×614×224 at the default side, the size of a scene from the AVIRIS imaging spectrometer.
func cube(side int) *grid.Grid {
	scale := math.Pow(float64(side)/4096, 2.0/3)
	size := func(full float64) int { return max(int(math.Round(scale*full)), 3) }
	return surface.Spectra(size(512), size(614), size(224))
}

// maskedCube has two stretches of bad bands, and no data in its first row.
func maskedCube(side int) *grid.Grid {
	g := cube(side)
	grid.EachNode(g.Axes, func(node int, p []float64) {
		if p[0] == 0 || math.Abs(p[2]-1400) < 50 || math.Abs(p[2]-1880) < 80 {
			g.Values[node] = math.Inf(1)
		}
	})
	return g
}

// smallCube has a sixteenth of the nodes, for the fits.
func smallCube(side int) *grid.Grid { return cube(max(side/4, min(side, 64))) }

func init() {
	for axis := range 3 {
		name := grid.AxisName(axis)
		register(
			testCase{name: "method/along/upper-" + name + "/cube", prepare: methodTrial(cube, upperAlong(axis))},
			testCase{
				name: "method/along/upper-" + name + "/masked", checkOnly: axis != 2,
				prepare: methodTrial(maskedCube, upperAlong(axis)),
			},
			testCase{
				name: "method/along/concave-" + name + "/masked", checkOnly: true,
				prepare: methodTrial(maskedCube, concaveAlong(axis)),
			},
		)
	}
	register(
		testCase{name: "method/along/fit-z/cube", tolerance: 1e-9, prepare: fitAlongTrial},
		testCase{name: "method/concave/f1", prepare: methodTrial(dome, concaveInto)},
	)
}

// dome is f₁ upside down.
func dome(side int) *grid.Grid {
	g := transformInputs["f1"](side)
	grid.NegateFinite(g.Values)
	return g
}

func concaveInto(ctx context.Context, engine *fenchel.Engine, g *fenchel.Grid, into []float64) error {
	_, err := engine.Conjugate(ctx, g, fenchel.ConjugateOptions{Concave: true, Into: into})
	return err
}

func upperAlong(axis int) gridMethod {
	return func(ctx context.Context, engine *fenchel.Engine, g *fenchel.Grid, into []float64) error {
		_, err := engine.EnvelopeAlong(ctx, g, axis, fenchel.EnvelopeAlongOptions{Upper: true, Into: into})
		return err
	}
}

func concaveAlong(axis int) gridMethod {
	return func(ctx context.Context, engine *fenchel.Engine, g *fenchel.Grid, into []float64) error {
		_, err := engine.ConjugateAlong(ctx, g, axis, fenchel.ConjugateOptions{Concave: true, Into: into})
		return err
	}
}

// fitAlongTrial checks the batched fit against one call of Fit for each line.
func fitAlongTrial(on target, side int) (*trial, error) {
	g, options := (*fenchel.Grid)(smallCube(side)), fenchel.FitOptions{Concave: true}
	var fitted *fenchel.FitAlongResult
	return &trial{
		nodes: len(g.Values),
		run: func(ctx context.Context) (err error) {
			fitted, err = on.engine.FitAlong(ctx, g, 2, options)
			return err
		},
		result: func() ([]float64, error) { return fitted.Grid.Values, nil },
		reference: func() (want []float64, err error) {
			engine, bands := new(fenchel.Engine), len(g.Axes[2])
			for start := 0; start < len(g.Values); start += bands {
				line := &fenchel.Grid{Axes: g.Axes[2:], Values: g.Values[start:][:bands]}
				alone, err := engine.Fit(context.Background(), line, options)
				if err != nil {
					return nil, err
				}
				want = append(want, alone.Grid.Values...)
			}
			return want, nil
		},
	}, nil
}

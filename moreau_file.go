package fenchel

import (
	"context"
	"errors"
	"slices"

	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/legendre/transform"
)

// MoreauRoute returns the route that [Engine.MoreauFile] would take. It reads only the input's header.
// Minimisers need [Engine.Moreau], so with Argmin the route is InMemory, or an error if Memory is set.
func (j FileJob) MoreauRoute(options MoreauOptions) (Route, error) {
	shape, err := j.Shape()
	if err != nil {
		return "", err
	}
	need, _ := transform.ConjugateCost(shape, shape, false)
	switch {
	case options.Argmin:
		return j.withoutTiles("minimisers")
	case j.callsForTiles(need):
		return InTiles, nil
	}
	return j.inOnePiece(shape), nil
}

// MoreauFile is [Engine.Moreau] from file to file. It takes neither Argmin nor Into.
func (e *Engine) MoreauFile(
	ctx context.Context, job FileJob, lambda float64, options MoreauOptions,
) (*FileResult, error) {
	if options.Argmin || options.Into != nil {
		return nil, errors.New("a Moreau envelope from file to file writes only its values, and no minimisers")
	}
	route, err := job.MoreauRoute(options)
	if err != nil {
		return nil, err
	}
	if route == InTiles {
		return e.moreauInTiles(ctx, job, lambda, options)
	}
	return e.runInOnePiece(ctx, job, route, func(g *Grid, into []float64) (*FileResult, npyWriter, error) {
		options.Into = into
		result, err := e.Moreau(ctx, g, lambda, options)
		if err != nil {
			return nil, nil, err
		}
		return &FileResult{Axes: g.Axes, Report: result.Report}, result.Grid.writeNPY, nil
	})
}

func (e *Engine) moreauInTiles(
	ctx context.Context, job FileJob, lambda float64, options MoreauOptions,
) (*FileResult, error) {
	in, err := job.open()
	if err != nil {
		return nil, err
	}
	defer in.source.Release()
	passes, unit, err := options.passes(in.axes, lambda)
	if err != nil {
		return nil, err
	}
	in.outShape, in.longest = in.shape, slices.Max(in.shape)
	report, err := in.run(ctx, e, func(t tileRun) ([]byte, error) {
		f := t.given
		if options.Mask || options.Distance {
			f = setView{Array: f, options: options, axes: in.axes}
		}
		if err := passes.Run(ctx, t.device, f, t.out, nil, passProgress(options.Progress)); err != nil {
			return nil, err
		}
		if !options.Distance {
			return nil, nil
		}
		return nil, tiled.Scan(ctx, t.out, 1, func(squares []float64, at int) error {
			takeRoots(squares, unit, t.threads)
			return t.out.Write(squares, at)
		})
	})
	if err != nil {
		return nil, options.explain(err)
	}
	return &FileResult{Axes: in.axes, Route: InTiles, Report: report}, nil
}

// setView reads an array as the indicator of the set that it describes.
type setView struct {
	tiled.Array
	options MoreauOptions
	axes    [][]float64
}

func (v setView) Read(values []float64, at int) error {
	if err := v.Array.Read(values, at); err != nil {
		return err
	}
	return v.options.readSet(values, values, at, v.axes, 1)
}

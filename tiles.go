package fenchel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/shard"
	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

func (e *Engine) conjugateInTiles(ctx context.Context, job FileJob, options ConjugateOptions) (*FileResult, error) {
	in, err := job.open()
	if err != nil {
		return nil, err
	}
	defer in.source.Release()
	in.outShape, err = options.dualShape(in.shape)
	if err != nil {
		return nil, err
	}
	if err := memory.Check("the list of slopes", 8*float64(slices.Max(in.outShape))); err != nil {
		return nil, err
	}
	how, dual := options.internal(in.outShape)
	in.view, in.outView = orientationOf(in.axes, options.Concave), dual
	in.longest = max(slices.Max(in.shape), slices.Max(in.outShape))
	var endsOnly []int
	report, err := in.run(ctx, e, func(t tileRun) (trailer []byte, err error) {
		if err := transform.Conjugate(ctx, t.device, t.f, t.out, how); err != nil {
			return nil, err
		}
		star := t.device.Function(t.out, how.Slopes)
		endsOnly, err = transform.OnlyEndsAttain(ctx, t.f, star, transform.Rounding(t.device))
		return nil, err
	})
	if err != nil {
		return nil, err
	}
	warnings := options.otherKindWarnings(endsOnly)
	return &FileResult{Axes: dual.slopeAxes(how.Slopes), Route: InTiles, Warnings: warnings, Report: report}, nil
}

func (e *Engine) envelopeInTiles(ctx context.Context, job FileJob, options EnvelopeOptions) (*FileResult, error) {
	in, err := job.open()
	if err != nil {
		return nil, err
	}
	defer in.source.Release()
	method := cmp.Or(options.Method, Symmetric)
	how, err := options.Dual.transformOptions(method, in.shape, options.Upper)
	if err != nil {
		return nil, err
	}
	in.view = orientationOf(in.axes, options.Upper)
	in.outShape, in.outView, in.longest = in.shape, in.view, how.LongestLine(in.shape)
	var warnings []Message
	how.Notice = func(seen transform.Findings) { warnings = options.warningsAbout(seen, len(in.shape)) }
	report, err := in.run(ctx, e, func(t tileRun) ([]byte, error) {
		how.Threads, how.Progress = t.threads, passProgress(options.Progress)
		absent, err := transform.Envelope(ctx, t.device, t.f, t.out, how)
		if err == nil && absent && len(in.shape) <= 2 {
			err = tiled.MaskOutside(ctx, t.out, t.f.Values.(tiled.Array), t.f.Axes)
		}
		if err != nil || how.Shards == 0 {
			return nil, err
		}
		digest := shard.NewDigest(in.axes)
		err = tiled.Scan(ctx, t.given, 1, func(values []float64, _ int) error {
			digest.Add(values)
			return nil
		})
		if err != nil {
			return nil, err
		}
		return shardStamp(digest, method, options, how).Trailer(in.axes)
	})
	if err != nil {
		return nil, err
	}
	stages := []Stage{{"double transform", report.Backend}}
	return &FileResult{
		Axes: in.axes, Route: InTiles, Method: method, Stages: stages, Warnings: warnings, Report: report,
	}, nil
}

// openJob is a FileJob with its input open.
type openJob struct {
	FileJob
	source          *tiled.Source
	axes            [][]float64
	shape, outShape []int
	view, outView   orientation
	longest         int // nodes on the longest line of any pass
}

func (j FileJob) open() (*openJob, error) {
	source, err := tiled.OpenSource(j.Input)
	if err != nil {
		return nil, err
	}
	source.NaNOutside = j.NaNOutside
	in := &openJob{FileJob: j, source: source, shape: source.Shape}
	in.Memory, in.Scratch = j.Budget(), cmp.Or(j.Scratch, filepath.Dir(j.Output))
	if len(in.shape) > 0 && 8*float64(slices.Max(in.shape)) > float64(in.Memory) {
		err = &memory.LimitError{What: "the longest axis", Need: 8 * float64(slices.Max(in.shape)), Limit: in.Memory}
	} else {
		in.axes, err = format.DomainAxes(in.shape, j.Domain)
	}
	if err == nil {
		err = grid.CheckAxes(in.axes)
	}
	if err != nil {
		source.Release()
		return nil, fmt.Errorf("%s: %w", j.Input, err)
	}
	return in, nil
}

// tileRun is one attempt at a job: the input as given and as the transforms see it, and the output.
type tileRun struct {
	device     *tiled.Device
	threads    int
	given, out tiled.Array
	f          transform.Function
}

// run writes the output file. compute returns what follows the array there.
func (j *openJob) run(
	ctx context.Context, e *Engine, compute func(tileRun) (trailer []byte, err error),
) (Report, error) {
	file, err := tiled.CreateOutput(j.Output, j.outShape)
	if err != nil {
		return Report{}, err
	}
	defer file.Release()
	out := j.outView.onFile(file, j.outShape)
	var trailer []byte
	// Every pass waits on the disk, so a GPU gains nothing and is used only if required.
	report, err := e.runner().Run(ctx, 0, func(b backend.Backend, threads int) error {
		device, err := tiled.NewDevice(b, threads, j.Memory, j.longest, j.Scratch)
		if err != nil {
			return err
		}
		defer device.Close()
		given, err := device.RowMajor(ctx, j.source)
		if err != nil {
			return err
		}
		f := device.Function(j.view.onFile(given, j.shape), j.view.axes(j.axes))
		trailer, err = compute(tileRun{device, threads, given, out, f})
		if errors.Is(err, backend.ErrBadValue) {
			return fmt.Errorf("%s: %w", j.Input, cmp.Or(tiled.FirstBadValue(ctx, given, j.axes), err))
		}
		return err
	})
	err = cmp.Or(j.source.Unchanged(), err)
	if err == nil {
		err = file.Commit(trailer)
	}
	return Report(report), err
}

func (o orientation) onFile(array tiled.Array, shape []int) tiled.Array {
	return &tiled.View{Array: array, Shape: shape, Reversed: o.reversed, Negated: o.negated}
}

package fenchel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// FileJob describes a transform from one .npy file to another, for a grid that need not fit in memory. It runs in
// tiles, unless Auto is set. The result equals the one computed in memory. Output is replaced only by a complete
// result, and scratch files never outlive the call.
type FileJob struct {
	Input, Output string
	// Domain holds each axis's range; one range serves all, and none means 0, 1, 2, …
	Domain [][2]float64
	// NaNOutside reads NaN as +Inf.
	NaNOutside bool
	// Memory bounds the resident memory of the process, in bytes, if it holds nothing
	// else. By default it is half of what the machine or its container allows.
	Memory int64
	// Scratch is the folder for scratch files; by default, that of Output.
	Scratch string
	// Auto picks the fastest [Route] that fits in memory: tiles only if Memory is set or the job is too large
	// for one piece. An envelope's default method is then that of [Engine.Envelope]. If that is Exact, and runs
	// neither in one piece nor in tiles, Symmetric takes its place, with a warning.
	// In 3-D and 4-D it never fits a given Memory.
	Auto bool
}

// FileResult describes the output of a FileJob.
type FileResult struct {
	// Axes holds the output's coordinates: for a conjugate, its slopes.
	Axes  [][]float64
	Route Route
	// Description says how the input was read, unless that was in tiles.
	Description string
	// Method and Stages are those of an envelope.
	Method Method
	Stages []Stage
	// Regions, and the rule for contact, are as in an [EnvelopeResult].
	Regions   []Region
	Threshold float64
	Closing   int
	// Warnings are those of the same computation in memory.
	Warnings []Message
	// In tiles, Report's time includes the reading and writing, which they interleave with the work.
	Report
}

// ConjugateFile is [Engine.Conjugate] from file to file. It takes neither Argmax nor Into.
func (e *Engine) ConjugateFile(ctx context.Context, job FileJob, options ConjugateOptions) (*FileResult, error) {
	if options.Argmax || options.Into != nil {
		return nil, errors.New("a conjugate in tiles writes only its values, to a file, so it gives no maximisers")
	}
	if !job.Auto {
		return e.conjugateInTiles(ctx, job, options)
	}
	route, err := job.ConjugateRoute(options)
	if err != nil {
		return nil, err
	}
	if route == InTiles {
		return e.conjugateInTiles(ctx, job, options)
	}
	return e.runInOnePiece(ctx, job, route, func(g *Grid, into []float64) (*FileResult, npyWriter, error) {
		options.Into = into
		result, err := e.Conjugate(ctx, g, options)
		if err != nil {
			return nil, nil, err
		}
		summary := &FileResult{Axes: result.Grid.Axes, Warnings: result.Warnings, Report: result.Report}
		return summary, result.Grid.writeNPY, nil
	})
}

// EnvelopeFile is [Engine.Envelope] from file to file. Without Auto its default method is Symmetric.
// The output of a shard is stamped for [MergeShards].
//
// Only the exact method on a 2-D grid has read-outs: Regions and, if Output is a .npz file, Gap and Contact.
// Such a job runs in tiles even with Auto; where [FileJob.EnvelopeRoute] says InMemory, [Engine.Envelope] is
// faster. With Regions, Output may be empty.
func (e *Engine) EnvelopeFile(ctx context.Context, job FileJob, options EnvelopeOptions) (*FileResult, error) {
	shape, err := job.Shape()
	isExact := err == nil && job.wantsExact(shape, options)
	if options.Into != nil || options.readsOut() && !isExact {
		return nil, errors.New("an envelope in tiles goes to a file, and has read-outs only if it is exact")
	}
	if isExact && (!job.Auto || job.needsMoreThanValues(options)) {
		return e.exactInTiles(ctx, job, options)
	}
	if !job.Auto {
		return e.envelopeInTiles(ctx, job, options)
	}
	route, err := job.EnvelopeRoute(options)
	if err != nil {
		return nil, err
	}
	if route == InTiles && isExact && job.checkExactTiles(shape, options) == nil {
		return e.exactInTiles(ctx, job, options)
	}
	if route == InTiles {
		job.warnNotExact(e, options)
		return e.envelopeInTiles(ctx, job, options)
	}
	return e.runInOnePiece(ctx, job, route, func(g *Grid, into []float64) (*FileResult, npyWriter, error) {
		options.Into = into
		result, err := e.Envelope(ctx, g, options)
		if err != nil {
			return nil, nil, err
		}
		write := result.Grid.writeNPY
		if options.Dual.Shard != (Shard{}) {
			write = func(w io.Writer) error { return WriteShard(w, ".npy", g, options, result) }
		}
		summary := &FileResult{
			Axes: g.Axes, Method: result.Method, Stages: result.Stages, Warnings: result.Warnings,
			Report: result.Report,
		}
		return summary, write, nil
	})
}

// npyWriter writes a result as a .npy file.
type npyWriter func(io.Writer) error

func (g *Grid) writeNPY(w io.Writer) error { return Write(w, ".npy", &Dataset{Grid: g}) }

// onePiece computes on a whole grid, with the values going to into unless that is nil.
type onePiece func(g *Grid, into []float64) (*FileResult, npyWriter, error)

// runInOnePiece takes the route Mapped or InMemory.
func (e *Engine) runInOnePiece(ctx context.Context, job FileJob, route Route, compute onePiece) (*FileResult, error) {
	read := ReadOptions{Layout: LayoutMatrix, Domain: job.Domain}
	if job.NaNOutside {
		read.NaN = NaNOutside
	}
	_, err := e.runner().RunOnCPU(ctx, func(_ backend.Backend, threads int) error {
		read.Threads = threads
		return nil
	})
	if err != nil {
		return nil, err
	}
	if route == Mapped {
		if result, err := job.runMapped(memory.MapHuge, read.Threads, compute); result != nil || err != nil {
			return result, err
		}
	}
	if err := atomicfile.Check(job.Output); err != nil {
		return nil, err
	}
	in, err := ReadFile(ctx, job.Input, read)
	if err != nil {
		return nil, err
	}
	result, write, err := compute(in.Grid, nil)
	if err != nil {
		return nil, err
	}
	if err := atomicfile.Write(ctx, job.Output, write); err != nil {
		return nil, err
	}
	result.Route, result.Description = InMemory, in.Description
	return result, nil
}

// fileMapper is the type of memory.MapHuge, which tests replace.
type fileMapper func(file *os.File, offset int64, n int, writable bool, threads int) (values []float64, unmap func())

// runMapped computes in the page cache itself. It returns nil, with no trace left, if the files cannot be mapped
// or the computation fails; the route InMemory then does the job, or explains the failure.
func (j FileJob) runMapped(mapFile fileMapper, threads int, compute onePiece) (*FileResult, error) {
	in, err := os.Open(j.Input)
	if err != nil {
		return nil, nil
	}
	defer in.Close()
	unchanged := atomicfile.Watch(in)
	header, err := npy.ReadHeader(in)
	if err != nil || header.Type != npy.Float64 || header.Fortran {
		return nil, nil
	}
	axes, err := format.DomainAxes(header.Shape, j.Domain)
	if err != nil {
		return nil, nil
	}
	values, unmapInput := mapFile(in, header.Offset, header.Len(), false, threads)
	if values == nil {
		return nil, nil
	}
	defer unmapInput()
	out, err := atomicfile.Create(j.Output)
	if err != nil {
		return nil, err
	}
	defer out.Discard()
	start, preamble := time.Now(), header.Bytes()
	into, unmapOutput := mapFile(out.File, int64(len(preamble)), len(values), true, threads)
	if into == nil {
		return nil, nil
	}
	defer unmapOutput()
	allocation := time.Since(start)
	var result *FileResult
	fault := parallel.CatchFault(func() { result, _, err = compute(&Grid{Axes: axes, Values: values}, into) })
	if err := unchanged(); err != nil {
		return nil, err
	}
	if fault != nil {
		return nil, fmt.Errorf("%s or %s failed while it was mapped into memory; check the disk", j.Input, j.Output)
	}
	if err != nil {
		return nil, nil
	}
	if _, err := out.WriteAt(preamble, 0); err != nil {
		return nil, err
	}
	if err := out.Commit(); err != nil {
		return nil, err
	}
	result.Route, result.Description = Mapped, format.DescribeGrid(axes, nil)+" (.npy; float64, mapped)"
	result.ComputeTime += allocation
	return result, nil
}

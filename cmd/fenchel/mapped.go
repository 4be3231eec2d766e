package main

import (
	"os"
	"slices"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/internal/sys/memory"
)

// mapsWell reports whether INPUT is a plain array that is worth mapping. Beyond a sixteenth
// of memory, the kernel would start to write half-finished passes to disk. Thin arrays are
// left to the ordinary reader, which warns that they may be tables.
func (t *tileFlags) mapsWell() bool {
	const leastBytes, leastSide = 64 << 20, 16
	if t.obstacle("") != "" || t.memory != 0 || t.input.nan != "refuse" {
		return false
	}
	if output, err := os.Stat(t.input.app.output); err == nil && !output.Mode().IsRegular() {
		return false
	}
	bytes := 8 * float64(grid.Size(t.shape))
	return bytes >= leastBytes && bytes <= float64(memory.Limit())/16 && slices.Min(t.shape) >= leastSide
}

// runMapped computes from .npy to .npy of the same shape in the page cache itself, which
// saves a copy each way. It reports false, with no trace left, if the files cannot be mapped
// or the computation fails; the ordinary path then does the job, or explains the failure.
func (t *tileFlags) runMapped(path string, compute func(g *fenchel.Grid, into []float64) error) (done bool, err error) {
	a := t.input.app
	in, err := os.Open(path)
	if err != nil {
		return false, nil
	}
	defer in.Close()
	header, headerErr := npy.ReadHeader(in)
	axes, axesErr := format.DomainAxes(t.shape, t.input.domain)
	if headerErr != nil || axesErr != nil || header.Type != npy.Float64 || header.Fortran {
		return false, nil
	}
	values, unmapInput := memory.MapHuge(in, header.Offset, header.Len(), false, a.threads)
	if values == nil {
		return false, nil
	}
	defer unmapInput()
	out, err := atomicfile.Create(a.output)
	if err != nil {
		return false, err
	}
	defer out.Discard()
	start, preamble := time.Now(), header.Bytes()
	into, unmapOutput := memory.MapHuge(out.File, int64(len(preamble)), len(values), true, a.threads)
	if into == nil {
		return false, nil
	}
	defer unmapOutput()
	allocation := time.Since(start)
	if compute(&fenchel.Grid{Axes: axes, Values: values}, into) != nil {
		return false, nil
	}
	if _, err := out.WriteAt(preamble, 0); err != nil {
		return false, err
	}
	if err := out.Commit(); err != nil {
		return false, err
	}
	description := "read " + path + ": " + format.DescribeGrid(axes, nil) + " (.npy; float64, mapped)"
	a.report.lines = append([]string{description}, a.report.lines...)
	a.report.work.ComputeTime += allocation
	a.report.set("input", description)
	a.report.set("input_shape", t.shape)
	a.report.linef("wrote %s", a.output)
	return true, nil
}

package tiled

import (
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Array is a buffer outside memory. Several goroutines may use different parts at once.
type Array interface {
	backend.Buffer
	// Read fills values from position at.
	Read(values []float64, at int) error
	// Write stores values from position at, and may scramble them.
	Write(values []float64, at int) error
}

// Storage is a file open for reading and writing.
type Storage interface {
	io.ReaderAt
	io.WriterAt
}

// fileArray holds native float64 values from a byte offset on.
type fileArray struct {
	file    Storage
	offset  int64
	n       int
	release func()
}

// InFile views n values of a file, starting at a byte offset.
func InFile(file Storage, offset int64, n int) Array {
	return &fileArray{file: file, offset: offset, n: n, release: func() {}}
}

// NewScratch makes a file that has no name from the start, so not even a kill leaves it behind.
// Windows cannot unlink an open file, and removes it on release.
func NewScratch(folder string, n int) (Array, error) {
	file, err := os.CreateTemp(folder, ".fenchel-scratch-*")
	if err != nil {
		return nil, fmt.Errorf("making a scratch file of %s: %w", memory.Format(8*float64(n)), err)
	}
	named := runtime.GOOS == "windows" || os.Remove(file.Name()) != nil
	return &fileArray{file: file, n: n, release: func() {
		_ = file.Close()
		if named {
			_ = os.Remove(file.Name())
		}
	}}, nil
}

func (a *fileArray) Len() int { return a.n }
func (a *fileArray) Release() { a.release() }

func (a *fileArray) Read(values []float64, at int) error {
	_, err := a.file.ReadAt(memory.Bytes(values), a.offset+8*int64(at))
	return err
}

func (a *fileArray) Write(values []float64, at int) error {
	_, err := a.file.WriteAt(memory.Bytes(values), a.offset+8*int64(at))
	return err
}

// View shows an array with some axes reversed and, if Negated, its finite values negated.
type View struct {
	Array
	Shape    []int
	Reversed [grid.MaxDims]bool
	Negated  bool
}

// Read implements Array.
func (v View) Read(values []float64, at int) error {
	return v.eachRun(values, at, func(run []float64, at int) error {
		defer v.convert(run)
		return v.Array.Read(run, at)
	})
}

// Write implements Array.
func (v View) Write(values []float64, at int) error {
	return v.eachRun(values, at, func(run []float64, at int) error {
		v.convert(run)
		return v.Array.Write(run, at)
	})
}

func (v View) convert(run []float64) {
	if v.Reversed[len(v.Shape)-1] {
		slices.Reverse(run)
	}
	if v.Negated {
		grid.NegateFinite(run)
	}
}

// eachRun splits a range into runs that are contiguous in the underlying array.
func (v View) eachRun(values []float64, at int, visit func(run []float64, at int) error) error {
	if v.Reversed == [grid.MaxDims]bool{} {
		return visit(values, at)
	}
	rowLen := v.Shape[len(v.Shape)-1]
	for len(values) > 0 {
		n := min(len(values), rowLen-at%rowLen)
		start := min(grid.Mirror(at, v.Shape, v.Reversed), grid.Mirror(at+n-1, v.Shape, v.Reversed))
		if err := visit(values[:n], start); err != nil {
			return err
		}
		values, at = values[n:], at+n
	}
	return nil
}

func nanToOutside(values []float64) {
	for i, v := range values {
		if math.IsNaN(v) {
			values[i] = math.Inf(1)
		}
	}
}

package format

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// array is an array of a binary file, of which only the header has been read.
type array struct {
	name    string // empty in a .npy file
	kind    string // the element type
	shape   []int
	fortran bool
	fault   error // why it cannot be read
	regular bool  // read has seen that there is no NaN or -Inf
	read    func(ctx context.Context, dst []float64) error

	// A vector of text has a fault, but can be a column of labels.
	textRows int
	readText func() ([]string, error)
}

func (a *array) String() string {
	switch {
	case a.fault != nil:
		return a.name + " (not a real array)"
	case len(a.shape) == 0:
		return a.name + " (scalar)"
	}
	return fmt.Sprintf("%s (%s)", a.name, grid.FormatShape(a.shape))
}

func (a *array) blame(err error) error {
	if err == nil || a.name == "" {
		return err
	}
	return fmt.Errorf("array %q: %w", a.name, err)
}

// load returns the elements in row-major order.
func (a *array) load(ctx context.Context, threads int) ([]float64, error) {
	if a.fault != nil {
		return nil, a.blame(a.fault)
	}
	if slices.Contains(a.shape, 0) {
		return nil, a.blame(fmt.Errorf("the array is empty: its shape is %s", grid.FormatShape(a.shape)))
	}
	if len(a.shape) > grid.MaxDims+1 {
		return nil, a.blame(errors.New("the array has too many dimensions"))
	}
	reorder, copies := a.fortran && len(a.shape) > 1, 1
	if reorder {
		copies = 2
	}
	if err := CheckGridMemory(a.shape, copies); err != nil {
		return nil, a.blame(err)
	}
	values := memory.Floats(grid.Size(a.shape))
	if err := a.read(ctx, values); err != nil {
		return nil, a.blame(err)
	}
	if reorder {
		values = fromFortran(values, a.shape, threads)
	}
	return values, nil
}

// fromFortran copies an array of 2 or more dimensions, whose first index runs fastest, into row-major order.
func fromFortran(src []float64, shape []int, threads int) []float64 {
	const tile = 32
	dst := memory.Floats(len(src))
	first, middle, last := shape[0], shape[1:len(shape)-1], shape[len(shape)-1]
	planes, bands := grid.Size(middle), (first+tile-1)/tile
	parallel.For(threads, bands*planes, max(1, (1<<18)/(tile*last)), func(_, lo, hi int) {
		for job := lo; job < hi; job++ {
			top, plane, srcPlane := job/planes*tile, job%planes, 0
			for a, i := range slices.Backward(grid.Unravel(middle, plane)) {
				srcPlane = srcPlane*middle[a] + i
			}
			for left := 0; left < last; left += tile {
				for i := top; i < min(top+tile, first); i++ {
					row := dst[(i*planes+plane)*last:][left:min(left+tile, last)]
					for k := range row {
						row[k] = src[((left+k)*planes+srcPlane)*first+i]
					}
				}
			}
		}
	})
	return dst
}

// swapFirstAxes exchanges the first two axes of a row-major array of the given shape.
func swapFirstAxes(src []float64, shape []int) []float64 {
	dst, inner := memory.Floats(len(src)), len(src)/(shape[0]*shape[1])
	for i := range shape[0] {
		for j := range shape[1] {
			copy(dst[(j*shape[0]+i)*inner:][:inner], src[(i*shape[1]+j)*inner:])
		}
	}
	return dst
}

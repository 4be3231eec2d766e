package tiled

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/atomicfile"
)

// Source is a .npy file as a read-only Array, in the file's own order.
type Source struct {
	npy.Header
	// NaNOutside reads NaN as +Inf.
	NaNOutside bool
	// Unchanged fails if the file has been written to since it was opened.
	Unchanged func() error
	file      *os.File
}

// OpenSource reads the header of a .npy file and checks the file's length.
func OpenSource(path string) (*Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	s := &Source{file: file, Unchanged: atomicfile.Watch(file)}
	info, err := file.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("tiles need a regular file, which can be read out of order")
	}
	if err == nil {
		s.Header, err = npy.ReadHeader(file)
	}
	if err == nil {
		err = s.CheckSize(info.Size())
	}
	if err != nil {
		s.Release()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// Release closes the file.
func (s *Source) Release() { _ = s.file.Close() }

// Read implements Array.
func (s *Source) Read(values []float64, at int) error {
	err := s.ReadAt(s.file, values, int64(at))
	if s.NaNOutside {
		nanToOutside(values)
	}
	return err
}

// Write fails.
func (*Source) Write([]float64, int) error { return errors.ErrUnsupported }

// RowMajor returns the source itself or, if it is in Fortran order, a transposed
// copy in a scratch file that lasts until the device is closed.
func (d *Device) RowMajor(ctx context.Context, s *Source) (Array, error) {
	if !s.Fortran || len(s.Shape) < 2 {
		return s, nil
	}
	copied, err := NewScratch(d.folder, s.Len())
	if err != nil {
		return nil, err
	}
	d.held = append(d.held, copied)
	// The last axis is the file's slowest, so the file is a matrix whose columns are its lines.
	last := len(s.Shape) - 1
	n, others := s.Shape[last], slices.Clone(s.Shape[:last])
	slices.Reverse(others)
	lines := d.spare()
	width := len(lines) / n
	for first := 0; first < s.Len()/n; first += width {
		count := min(width, s.Len()/n-first)
		if err := cmp.Or(ctx.Err(), d.readLines(s, n, s.Len()/n, first, lines[:count*n])); err != nil {
			return nil, err
		}
		for k := range count {
			row := 0
			for a, i := range slices.Backward(grid.Unravel(others, first+k)) {
				row = row*others[a] + i
			}
			if err := copied.Write(lines[k*n:][:n], row*n); err != nil {
				return nil, err
			}
		}
	}
	return copied, nil
}

// Scan shows an array to visit in consecutive pieces, each of whole runs of unit values.
func Scan(ctx context.Context, a Array, unit int, visit func(values []float64, at int) error) error {
	const pieceLen = 1 << 17
	piece := make([]float64, min(max(pieceLen/unit, 1)*unit, a.Len()))
	for at := 0; at < a.Len(); at += len(piece) {
		values := piece[:min(len(piece), a.Len()-at)]
		if err := cmp.Or(ctx.Err(), a.Read(values, at)); err != nil {
			return err
		}
		if err := visit(values, at); err != nil {
			return err
		}
	}
	return nil
}

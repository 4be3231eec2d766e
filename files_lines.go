package fenchel

import (
	"context"
	"errors"
	"runtime"

	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/format/envi"
)

// Cube is what an ENVI header says besides the values and their axes. Its fields are:
//
//	Interleave  string   "bsq", "bil" or "bip"
//	BadBands    []bool   nil, or true for each node of the last axis that the bad band list rejects
//	ScaleFactor float64  the reflectance scale factor, or 0; it is not applied to the values
//
// It also holds the other entries, such as the map, for a result to inherit.
type Cube = envi.Header

// Samples says how a table held a labelled sample in each row or column. Its fields are:
//
//	Axis   int       the axis along which each sample runs: 1 for rows, 0 for columns
//	Labels []string  a name for each node of the other axis, which counts from 0
//
// It also holds the table's headers and other columns, for a result to inherit.
type Samples = format.Samples

func writeENVI(ctx context.Context, path string, d *Dataset) error {
	if d == nil || d.Grid == nil {
		return errors.New("an ENVI file holds a grid, and the dataset has none")
	}
	if err := d.Grid.internal().CheckLayout(); err != nil {
		return err
	}
	return format.WriteENVI(ctx, path, d.Grid.internal(), d.Cube, runtime.GOMAXPROCS(0))
}

package tiled

import (
	"context"
	"math"

	"example.org/fenchel/internal/geom/domain"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
)

// Function presents a row-major array on increasing axes to the transforms.
func (d *Device) Function(values Array, axes [][]float64) transform.Function {
	readLines := func(axis, first int, into []float64) error {
		return d.readLines(values, len(axes[axis]), grid.Size(grid.Shape(axes)[axis+1:]), first, into)
	}
	return transform.Function{Axes: axes, Values: values, Spare: d.spare, Read: values.Read, ReadLines: readLines}
}

// MaskOutside sets a 1-D or 2-D envelope to +Inf outside the hull of f's finite nodes.
func MaskOutside(ctx context.Context, envelope, f Array, axes [][]float64) error {
	x, y := []float64{0}, axes[len(axes)-1]
	if len(axes) == 2 {
		x = axes[0]
	}
	var finite []domain.Span
	err := Scan(ctx, f, len(y), func(rows []float64, _ int) error {
		for ; len(rows) > 0; rows = rows[len(y):] {
			finite = append(finite, domain.Finite(rows[:len(y)]))
		}
		return nil
	})
	if err != nil {
		return err
	}
	inside := domain.Hull(x, y, finite)
	return Scan(ctx, envelope, len(y), func(rows []float64, at int) error {
		for start := 0; start < len(rows); start += len(y) {
			inside[(at+start)/len(y)].Mask(rows[start:][:len(y)])
		}
		return envelope.Write(rows, at)
	})
}

// FirstBadValue names the first NaN or −Inf of a row-major array, or returns nil.
func FirstBadValue(ctx context.Context, f Array, axes [][]float64) error {
	return Scan(ctx, f, 1, func(values []float64, at int) error {
		for k, v := range values {
			if !(v >= -math.MaxFloat64) {
				return (&grid.Grid{Axes: axes}).BadValue(at+k, v)
			}
		}
		return nil
	})
}

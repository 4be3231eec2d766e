package fenchel

import (
	"context"
	"fmt"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

// ConjugateOptions configures [Engine.Conjugate]. The zero value estimates as many
// slopes as there are nodes.
type ConjugateOptions struct {
	// Slopes holds one strictly monotone list for each axis. Where it or an entry is
	// nil, slopes are spread evenly over the range in which the conjugate bends.
	Slopes [][]float64
	// DualShape is the number of estimated slopes on each axis; one entry serves
	// all. By default it is the grid's shape.
	DualShape []int
	// Concave asks for the concave conjugate, the minimum of s·x − f(x). +Inf still means outside the domain.
	Concave bool
	// Argmax asks for the maximisers, or with Concave the minimisers.
	Argmax bool
	// Into, if not nil, receives the values in place of a new array.
	Into     []float64
	Progress func(Progress)
}

// ConjugateResult is a Legendre–Fenchel transform.
type ConjugateResult struct {
	// Grid has the slopes as its axes.
	Grid *Grid
	// Argmax holds, for each slope, the position in the input's Values of a node
	// that attains the maximum. It is nil unless asked for.
	Argmax []int
	// Warnings say if only the end nodes of an axis attain the optimum, so that the other kind was probably meant.
	Warnings []Message
	// In [Engine.ConjugateAlong], these count the nodes with no value, and the lines that have only such nodes.
	SkippedNodes, EmptyLines int
	Report
}

// Conjugate returns the discrete Legendre–Fenchel transform
//
//	f*(s) = max over the nodes x of s·x − f(x),
//
// or with Concave the minimum, in time linear in the numbers of nodes and slopes.
func (e *Engine) Conjugate(ctx context.Context, g *Grid, options ConjugateOptions) (*ConjugateResult, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	shape := g.Shape()
	dualShape, err := options.dualShape(shape)
	if err != nil {
		return nil, err
	}
	primal, size := orientationOf(g.Axes, options.Concave), grid.Size(dualShape)
	if err := checkInto(options.Into, size, g.Values); err != nil {
		return nil, err
	}
	need, work := transform.ConjugateCost(shape, dualShape, options.Argmax)
	if !primal.isIdentity() {
		need += 8 * float64(len(g.Values))
	}
	if err := memory.Check("a conjugate onto "+grid.FormatShape(dualShape)+" slopes", need); err != nil {
		return nil, err
	}
	how, dual := options.internal(dualShape)
	result := &ConjugateResult{}
	moved := float64(grid.Size(shape)) + float64(grid.Size(dualShape))
	report, err := e.runner().RunTransform(ctx, work, moved, func(b backend.Backend, _ int) error {
		values := outputArray(options.Into, size)
		if options.Argmax {
			how.Argmax = make([]int, size)
		}
		f, star := primal.grid(g), &grid.Grid{Axes: how.Slopes, Values: values}
		if err := transform.ConjugateGrid(ctx, b, f, values, how); err != nil {
			return err
		}
		axes, err := transform.OnlyEndsAttain(ctx, transform.OnHost(f), transform.OnHost(star), transform.Rounding(b))
		if err != nil {
			return err
		}
		result.Warnings = options.otherKindWarnings(axes)
		dual.apply(values, dualShape)
		if options.Argmax {
			reverseAxes(how.Argmax, dualShape, dual.reversed)
			for at, node := range how.Argmax {
				how.Argmax[at] = primal.node(node, shape)
			}
		}
		result.Grid, result.Argmax = &Grid{Axes: dual.slopeAxes(how.Slopes), Values: values}, how.Argmax
		return nil
	})
	if err != nil {
		return nil, nameBadValue(err, g)
	}
	result.Report = Report(report)
	return result, nil
}

// dualShape checks the options and returns the result's shape.
func (o ConjugateOptions) dualShape(shape []int) ([]int, error) {
	dualShape, err := resolveDualShape(o.DualShape, shape)
	if err != nil || o.Slopes == nil {
		return dualShape, err
	}
	if len(o.Slopes) != len(shape) {
		return nil, fmt.Errorf("slopes are given for %d axes, and the grid has %d", len(o.Slopes), len(shape))
	}
	given := slices.Clone(o.Slopes)
	for a, slopes := range given {
		if slopes == nil {
			given[a] = []float64{0}
		} else {
			dualShape[a] = len(slopes)
		}
	}
	if err := grid.CheckAxes(given); err != nil {
		return nil, fmt.Errorf("slopes: %w", err)
	}
	return dualShape, nil
}

// internal returns the options with increasing slopes, and the way back to the caller's order.
// A concave conjugate is minus the convex one of −f at −s.
func (o ConjugateOptions) internal(dualShape []int) (transform.ConjugateOptions, orientation) {
	how := transform.ConjugateOptions{Slopes: make([][]float64, len(dualShape)), Progress: passProgress(o.Progress)}
	copy(how.Slopes, o.Slopes)
	for a, size := range dualShape {
		if how.Slopes[a] == nil {
			how.Slopes[a], how.Estimate[a] = make([]float64, size), true
		}
	}
	dual := orientationOf(how.Slopes, o.Concave)
	if o.Concave {
		for a := range dualShape {
			dual.reversed[a] = !dual.reversed[a] // negation turns an axis round
		}
	}
	how.Slopes = dual.slopeAxes(how.Slopes)
	return how, dual
}

// slopeAxes maps the axes of a conjugate, which are negated along with the function.
func (o orientation) slopeAxes(slopes [][]float64) [][]float64 {
	slopes = o.axes(slopes)
	for a := 0; o.negated && a < len(slopes); a++ {
		slopes[a] = slices.Clone(slopes[a])
		grid.NegateFinite(slopes[a])
	}
	return slopes
}

// otherKindWarnings has a warning for each axis on which only the end nodes attain the optimum.
func (o ConjugateOptions) otherKindWarnings(axes []int) (warnings []Message) {
	text := "only the end nodes of axis %s attain the maximum, so the nodes between them play no part; " +
		"for concave data you probably want %s"
	if o.Concave {
		text = "only the end nodes of axis %s attain the minimum, so the nodes between them play no part; " +
			"for convex data you probably want the conjugate without %s"
	}
	for _, axis := range axes {
		warnings = append(warnings, advice.Sprintf(text, grid.AxisName(axis), advice.Named("Concave")))
	}
	return warnings
}

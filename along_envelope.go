package fenchel

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/along"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// EnvelopeAlongOptions configures [Engine.EnvelopeAlong].
type EnvelopeAlongOptions struct {
	// Upper asks for the least concave function above each line: a spectrum's continuum.
	Upper bool
	// Skip, if not nil, has an entry for each node of the axis, and marks the bad bands that every line passes over.
	Skip []bool
	// These ask for the result's fields of the same names.
	Gap, Ratio, Contact, Tangents bool
	// Threshold is the largest gap that counts as contact; a negative one means 0. By default it is the
	// rounding error of the hull's edge at that node.
	Threshold float64
	// Into, if not nil, receives the envelopes in place of a new array.
	Into     []float64
	Progress func(Progress)
}

// EnvelopeAlongResult holds the envelope of each line. The read-outs are nil unless asked for, and those that are
// arrays are laid out as the values.
type EnvelopeAlongResult struct {
	// Grid shares the input's axes. It runs straight over skipped nodes, and is +Inf beyond a line's finite ones.
	Grid *Grid
	// Gap is |f − envelope|, and Ratio is f / envelope. Both are +Inf at a skipped node.
	// Ratio is 1 where the two are equal, and otherwise +Inf where the envelope is 0.
	Gap, Ratio []float64
	Contact    []bool
	// Tangents are in order of line, and then of x.
	Tangents []LineTangent
	// SkippedNodes counts the nodes with no value, and EmptyLines the lines that have only such nodes.
	SkippedNodes, EmptyLines int
	Warnings                 []Message
	Report
}

// LineTangent is a common tangent of one line of a grid. Its Nodes count along that line.
type LineTangent struct {
	// Line numbers the line, in row-major order of the other axes.
	Line int
	Tangent
	// MaxGap is the largest gap under the tangent, or 0 if no node there has a value, and Deepest is its coordinate.
	MaxGap, Deepest float64
}

// EnvelopeAlong returns the convex envelope of every line along an axis, counted from 0, each on its own.
// NaN and +Inf nodes are skipped, and a line that has no others is +Inf throughout.
func (e *Engine) EnvelopeAlong(
	ctx context.Context, g *Grid, axis int, options EnvelopeAlongOptions,
) (*EnvelopeAlongResult, error) {
	plan, err := planInMemory(g, axis)
	if err != nil {
		return nil, err
	}
	size := len(g.Values)
	if err := errors.Join(options.check(plan), checkInto(options.Into, size, g.Values)); err != nil {
		return nil, err
	}
	what := "the envelopes of a " + grid.FormatShape(g.Shape()) + " grid"
	if err := memory.Check(what, options.bytesPerNode()*float64(size)); err != nil {
		return nil, err
	}
	arrays := along.Outputs{Envelope: outputArray(options.Into, size)}
	if options.Gap {
		arrays.Gap = memory.Floats(size)
	}
	if options.Ratio {
		arrays.Ratio = memory.Floats(size)
	}
	if options.Contact {
		arrays.Contact = memory.Of[bool](size)
	}
	outputs := func([]float64) along.Outputs { return arrays }
	result, err := options.run(ctx, e, linesInMemory{g, arrays.Envelope}, plan, outputs, memory.Limit())
	if err != nil {
		return nil, err
	}
	result.Grid.Values = arrays.Envelope
	result.Gap, result.Ratio, result.Contact = arrays.Gap, arrays.Ratio, arrays.Contact
	return result, nil
}

func (o EnvelopeAlongOptions) check(plan linePlan) error {
	if o.Skip != nil && len(o.Skip) != plan.outLen {
		return advice.Errorf("%s has %d entries, and axis %s has %d nodes",
			advice.Named("Skip"), len(o.Skip), grid.AxisName(plan.axis), plan.outLen)
	}
	if math.IsNaN(o.Threshold) || math.IsInf(o.Threshold, 0) {
		return fmt.Errorf("the contact threshold is %v; it must be finite", o.Threshold)
	}
	return nil
}

// bytesPerNode counts the input too.
func (o EnvelopeAlongOptions) bytesPerNode() float64 {
	bytes := 16.0
	for _, wanted := range []bool{o.Gap, o.Ratio} {
		if wanted {
			bytes += 8
		}
	}
	if o.Contact {
		bytes++
	}
	return bytes
}

// tangentBytes is what a tangent takes, with room for the growth of its list.
const tangentBytes = 256

// run returns a result without its arrays. outputs says where a block's go, and the tangents may take room bytes.
func (o EnvelopeAlongOptions) run(
	ctx context.Context, e *Engine, source lineSource, plan linePlan,
	outputs func(out []float64) along.Outputs, room int64,
) (*EnvelopeAlongResult, error) {
	how := along.EnvelopeOptions{Upper: o.Upper, Tangents: o.Tangents, Skip: o.Skip, Threshold: o.Threshold}
	var result *EnvelopeAlongResult
	var notPositive int
	plan.progress = o.Progress
	report, err := source.run(ctx, e, plan, func(b backend.Backend, lines sweep) error {
		result, notPositive = &EnvelopeAlongResult{Grid: &Grid{Axes: plan.axes}}, 0
		return lines(plan.outLen, func(block along.Block, out []float64) error {
			found, err := along.Envelope(ctx, b, block, outputs(out), how)
			if err != nil {
				return err
			}
			if need := tangentBytes * float64(len(result.Tangents)+len(found.Tangents)); need > float64(room) {
				return advice.Errorf("%w; a larger %s leaves out the shallow ones",
					&memory.LimitError{What: "the list of tangents", Need: need, Limit: room},
					advice.Named("Threshold"))
			}
			for _, t := range found.Tangents {
				result.Tangents = append(result.Tangents, lineTangent(t, block.X))
			}
			result.SkippedNodes += found.SkippedNodes
			result.EmptyLines += found.EmptyLines
			notPositive += found.NotPositive
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	result.Report, result.Warnings = report, emptyGridWarning(result.EmptyLines, plan)
	if o.Ratio && !o.Upper {
		result.Warnings = append(result.Warnings, advice.Sprintf(
			"the ratio is to the lower envelope; continuum removal divides by the upper one, which %s gives",
			advice.Named("Upper")))
	}
	if notPositive > 0 {
		result.Warnings = append(result.Warnings, advice.Sprintf(
			"the envelope is 0 or less at %d of the nodes that it does not touch, so the ratio means little there; "+
				"%s gives the difference", notPositive, advice.Named("Gap")))
	}
	return result, nil
}

func emptyGridWarning(emptyLines int, plan linePlan) []Message {
	if emptyLines < plan.lineCount() {
		return nil
	}
	return []Message{advice.Sprintf("no line has a finite value, so the whole result is empty")}
}

func lineTangent(t along.Tangent, x []float64) LineTangent {
	ends := [2]float64{x[t.Nodes[0]], x[t.Nodes[1]]}
	slope := (t.F[1] - t.F[0]) / (ends[1] - ends[0])
	return LineTangent{
		Line: t.Line, MaxGap: t.MaxGap, Deepest: x[t.Deepest],
		Tangent: Tangent{Nodes: t.Nodes, X: ends, F: t.F, Slope: slope, Intercept: t.F[0] - slope*ends[0]},
	}
}

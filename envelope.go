package fenchel

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

// Method is a way to compute a convex envelope.
type Method string

// All methods but Exact are double transforms: lower bounds that tighten as the dual grid grows.
const (
	// Exact is the lower convex hull of the finite nodes, to rounding.
	Exact Method = "exact"
	// Standard discretises the slopes of every axis.
	Standard Method = "standard"
	// Modified leaves the slopes of the last axis continuous; it is faster and closer.
	Modified Method = "modified"
	// Symmetric is the maximum of Modified over each choice of continuous axis.
	Symmetric Method = "symmetric"
)

// EnvelopeOptions configures [Engine.Envelope].
type EnvelopeOptions struct {
	// Method is by default Exact, but Symmetric if Dual is set. It is also Symmetric, with a warning, for
	// 3-D grids of more than 256³ nodes, 4-D ones of more than 2²¹ (about 38⁴), and those for which Exact runs out of
	// memory; unless Hull is set, which needs Exact anyway.
	Method Method
	// Dual chooses the slopes of a double transform.
	Dual DualGrid
	// Upper asks for the least concave function above f. +Inf still means outside the domain.
	Upper bool

	// These ask for the result's fields of the same names. Regions implies Contact.
	Gap, Contact, Gradient, Regions, Hull bool
	// Threshold is the largest gap that counts as contact; a negative one means 0. By
	// default it is 0 for Exact, and for a double transform 1/1000 of the largest gap.
	Threshold float64
	// Closing fills gaps in the contact set that are up to 2·Closing nodes wide; a negative
	// one means 0. By default it is 0 for Exact and 1 for a double transform.
	Closing int

	// Into, if not nil, receives the values in place of a new array.
	Into     []float64
	Progress func(Progress)
}

// EnvelopeResult is a convex envelope. The read-outs are nil unless asked for, and
// those that are arrays are laid out as the values.
type EnvelopeResult struct {
	// Grid shares the input's axes. With Exact, a node in contact has f's value bit for bit.
	Grid   *Grid
	Method Method

	// Gap is |f − envelope|, and +Inf where f is.
	Gap []float64
	// Contact marks the nodes where the envelope touches f, as decided by Threshold and Closing.
	// For a double transform it also has the regions in which the exact envelope touches f throughout.
	Contact []bool
	// Threshold and Closing are those that Contact was found with.
	Threshold float64
	Closing   int
	// Gradient holds a subgradient of the envelope at each node (a supergradient, if Upper),
	// with the components of a node side by side, and NaN where the envelope is +Inf. For a double
	// transform in 3-D and 4-D it holds central differences, which at a kink may not be a subgradient.
	Gradient []float64
	// Regions lists the connected sets of nodes out of contact, largest first.
	Regions []Region
	// Tangents comes with the Regions of a 1-D grid, in order of x.
	Tangents []Tangent
	// Hull is the exact hull, whatever the method.
	Hull *Hull

	// Warnings say why the method is not Exact, and what in the data spoils a double transform.
	Warnings []Message
	// Stages says which part of the work ran where.
	Stages []Stage
	Report
}

// Stage is a part of a computation, and the backend, "cpu" or "gpu", that it ran on.
type Stage struct {
	Name, Backend string
}

// Envelope returns the greatest convex function below g, at g's nodes. It is +Inf outside the
// convex hull of the finite nodes, but for a double transform in 3-D and 4-D.
func (e *Engine) Envelope(ctx context.Context, g *Grid, options EnvelopeOptions) (*EnvelopeResult, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	shape := g.Shape()
	if options.Method != "" {
		return e.envelopeBy(ctx, g, options)
	}
	var reason Message
	switch {
	case !options.Dual.isZero():
		options.Method = Symmetric
		return e.envelopeBy(ctx, g, options)
	case options.wouldBeExact(shape):
		options.Method = Exact
		result, err := e.envelopeBy(ctx, g, options)
		if len(shape) <= 2 || options.Hull || !errors.As(err, new(*memory.LimitError)) {
			return result, err
		}
		reason = advice.Sprintf("with the exact method, %v; so this is the symmetric method's bound", err)
	default:
		reason = beyondDefaultExact(shape)
	}
	options.Method = Symmetric
	result, err := e.envelopeBy(ctx, g, options)
	if err != nil {
		return nil, err
	}
	result.Warnings = slices.Insert(result.Warnings, 0, reason)
	return result, nil
}

// wouldBeExact reports whether [Engine.Envelope] takes the exact method, if that fits in memory.
func (o EnvelopeOptions) wouldBeExact(shape []int) bool {
	if o.Method != "" {
		return o.Method == Exact && o.Dual.isZero()
	}
	return o.Dual.isZero() && (o.Hull || grid.Size(shape) <= defaultExactNodes(shape))
}

func beyondDefaultExact(shape []int) Message {
	return advice.Sprintf("a %d-D grid of more than %d nodes gets the symmetric method's bound by default; "+
		"%s takes longer, and gives the envelope itself",
		len(shape), defaultExactNodes(shape), advice.Named("Method").To(Exact))
}

// envelopeBy is Envelope for a grid that is laid out well, with the method chosen.
func (e *Engine) envelopeBy(ctx context.Context, g *Grid, options EnvelopeOptions) (*EnvelopeResult, error) {
	job, err := newEnvelopeJob(g, options)
	if err != nil {
		return nil, err
	}
	var result *EnvelopeResult
	moved := 2 * float64(len(g.Values))
	report, err := e.runner().RunTransform(ctx, job.work, moved, func(b backend.Backend, threads int) (err error) {
		result, err = job.run(ctx, b, threads)
		return err
	})
	if err != nil {
		return nil, nameBadValue(err, g)
	}
	result.Report = Report(report)
	if report.Backend != result.Stages[0].Backend { // the GPU had nothing to do
		host, err := e.runner().RunOnCPU(ctx, func(backend.Backend, int) error { return nil })
		if err != nil {
			return nil, err
		}
		result.Backend, result.Device = host.Backend, host.Device
	}
	return result, nil
}

// envelopeJob is a checked request, with its method chosen.
type envelopeJob struct {
	EnvelopeOptions
	input  *Grid
	view   orientation
	double transform.EnvelopeOptions
	// work stays 0 for Exact, which gains nothing from a GPU and uses one only if required to.
	work float64
	// spare is scratch that is no longer needed, of one number a node.
	spare []float64
	// exactValues is the exact envelope in the algorithms' orientation, if a double transform has needed it.
	exactValues []float64
}

func newEnvelopeJob(g *Grid, options EnvelopeOptions) (*envelopeJob, error) {
	shape := g.Shape()
	if err := errors.Join(checkInto(options.Into, len(g.Values), g.Values), options.checkReadouts()); err != nil {
		return nil, err
	}
	j := &envelopeJob{EnvelopeOptions: options, input: g, view: orientationOf(g.Axes, options.Upper)}
	var need float64
	var err error
	switch j.Method {
	case Exact:
		need, err = exactCost(shape, j.needsFacets()), checkExactSize(shape)
		if !j.Dual.isZero() {
			err = errors.New("the exact method has no dual grid; " +
				"drop it, or choose the standard, modified or symmetric method")
		}
	case Standard, Modified, Symmetric:
		j.double, err = j.Dual.transformOptions(j.Method, shape, j.Upper)
		if err == nil {
			need, j.work = j.double.Cost(shape)
		}
		if err == nil && j.needsFacets() {
			need, err = need+exactCost(shape, true), checkExactSize(shape)
		}
	default:
		err = fmt.Errorf("method %q is not exact, standard, modified or symmetric", j.Method)
	}
	if err != nil {
		return nil, err
	}
	return j, j.checkMemory(need)
}

// checkMemory adds the read-outs, and a reoriented copy of the input, to what a method needs.
func (j *envelopeJob) checkMemory(need float64) error {
	shape := j.input.Shape()
	if !j.view.isIdentity() {
		need += reorientedBytes(shape)
	}
	return memory.Check("the envelope of a "+grid.FormatShape(shape)+" grid", need+j.readoutBytes(shape))
}

func (j *envelopeJob) needsFacets() bool { return j.Hull || j.Gradient && len(j.input.Axes) <= 2 }

func (j *envelopeJob) run(ctx context.Context, b backend.Backend, threads int) (*EnvelopeResult, error) {
	f, values := j.view.grid(j.input), outputArray(j.Into, len(j.input.Values))
	result := &EnvelopeResult{Grid: &Grid{Axes: j.input.Axes, Values: values}, Method: j.Method}
	compute := j.doubleTransform
	if j.Method == Exact {
		compute = j.exactHull
	}
	if err := compute(ctx, b, threads, f, result); err != nil {
		return nil, err
	}
	j.view.apply(values, j.input.Shape())
	if err := j.readOut(ctx, f, result, threads); err != nil {
		return nil, err
	}
	return result, ctx.Err()
}

package fenchel

import (
	"context"
	"errors"
	"fmt"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/envelope/exact"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

// Method is a way to compute a convex envelope.
type Method string

// All methods but Exact are double transforms: lower bounds that tighten as the dual grid grows.
const (
	// Exact is the lower convex hull of the finite nodes, to rounding. It takes 1-D and 2-D grids.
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
	// Method is by default Exact, but Symmetric in 3-D and 4-D or if Dual is set.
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
	Contact []bool
	// Threshold and Closing are those that Contact was found with.
	Threshold float64
	Closing   int
	// Gradient holds a subgradient of the envelope at each node (a supergradient, if Upper),
	// with the components of a node side by side, and NaN where the envelope is +Inf. In
	// 3-D and 4-D it holds central differences, which at a kink may not be a subgradient.
	Gradient []float64
	// Regions lists the connected sets of nodes out of contact, largest first.
	Regions []Region
	// Tangents comes with the Regions of a 1-D grid, in order of x.
	Tangents []Tangent
	// Hull is the exact hull of a 1-D or 2-D grid, whatever the method.
	Hull *Hull

	// Stages says which part of the work ran where.
	Stages []Stage
	Report
}

// Stage is a part of a computation, and the backend, "cpu" or "gpu", that it ran on.
type Stage struct {
	Name, Backend string
}

// Envelope returns the greatest convex function below g, at g's nodes. In 1-D and 2-D
// it is +Inf outside the convex hull of the finite nodes.
func (e *Engine) Envelope(ctx context.Context, g *Grid, options EnvelopeOptions) (*EnvelopeResult, error) {
	job, err := newEnvelopeJob(g, options)
	if err != nil {
		return nil, err
	}
	var result *EnvelopeResult
	report, err := e.runner().Run(ctx, job.work, func(b backend.Backend, threads int) (err error) {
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
}

func newEnvelopeJob(g *Grid, options EnvelopeOptions) (*envelopeJob, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return nil, err
	}
	shape := g.Shape()
	if err := errors.Join(checkInto(options.Into, len(g.Values), g.Values), options.checkReadouts(shape)); err != nil {
		return nil, err
	}
	j := &envelopeJob{EnvelopeOptions: options, input: g, view: orientationOf(g.Axes, options.Upper)}
	if j.Method == "" {
		j.Method = Exact
		if len(shape) > 2 || !j.Dual.isZero() {
			j.Method = Symmetric
		}
	}
	var need float64
	var err error
	switch j.Method {
	case Exact:
		need, err = exact.Cost(shape, j.needsFacets()), exact.CheckSize(shape)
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
			need, err = need+exact.Cost(shape, true), exact.CheckSize(shape)
		}
	default:
		err = fmt.Errorf("method %q is not exact, standard, modified or symmetric", j.Method)
	}
	if err != nil {
		return nil, err
	}
	if !j.view.isIdentity() {
		need += 8 * float64(len(g.Values))
	}
	return j, memory.Check("the envelope of a "+grid.FormatShape(shape)+" grid", need+j.readoutBytes(shape))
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
	j.readOut(result, threads)
	return result, ctx.Err()
}

func (j *envelopeJob) exactHull(ctx context.Context, b backend.Backend, threads int, f *grid.Grid,
	result *EnvelopeResult) error {
	how := exact.Options{Threads: threads, KeepHull: j.needsFacets(), Progress: passProgress(j.Progress)}
	if b.Info().Kind == backend.GPU {
		how.Device = b
	}
	found, err := exact.Envelope(ctx, f, result.Grid.Values, how)
	if err != nil {
		return err
	}
	if found.UsedDevice {
		result.Stages = []Stage{{"transform pass that cuts the strips", backend.GPU}}
	}
	result.Stages = append(result.Stages, Stage{"exact hull", backend.CPU})
	if j.Gradient {
		result.Gradient = j.gradients(found.Hull, threads)
	}
	if j.Hull {
		result.Hull = &Hull{found.Hull, j.input, j.view}
	}
	return nil
}

func (j *envelopeJob) doubleTransform(ctx context.Context, b backend.Backend, threads int, f *grid.Grid,
	result *EnvelopeResult) error {
	how := j.double
	how.Threads, how.Progress = threads, passProgress(j.Progress)
	if err := transform.EnvelopeGrid(ctx, b, f, result.Grid.Values, how); err != nil {
		return err
	}
	result.Stages = []Stage{{"double transform", b.Info().Kind}}
	hullOf := func(values []float64) (*exact.Hull, error) {
		g := &grid.Grid{Axes: f.Axes, Values: values}
		found, err := exact.Envelope(ctx, g, memory.Floats(len(values)),
			exact.Options{Threads: threads, KeepHull: true})
		return found.Hull, err
	}
	if j.Gradient && j.needsFacets() {
		hull, err := hullOf(result.Grid.Values) // a double transform is convex, so it is its own hull
		if err != nil {
			return err
		}
		result.Gradient = j.gradients(hull, threads)
	}
	if j.Hull {
		hull, err := hullOf(f.Values)
		if err != nil {
			return err
		}
		result.Hull = &Hull{hull, j.input, j.view}
	}
	return nil
}

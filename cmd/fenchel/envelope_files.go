package main

import (
	"cmp"
	"context"

	"example.org/fenchel"
	"example.org/fenchel/internal/envelope/exact"
	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

// doubleTransformBytes bounds a double transform's memory in one piece. The values are
// not read yet, so it allows for the tails of slopes that +Inf nodes bring.
func (c *envelopeCommand) doubleTransformBytes(shape []int) float64 {
	how := transform.EnvelopeOptions{Method: transform.Symmetric}
	if c.method == string(fenchel.Standard) {
		how.Method = transform.Standard
	}
	dualShape, _ := c.dual.shape.expand("dual-grid", len(shape)) // a mistake is reported with the other options
	if len(dualShape) != len(shape) {
		dualShape = shape
	}
	for _, size := range dualShape {
		how.Dual.Size = append(how.Dual.Size, transform.WithTails(size))
	}
	bytes, _ := how.Cost(shape)
	return bytes + reorientedBytes(shape)
}

// tryTiles runs the job in tiles if --memory or the size of the grid calls for it.
func (c *envelopeCommand) tryTiles(ctx context.Context, args []string) (done bool, err error) {
	shape, obstacle := c.tiles.peek(args), ""
	var need float64
	if shape != nil {
		need = c.doubleTransformBytes(shape)
	}
	wouldBeExact := shape != nil && len(shape) <= 2 && cmp.Or(c.method, string(fenchel.Exact)) == string(fenchel.Exact) && c.dual.given() == ""
	if wouldBeExact {
		if need = exact.Cost(shape, c.readsOut()) + reorientedBytes(shape) + tiled.ProgramBytes; need <= c.tiles.limit() && !c.readsOut() {
			return false, nil
		}
	}
	switch {
	case c.readsOut():
		obstacle = "there are no read-outs such as --regions or --at"
	case c.method == string(fenchel.Exact):
		obstacle = "--method must be standard, modified or symmetric"
	}
	if !c.tiles.wanted(need, obstacle) {
		return false, c.tiles.refuse(obstacle)
	}
	if wouldBeExact {
		c.warnf("the exact method needs %s of memory, so this is the symmetric method's lower bound", memory.Format(need))
	}
	options, err := c.options(len(shape))
	if err != nil {
		return false, err
	}
	options.Method = cmp.Or(options.Method, fenchel.Symmetric)
	result, err := c.tiles.run(args, func(job fenchel.FileJob) (*fenchel.FileResult, error) {
		return c.engine.EnvelopeFile(ctx, job, options)
	})
	if err != nil {
		return false, err
	}
	c.report.computed(result.Report)
	c.reportMethod(&fenchel.EnvelopeResult{
		Grid: &fenchel.Grid{Axes: result.Axes}, Method: options.Method, Report: result.Report,
		Stages: []fenchel.Stage{{Name: "double transform", Backend: result.Backend}},
	})
	return true, nil
}

// tryMapped follows tryTiles, which has looked at INPUT.
func (c *envelopeCommand) tryMapped(ctx context.Context, args []string) (done bool, err error) {
	if !c.tiles.mapsWell() || c.readsOut() || c.dual.shard.Count > 0 {
		return false, nil
	}
	options, err := c.options(len(c.tiles.shape))
	if err != nil {
		return false, err
	}
	return c.tiles.runMapped(args[0], func(g *fenchel.Grid, into []float64) error {
		options.Into = into
		result, err := c.engine.Envelope(ctx, g, options)
		if err == nil {
			c.report.computed(result.Report)
			c.reportMethod(result)
		}
		return err
	})
}

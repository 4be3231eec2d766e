package main

import (
	"cmp"
	"context"

	"example.org/fenchel"
	"example.org/fenchel/internal/exact"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/memory"
	"example.org/fenchel/internal/tiled"
)

// doubleTransformGrids bounds a double transform's memory in one piece, in grids:
// input, output, a work array with its tails, and a reoriented copy.
const doubleTransformGrids = 4.25

// tryTiles runs the job in tiles if --memory or the size of the grid calls for it.
func (c *envelopeCommand) tryTiles(ctx context.Context, args []string) (done bool, err error) {
	shape, obstacle := c.tiles.peek(args), ""
	nodes := float64(grid.Size(shape))
	need := 8 * doubleTransformGrids * nodes
	wouldBeExact := shape != nil && len(shape) <= 2 && cmp.Or(c.method, string(fenchel.Exact)) == string(fenchel.Exact) && c.dual.given() == ""
	if wouldBeExact {
		if need = exact.Cost(shape, c.readsOut()) + 8*nodes + tiled.ProgramBytes; need <= c.tiles.limit() && !c.readsOut() {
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

package fenchel

import (
	"context"
	"errors"
	"fmt"

	"example.org/fenchel/internal/along"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// sweep shows every line of an array to visit, a block at a time, with room for results of outLen nodes a line.
// With an outLen of 0 it only reads.
type sweep func(outLen int, visit func(b along.Block, out []float64) error) error

// lineTask is the work of one attempt, on one backend, at all the lines of a grid.
type lineTask func(b backend.Backend, lines sweep) error

// lineSource is a grid, in memory or in a file, whose lines along one axis are separate problems.
type lineSource interface {
	// run lets a task see the grid in one orientation, and stores its results from another.
	run(ctx context.Context, e *Engine, plan linePlan, task lineTask) (Report, error)
}

// linePlan says how a task meets the grid.
type linePlan struct {
	axes          [][]float64
	axis, outLen  int
	view, outView orientation
	// work is the size of the task for the choice of backend, and hostOnly says that it has no part for a GPU.
	work     float64
	hostOnly bool
	// progress, if not nil, hears of each finished block.
	progress func(Progress)
}

func newLinePlan(axes [][]float64, axis int) (linePlan, error) {
	if axis < 0 || axis >= len(axes) {
		return linePlan{}, fmt.Errorf("there is no axis %d: the grid has %d, counted from 0", axis, len(axes))
	}
	return linePlan{axes: axes, axis: axis, outLen: len(axes[axis]), work: float64(grid.Size(grid.Shape(axes)))}, nil
}

// lines describes the whole array, as the task sees it.
func (p linePlan) lines() backend.Lines {
	shape := grid.Shape(p.axes)
	x := p.view.axes(p.axes)[p.axis]
	return backend.Lines{Outer: grid.Size(shape[:p.axis]), Inner: grid.Size(shape[p.axis+1:]), X: x}
}

func (p linePlan) lineCount() int { return grid.Size(grid.Shape(p.axes)) / len(p.axes[p.axis]) }

func (p linePlan) outShape() []int {
	shape := grid.Shape(p.axes)
	shape[p.axis] = p.outLen
	return shape
}

func (p linePlan) report(linesDone int) {
	if p.progress != nil {
		p.progress(Progress{Done: linesDone, Total: p.lineCount()})
	}
}

// describeNode names a node, given its position as the task sees it.
func (p linePlan) describeNode(node int) string {
	return (&grid.Grid{Axes: p.axes}).DescribeNode(p.view.node(node, grid.Shape(p.axes)))
}

// runJob runs a job on the plan's backend, and names the node of a bad value.
func (p linePlan) runJob(ctx context.Context, e *Engine, job func(backend.Backend, int) error) (Report, error) {
	run := func() (Report, error) {
		if p.hostOnly {
			report, err := e.runner().RunOnCPU(ctx, job)
			return Report(report), err
		}
		report, err := e.runner().RunTransform(ctx, p.work, 2*p.work, job)
		return Report(report), err
	}
	report, err := run()
	if bad, ok := errors.AsType[*along.BadValue](err); ok {
		if p.view.negated {
			value := []float64{bad.Value}
			grid.NegateFinite(value)
			bad.Value = value[0]
		}
		err = fmt.Errorf("%s %w", p.describeNode(bad.Node), bad)
	}
	return report, err
}

// linesInMemory is a grid that is one block, and the array for its results.
type linesInMemory struct {
	g   *Grid
	out []float64
}

// planInMemory checks a grid and an axis.
func planInMemory(g *Grid, axis int) (linePlan, error) {
	if err := g.internal().CheckLayout(); err != nil {
		return linePlan{}, err
	}
	return newLinePlan(g.Axes, axis)
}

func (m linesInMemory) run(ctx context.Context, e *Engine, plan linePlan, task lineTask) (Report, error) {
	return plan.runJob(ctx, e, func(b backend.Backend, threads int) error {
		block := along.Block{
			Lines: plan.lines(), Values: plan.view.grid(m.g).Values, Scratch: !plan.view.isIdentity(), Threads: threads,
		}
		block.ArrayInner = block.Inner
		err := task(b, func(_ int, visit func(along.Block, []float64) error) error { return visit(block, m.out) })
		if err == nil {
			plan.outView.apply(m.out, plan.outShape())
			plan.report(plan.lineCount())
		}
		return err
	})
}

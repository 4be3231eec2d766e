package main

import (
	"context"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
)

// tryFileJob runs from file to file, mapped or in tiles, if that is the library's route for this job.
func (c *envelopeCommand) tryFileJob(ctx context.Context, args []string) (done bool, err error) {
	if c.wantsRows() {
		return false, c.checkPointFlags()
	}
	var options fenchel.EnvelopeOptions
	shape := c.tiles.Peek(args)
	if shape != nil {
		options, err = c.options(len(shape))
		if err != nil {
			return false, err
		}
		options.Contact, options.Regions = c.contact, c.regions // without what only --plot needs
	}
	task := cli.FileTask{
		Exact: len(shape) == 2 && (c.method == "" || c.method == string(fenchel.Exact)) && c.dual.given() == "" &&
			(c.regions || c.OutputExtension() == ".npz" || c.OutputExtension() == ".npy"),
		Route: func(job fenchel.FileJob) (fenchel.Route, error) {
			c.dropDefaultGradient(job, &options)
			return job.EnvelopeRoute(options)
		},
		Compute: func(job fenchel.FileJob) (*fenchel.FileResult, error) {
			return c.Engine.EnvelopeFile(ctx, job, options)
		},
		Describe: func(result *fenchel.FileResult) {
			c.Report.Computed(result.Report)
			summary := &fenchel.EnvelopeResult{
				Grid: &fenchel.Grid{Axes: result.Axes}, Method: result.Method,
				Regions: result.Regions, Threshold: result.Threshold, Closing: result.Closing,
				Stages: result.Stages, Warnings: result.Warnings, Report: result.Report,
			}
			if c.contact || c.regions {
				summary.Contact = []bool{} // found, but not held
			}
			c.reportMethod(summary)
			if c.regions {
				c.reportRegions(summary)
			}
		},
	}
	switch {
	case task.Exact || shape == nil:
	case c.readsOut():
		task.Obstacle = "only the exact method, on a 2-D grid, has read-outs such as --regions"
	case c.method == string(fenchel.Exact) && len(shape) != 2:
		task.Obstacle = "the exact method takes only 2-D grids"
	}
	return c.tiles.Run(task)
}

// dropDefaultGradient leaves out the gradient that a .npz file gets unasked, if the job fits only without it.
func (c *envelopeCommand) dropDefaultGradient(job fenchel.FileJob, options *fenchel.EnvelopeOptions) {
	if !c.gradient || c.flags.Changed("gradient") {
		return
	}
	without := *options
	without.Gradient = false
	_, refusal := job.EnvelopeRoute(*options)
	route, err := job.EnvelopeRoute(without)
	if err == nil && (refusal != nil || route == fenchel.InTiles) {
		*options, c.gradient = without, false
		c.Warnf("the gradient does not fit in memory, so the .npz file has none")
	}
}

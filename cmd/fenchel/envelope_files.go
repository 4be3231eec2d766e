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
	if shape := c.tiles.Peek(args); shape != nil {
		options, err = c.options(len(shape))
		if err != nil {
			return false, err
		}
		options.Contact, options.Regions = c.contact, c.regions // without what only --plot needs
	}
	task := cli.FileTask{
		Route: func(job fenchel.FileJob) (fenchel.Route, error) { return job.EnvelopeRoute(options) },
		Compute: func(job fenchel.FileJob) (*fenchel.FileResult, error) {
			return c.Engine.EnvelopeFile(ctx, job, options)
		},
		Describe: func(result *fenchel.FileResult) {
			c.Report.Computed(result.Report)
			c.reportMethod(&fenchel.EnvelopeResult{
				Grid: &fenchel.Grid{Axes: result.Axes}, Method: result.Method,
				Stages: result.Stages, Warnings: result.Warnings, Report: result.Report,
			})
		},
	}
	switch {
	case c.readsOut():
		task.Obstacle = "there are no read-outs such as --regions or --at"
	case c.method == string(fenchel.Exact):
		task.Obstacle = "--method must be standard, modified or symmetric"
	}
	return c.tiles.Run(task)
}

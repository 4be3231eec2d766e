package worker

import (
	"context"

	"example.org/fenchel"
)

// fitArguments have a Grid, or Points and Values.
type fitArguments struct {
	Grid     gridArgument
	Points   pointColumns
	Values   []float64
	Options  fenchel.FitOptions
	Gradient bool
}

type fitReply struct {
	Values []float64
	Slopes [][]float64
	fenchel.FitResult
}

// reply leaves out of a result what Python has no use for. slopes is called if they were asked for.
func (a *fitArguments) reply(
	c *call, result fenchel.FitResult, values []float64, slopes func(context.Context) ([][]float64, error),
) (any, error) {
	reply := fitReply{Values: values, FitResult: result}
	reply.Grid, reply.History = nil, nil
	var err error
	if a.Gradient {
		reply.Slopes, err = slopes(c.ctx)
	}
	return reply, err
}

func fitAlong(c *call, g *fenchel.Grid, a *fitArguments) (any, error) {
	result, err := c.engine.FitAlong(c.ctx, g, *a.Grid.Along, a.Options)
	if err != nil {
		return nil, err
	}
	values := result.Grid.Values
	result.Grid = nil
	return struct {
		Values []float64
		*fenchel.FitAlongResult
	}{values, result}, nil
}

type predictArguments struct {
	Model fenchel.FitModel
	At    pointColumns
}

func init() {
	register("fit", func(c *call, a *fitArguments) (any, error) {
		g, err := a.Grid.grid()
		if err != nil {
			return nil, err
		}
		if a.Grid.Along != nil {
			return fitAlong(c, g, a)
		}
		result, err := c.engine.Fit(c.ctx, g, a.Options)
		if err != nil {
			return nil, err
		}
		return a.reply(c, *result, result.Grid.Values, result.Slopes)
	})
	register("fit_points", func(c *call, a *fitArguments) (any, error) {
		result, err := c.engine.FitPoints(c.ctx, a.Points.columns(), a.Values, a.Options)
		if err != nil {
			return nil, err
		}
		return a.reply(c, result.FitResult, result.Values, result.Slopes)
	})
	register("predict", func(c *call, a *predictArguments) (any, error) {
		return a.Model.Predict(c.ctx, a.At.columns())
	})
}

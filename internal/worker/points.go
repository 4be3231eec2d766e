package worker

import "example.org/fenchel"

func init() { register("envelope_points", envelopePoints) }

type pointsArguments struct {
	Points, At pointColumns
	Values     []float64
	Options    fenchel.PointOptions
}

func envelopePoints(c *call, a *pointsArguments) (any, error) {
	result, err := c.engine.EnvelopePoints(c.ctx, a.Points.columns(), a.Values, a.Options)
	if err != nil {
		return nil, err
	}
	reply := struct {
		fenchel.PointValues
		Gap      []float64
		Contact  []bool
		Span     int
		Tangents *tangentTable
		At       *fenchel.PointValues
		Warnings []fenchel.Message
		fenchel.Report
	}{
		PointValues: result.PointValues, Gap: result.Gap, Contact: result.Contact, Span: result.Span,
		Warnings: result.Warnings, Report: result.Report,
	}
	if a.Points.Dims == 1 {
		reply.Tangents = tangentsOfOneLine(result.Tangents)
	}
	if a.At.Values != nil {
		options := fenchel.PointOptions{Gradient: true, Parts: true, Progress: a.Options.Progress}
		reply.At, err = c.engine.EnvelopeAt(c.ctx, result.Hull, a.At.columns(), options)
	}
	return reply, blame("at", err)
}

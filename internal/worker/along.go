package worker

import "example.org/fenchel"

func init() { register("envelope_along", envelopeAlong) }

type alongArguments struct {
	Grid    gridArgument
	Options fenchel.EnvelopeAlongOptions
}

func envelopeAlong(c *call, a *alongArguments) (any, error) {
	g, err := a.Grid.grid()
	if err != nil {
		return nil, err
	}
	a.Options.Into = c.into(len(g.Values))
	result, err := c.engine.EnvelopeAlong(c.ctx, g, *a.Grid.Along, a.Options)
	if err != nil {
		return nil, err
	}
	var tangents *tangentTable
	if a.Options.Tangents {
		tangents = newTangentTable()
		for _, t := range result.Tangents {
			tangents.add(t.Line, t.Tangent)
		}
	}
	return struct {
		Values, Gap, Ratio []float64
		Contact            []bool
		Tangents           *tangentTable
		Method             fenchel.Method
		Warnings           []fenchel.Message
		fenchel.Report
	}{
		result.Grid.Values, result.Gap, result.Ratio, result.Contact, tangents, fenchel.Exact,
		result.Warnings, result.Report,
	}, nil
}

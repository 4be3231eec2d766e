package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/cli"
)

// listedRegions is how many regions the summary for people names; --json has them all.
const listedRegions = 10

func (c *envelopeCommand) reportMethod(result *fenchel.EnvelopeResult) {
	for _, warning := range result.Warnings {
		c.Warnf("%s", warning)
	}
	envelope, bound := "convex envelope", "a lower bound"
	if c.upper {
		envelope, bound = "concave envelope", "an upper bound"
	}
	if result.Method == fenchel.Exact {
		c.Report.Linef("exact %s", envelope)
	} else {
		c.Report.Linef("%s double transform: %s on the %s", result.Method, bound, envelope)
	}
	c.Report.Set("method", result.Method)
	c.Report.Set("exact", result.Method == fenchel.Exact)
	c.Report.Set("upper", c.upper)
	c.Report.Set("shape", result.Grid.Shape())

	var stages []cli.Object
	var places []string
	for _, stage := range result.Stages {
		stages = append(stages, cli.Object{{"name", stage.Name}, {"backend", stage.Backend}})
		places = append(places, stage.Name+" on the "+strings.ToUpper(stage.Backend))
	}
	c.Report.Set("stages", stages)
	if result.Backend == backend.GPU {
		c.Report.Linef("%s", strings.Join(places, "; "))
	} else if c.flags.Lookup("backend").Value.String() == backend.GPU {
		c.Report.Linef("this grid's exact hull has no part for the GPU")
	}

	if result.Contact != nil {
		c.Report.Set("threshold", result.Threshold)
		c.Report.Set("closing", result.Closing)
		if result.Threshold > 0 || result.Closing > 0 {
			c.Report.Linef("contact means a gap of at most %.3g, with a closing of %d",
				result.Threshold, result.Closing)
		}
	}
	if c.gradient && len(result.Grid.Axes) > 2 && result.Method != fenchel.Exact {
		c.Report.Linef("the gradient is by central differences")
	}
}

func (c *envelopeCommand) reportRegions(result *fenchel.EnvelopeResult) {
	dims, kind := len(result.Grid.Axes), "non-convex region"
	if c.upper {
		kind = "non-concave region"
	}
	if len(result.Regions) != 1 {
		kind += "s"
	}
	c.Report.Linef("%d %s", len(result.Regions), kind)
	measure := [...]string{"length", "area", "volume", "volume"}[dims-1]
	var regions []cli.Object
	for k, r := range result.Regions {
		regions = append(regions, regionObject(r))
		if k < listedRegions {
			c.Report.Linef("  %s %.6g, largest gap %.6g at %s; from %s to %s",
				measure, r.Area, r.MaxGap, cli.FormatPlace(r.Deepest), cli.FormatPlace(r.Lo), cli.FormatPlace(r.Hi))
		}
	}
	if more := len(regions) - listedRegions; more > 0 {
		c.Report.Linef("  and %d smaller ones, which --json lists", more)
	}
	c.Report.Set("regions", regions)
	if dims > 1 {
		return
	}
	var tangents []cli.Object
	for _, t := range result.Tangents {
		tangents = append(tangents, cli.Object{
			{"x", t.X}, {"f", t.F}, {"slope", t.Slope}, {"intercept", t.Intercept}, {"nodes", t.Nodes},
		})
		c.Report.Linef("common tangent from x = %.8g (f = %.8g) to x = %.8g (f = %.8g), slope %.8g",
			t.X[0], t.F[0], t.X[1], t.F[1], t.Slope)
	}
	c.Report.Set("tangents", tangents)
}

func regionObject(r fenchel.Region) cli.Object {
	return cli.Object{
		{"nodes", r.Nodes}, {"area", r.Area}, {"max_gap", r.MaxGap}, {"max_gap_at", r.Deepest},
		{"lo", r.Lo}, {"hi", r.Hi},
	}
}

// splitter is the hull of a grid or of points.
type splitter interface {
	At(point ...float64) (*fenchel.Split, error)
}

// reportSplits returns the splits of the --at points. names are those of the axes.
// describe, if not nil, adds to a part's JSON object and returns words for its line.
func (c *envelopeCommand) reportSplits(
	hull splitter, names []string, describe func(node int, object *cli.Object) string,
) (splits []*fenchel.Split, err error) {
	var objects []cli.Object
	for _, point := range c.at {
		s, err := hull.At(point...)
		if errors.Is(err, fenchel.ErrOutsideHull) {
			return nil, fmt.Errorf("--at %s is %w, so the envelope is +Inf there", &point, fenchel.ErrOutsideHull)
		} else if err != nil {
			return nil, err
		}
		plane := fmt.Sprintf("%.8g", s.Intercept)
		for a, slope := range s.Gradient {
			sign := "+"
			if slope < 0 {
				sign = "-"
			}
			plane += fmt.Sprintf(" %s %.8g %s", sign, math.Abs(slope), names[a])
		}
		c.Report.Linef("at %s the exact envelope is %.10g, supported by %s; the point splits into",
			cli.FormatPlace(point), s.Value, plane)
		var nodes []cli.Object
		for _, part := range s.Parts {
			object, words := cli.Object{{"point", part.Point}, {"value", part.Value}, {"weight", part.Weight}}, ""
			if describe != nil {
				words = describe(part.Node, &object)
			}
			nodes = append(nodes, object)
			c.Report.Linef("  %.8f of %s, where f = %.10g%s",
				part.Weight, cli.FormatPlace(part.Point), part.Value, words)
		}
		objects = append(objects, cli.Object{
			{"point", s.Point}, {"value", s.Value}, {"gradient", s.Gradient}, {"intercept", s.Intercept},
			{"nodes", nodes},
		})
		splits = append(splits, s)
	}
	if len(objects) > 0 {
		c.Report.Set("at", objects)
	}
	return splits, nil
}

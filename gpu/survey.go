package gpu

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
)

var foldSurvey = newKernel("survey.comp", deviceReal, 2*deepestTree+4+bandGroup)

func (d *device) Survey(ctx context.Context, src backend.Buffer, lines backend.Lines) (backend.Survey, error) {
	inf := math.Inf(1)
	s := backend.Survey{Lo: inf, Hi: -inf, Min: inf, Max: -inf}
	if d.real == float32s && !fitsSingle(lines.X) {
		return s, errTooLargeForSingle
	}
	items := lines.Outer * lines.Inner * groupsFor(len(lines.X), bandNodes)
	if items == 0 {
		return s, nil
	}
	err := d.doUntil(ctx, func() (err error) {
		d.beginSweep("survey", lines)
		defer d.meter.endPass()
		minima := slices.Repeat([]float64{inf}, 4*groupsFor(min(items, d.tileNodes()/bandNodes), bandGroup))
		totals := d.reserve(&d.work.totals, d.real, len(minima))
		d.write(totals, minima)
		fold := func(h hulls, startsLine, endsLine bool) {
			ranges := d.work.ranges.slice(0, 2*h.items())
			values := uniforms{"startsLine": startsLine, "endsLine": endsLine}
			h.dispatch(d, foldSurvey, groupsFor(h.items(), bandGroup), values, ranges, totals)
			d.meter.countWork(4*h.items()*d.real.bytes(), 2*h.depth+4+bandGroup)
		}
		check := d.sampleSurvey(src.(*buffer), lines)
		if len(lines.X) > d.tileNodes() {
			err = d.surveyLongLines(ctx, src.(*buffer), lines, &s, fold)
		} else {
			err = d.sweep(ctx, src.(*buffer), lines, 0, forSurvey, func(_ tile, h hulls) { fold(h, true, true) })
		}
		if err != nil {
			return err
		}
		d.read(minima, totals)
		for m := range slices.Chunk(minima, 4) {
			s.Lo, s.Hi, s.Min, s.Max = min(s.Lo, m[0]), max(s.Hi, -m[1]), min(s.Min, m[2]), max(s.Max, -m[3])
		}
		flags := d.readFlags()
		s.Absent = flags&sawAbsent != 0
		if flags&sawBadValue != 0 {
			return backend.ErrBadValue
		}
		check(s)
		return nil
	})
	return s, err
}

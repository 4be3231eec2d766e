package fenchel_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/compare"
)

func envelopeOfPoints(t *testing.T, x [][]float64, f []float64, options fenchel.PointOptions) *fenchel.PointEnvelope {
	t.Helper()
	result, err := new(fenchel.Engine).EnvelopePoints(t.Context(), x, f, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestPointsMatchTheGridEnvelope(t *testing.T) {
	axis := []float64{-1.5, -1.1, -0.6, -0.5, 0, 0.2, 0.9, 1, 1.4}
	g, x := &fenchel.Grid{Axes: [][]float64{axis, axis}}, make([][]float64, 2)
	for _, a := range axis {
		for _, b := range axis {
			f := (a*a+b*b-1)*(a*a+b*b-1) + math.Sin(5*a*b)
			if a+b > 1.7 || a == 0 && b == 0 {
				f = math.Inf(1)
			}
			g.Values, x[0], x[1] = append(g.Values, f), append(x[0], a), append(x[1], b)
		}
	}
	for _, upper := range []bool{false, true} {
		want, err := new(fenchel.Engine).Envelope(t.Context(), g, fenchel.EnvelopeOptions{
			Upper: upper, Gap: true, Contact: true, Hull: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		got := envelopeOfPoints(t, x, g.Values, fenchel.PointOptions{Upper: upper})
		if !compare.Close(got.Values, want.Grid.Values, 1e-13) || !compare.Close(got.Gap, want.Gap, 1e-13) ||
			!slices.Equal(got.Contact, want.Contact) {
			t.Errorf("upper %v: got %v, want %v", upper, got.Values, want.Grid.Values)
		}
		a, errA := got.Hull.At(0.13, -0.71)
		b, errB := want.Hull.At(0.13, -0.71)
		if err := errors.Join(errA, errB); err != nil {
			t.Fatal(err)
		}
		if !compare.Close(append(a.Gradient, a.Value, a.Intercept), append(b.Gradient, b.Value, b.Intercept), 1e-12) {
			t.Errorf("upper %v: got %+v, want %+v", upper, a, b)
		}
		if _, err := got.Hull.At(1.4, 1.4); !errors.Is(err, fenchel.ErrOutsideHull) {
			t.Errorf("outside the hull: got %v", err)
		}
	}
}

func TestRoundedSharesSpanOneDimensionLess(t *testing.T) {
	x := [][]float64{{1, 0, 0, 0.333, 0.167}, {0, 1, 0, 0.333, 0.167}, {0, 0, 1, 0.333, 0.667}}
	got := envelopeOfPoints(t, x, []float64{0, 0, 0, -1, 0}, fenchel.PointOptions{})
	if got.Span != 2 || compare.Difference(got.Gap[4], 3*0.167/1.001) > 1e-12 || len(got.Warnings) != 1 {
		t.Errorf("got the span %d, gaps %v and warnings %v", got.Span, got.Gap, got.Warnings)
	}
	x[2] = []float64{2, 3, 0, 1.6667, 0.8333} // 2a + 3b, rounded
	x[0][3], x[1][3], x[0][4], x[1][4] = 1.0/3, 1.0/3, 1.0/6, 1.0/6
	got = envelopeOfPoints(t, x, []float64{0, 0, 0, -1, 0}, fenchel.PointOptions{})
	if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0].String(), "nearly flat") {
		t.Errorf("got the warnings %v", got.Warnings)
	}
}

func TestRoundedSlantedBorderWarns(t *testing.T) {
	// The last point belongs on the edge x + 2y = 2, where its gap would be 1.
	x := [][]float64{{0, 2, 0, 0.666667}, {0, 0, 1, 0.666667}}
	got := envelopeOfPoints(t, x, []float64{0, 0, 0, 1}, fenchel.PointOptions{})
	if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0].String(), "0.666667] it differs by 1,") {
		t.Errorf("got the warnings %v", got.Warnings)
	}
}

func TestTangentsOfPhases(t *testing.T) {
	// Two parabolas on interleaved nodes. Their common tangent is y = 0, from x = 2 to x = 7.5.
	var x, f []float64
	var phases []string
	for k := range 11 {
		a, b := float64(k), float64(k)+0.5
		x, f, phases = append(x, a, b), append(f, (a-2)*(a-2), (b-7.5)*(b-7.5)), append(phases, "a", "b")
	}
	got := envelopeOfPoints(t, [][]float64{x}, f, fenchel.PointOptions{Phases: phases}).Tangents
	if want := (fenchel.Tangent{Nodes: [2]int{4, 15}, X: [2]float64{2, 7.5}}); len(got) != 1 || got[0] != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	// Without phases, a tangent passes under a point; a higher repeat of a contact point makes none.
	got = envelopeOfPoints(t, [][]float64{{0, 1, 1, 2, 3}}, []float64{5, 1, 4, 3, 2}, fenchel.PointOptions{}).Tangents
	if len(got) != 1 || got[0].X != [2]float64{1, 3} || got[0].Slope != 0.5 {
		t.Errorf("got %+v", got)
	}
}

func TestRegionsOfPointsMatchTheGrid(t *testing.T) {
	x, f := []float64{0, 1, 1.5, 3, 4, 6, 7, 9}, []float64{9, 8, 1, 0, 3, 5, 1, 4}
	want, err := new(fenchel.Engine).Envelope(t.Context(), &fenchel.Grid{Axes: [][]float64{x}, Values: f},
		fenchel.EnvelopeOptions{Regions: true})
	if err != nil {
		t.Fatal(err)
	}
	// A higher repeat changes nothing.
	got := envelopeOfPoints(t, [][]float64{append(x, 4)}, append(f, 20), fenchel.PointOptions{}).Regions()
	if len(got) != 2 || fmt.Sprintf("%.9v", got) != fmt.Sprintf("%.9v", want.Regions) {
		t.Errorf("got %+v, want %+v", got, want.Regions)
	}
}

func TestBadPointsAreRefused(t *testing.T) {
	line, nan, inf := [][]float64{{0, 1}}, math.NaN(), math.Inf(1)
	for want, c := range map[string]struct {
		x       [][]float64
		f       []float64
		options fenchel.PointOptions
	}{
		"have 0 coordinates":        {f: []float64{1}},
		"have 13 coordinates":       {x: make([][]float64, 13), f: []float64{1}},
		"no points":                 {x: [][]float64{{}}},
		"2 numbers, for 1":          {x: line, f: []float64{1}},
		"of point 1 is +Inf":        {x: [][]float64{{0, inf}}, f: []float64{1, 2}},
		"has the value NaN":         {x: line, f: []float64{1, nan}},
		"has the value -Inf":        {x: line, f: []float64{1, -inf}},
		"every value is +Inf":       {x: line, f: []float64{inf, inf}},
		"1 phase names":             {line, []float64{1, 2}, fenchel.PointOptions{Phases: []string{"a"}}},
		"Threshold is NaN; it must": {line, []float64{1, 2}, fenchel.PointOptions{Threshold: nan}},
	} {
		_, err := new(fenchel.Engine).EnvelopePoints(t.Context(), c.x, c.f, c.options)
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	hull := envelopeOfPoints(t, line, []float64{1, 2}, fenchel.PointOptions{}).Hull
	for _, point := range [][]float64{nil, {0, 0}, {nan}} {
		if _, err := hull.At(point...); err == nil {
			t.Errorf("the point %v was taken", point)
		}
	}
	if _, err := new(fenchel.PointHull).At(0); err == nil {
		t.Error("an empty hull has answered")
	}
}

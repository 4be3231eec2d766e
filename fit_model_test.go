package fenchel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/solve/fit"
)

func mustPredict(t *testing.T, model *fenchel.FitModel, points [][]float64) *fenchel.Prediction {
	t.Helper()
	prediction, err := model.Predict(t.Context(), points)
	if err != nil {
		t.Fatal(err)
	}
	return prediction
}

func TestFitModelContinuesAPlaneAndKnowsTheHull(t *testing.T) {
	for _, dims := range []int{1, 2, 4, 9} {
		points, _, _ := noisyCloud(dims, 80, func(r *rand.Rand) float64 { return math.Exp(r.NormFloat64()) })
		queries, _, _ := noisyCloud(dims, 100, func(r *rand.Rand) float64 {
			return 1.5 + r.NormFloat64()/float64(dims)
		})
		plane := func(points [][]float64) []float64 {
			values := make([]float64, len(points[0]))
			for a, coordinate := range points {
				for i, x := range coordinate {
					values[i] += float64(a+1) * x
				}
			}
			return values
		}
		for a := range queries { // a point of the data, the middle of two, and one far off
			queries[a] = append(queries[a], points[a][0], (points[a][1]+points[a][2])/2, -50)
		}
		result := mustFitPoints(t, points, plane(points), fenchel.FitOptions{Concave: dims == 4})
		got := mustPredict(t, result.Model, queries)
		requireClose(t, "values", got.Values, plane(queries), 1e-7)
		requireClose(t, "slopes", got.Slopes[dims-1], slices.Repeat([]float64{float64(dims)}, 103), 1e-8)

		envelope, err := new(fenchel.Engine).EnvelopePoints(t.Context(), points, plane(points), fenchel.PointOptions{})
		if err != nil {
			t.Fatal(err)
		}
		want, err := new(fenchel.Engine).EnvelopeAt(t.Context(), envelope.Hull, queries, fenchel.PointOptions{})
		if err != nil {
			t.Fatal(err)
		}
		for i, value := range want.Values {
			if got.Outside[i] != math.IsInf(value, 0) {
				t.Errorf("%d-D: point %d has outside = %v", dims, i, got.Outside[i])
			}
		}
	}
}

func TestFitSlopesOfABowl(t *testing.T) {
	axis := fenchel.Linspace(1, -1, 9)
	g, _ := fenchel.Sample(func(p []float64) float64 { return p[0]*p[0] + p[1]*p[1] }, axis, axis)
	for _, method := range []fenchel.FitMethod{fenchel.FitStencil, fenchel.FitExact} {
		slopes, err := mustFit(t, nil, g, fenchel.FitOptions{Method: method}).Slopes(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for a, coordinate := range fit.Points(g.Axes) {
			for node, x := range coordinate {
				tolerance := 0.75 // three steps, near the edge, where differences are one-sided
				if min(node/9, node%9) >= 2 && max(node/9, node%9) <= 6 {
					tolerance = 1e-8
				}
				if !(math.Abs(slopes[a][node]-2*x) <= tolerance) {
					t.Errorf("%s: the slope at node %d is %g, want %g", method, node, slopes[a][node], 2*x)
				}
			}
		}
	}
}

func TestFitModelOfAGridWithAnEdgeToItsDomain(t *testing.T) {
	inf := math.Inf(1)
	model := &fenchel.FitModel{Grid: &fenchel.Grid{Axes: [][]float64{{0, 1, 3, 4}}, Values: []float64{1, 0, 4, inf}}}
	got := mustPredict(t, model, [][]float64{{-2, 0.5, 1, 3, 3.5, 9}})
	requireClose(t, "values", got.Values, []float64{3, 0.5, 0, 4, inf, inf}, 1e-15)
	requireClose(t, "slopes", got.Slopes[0][:4], []float64{-1, -1, 0, 2}, 1e-15)
	if !slices.Equal(got.Outside, []bool{true, false, false, false, true, true}) || !math.IsNaN(got.Slopes[0][4]) {
		t.Errorf("got %+v", got)
	}
}

func TestFitModelRefusesBadInput(t *testing.T) {
	one := [][]float64{{0}}
	plane := func(values ...float64) *fenchel.FitModel {
		return &fenchel.FitModel{Points: one, Slopes: one, Values: values}
	}
	for want, c := range map[string]struct {
		model  *fenchel.FitModel
		points [][]float64
	}{
		"neither a grid nor points":    {&fenchel.FitModel{}, one},
		"and its slopes 0":             {&fenchel.FitModel{Points: one, Values: one[0]}, one},
		"1 slopes for 2 values":        {plane(0, 1), one},
		"must be finite":               {plane(math.NaN()), one},
		"2 coordinates, and the fit":   {plane(0), [][]float64{{0}, {0}}},
		"point 0 has the coordinate +": {plane(0), [][]float64{{math.Inf(1)}}},
	} {
		if _, err := c.model.Predict(t.Context(), c.points); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

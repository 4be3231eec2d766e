package fenchel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/regress"
	"example.org/fenchel/internal/solve/scatter"
)

// FitModel is a fitted function. It is plain data, so it can be stored and rebuilt. It has one of two forms.
type FitModel struct {
	Concave bool
	// Without a Grid, the function is the greatest of the planes Values[i] + Slopes[·][i]·(x − Points[·][i]), or the
	// least if Concave. It is convex everywhere and keeps the trends.
	// Points and Slopes have a slice for each coordinate.
	Points, Slopes [][]float64
	Values         []float64
	// Grid, if not nil, is interpolated multilinearly, and continued linearly past its edges.
	// Points may then be nil; otherwise they say where the data are.
	Grid *Grid
}

// Prediction is a fit at some points. Bounds are not applied: they hold at the data only.
type Prediction struct {
	// Values is +Inf where a grid is outside its domain.
	Values []float64
	// Slopes has a slice for each coordinate. At a crease, it holds one of the slopes that support the function.
	Slopes [][]float64
	// Outside marks the points beyond the convex hull of the data, where the fit is an extrapolation.
	Outside []bool
}

// Predict evaluates the model at points, which has a slice for each coordinate.
func (m *FitModel) Predict(ctx context.Context, points [][]float64) (*Prediction, error) {
	prediction, err := m.evaluate(ctx, points)
	if err != nil || m.Points == nil {
		return prediction, err
	}
	prediction.Outside, err = regress.NewCloud(m.Points, nil, runtime.GOMAXPROCS(0)).Outside(ctx, points)
	if err != nil {
		return nil, err
	}
	return prediction, nil
}

// Slopes returns the fit's slopes at the data, in their order, with a slice for each coordinate.
// They are NaN outside the domain.
func (r *FitResult) Slopes(ctx context.Context) ([][]float64, error) {
	points := r.points
	if points == nil {
		points = fit.Points(r.Grid.Axes)
	}
	prediction, err := r.Model.evaluate(ctx, points)
	if err != nil {
		return nil, err
	}
	for i, value := range r.values {
		for a := 0; a < len(points) && math.IsInf(value, 1); a++ {
			prediction.Slopes[a][i] = math.NaN()
		}
	}
	return prediction.Slopes, nil
}

// evaluate is Predict without the test against the hull of Points.
func (m *FitModel) evaluate(ctx context.Context, points [][]float64) (*Prediction, error) {
	dims, err := m.check()
	if err != nil {
		return nil, fmt.Errorf("the model is malformed: %w", err)
	}
	if len(points) != dims {
		return nil, fmt.Errorf("the points have %d coordinates, and the fit has %d", len(points), dims)
	}
	if err := checkPoints(points, len(points[0])); err != nil {
		return nil, err
	}
	p, threads := &Prediction{}, runtime.GOMAXPROCS(0)
	if m.Grid != nil {
		p.Values, p.Slopes, p.Outside, err = scatter.Interpolate(ctx, m.Grid.internal(), points, threads)
	} else {
		p.Values, p.Slopes, err = m.planes().At(ctx, points, threads)
	}
	if err != nil {
		return nil, err
	}
	return p, nil
}

// check returns the number of coordinates.
func (m *FitModel) check() (dims int, err error) {
	switch {
	case m == nil || m.Grid == nil && len(m.Points) == 0:
		return 0, errors.New("it has neither a grid nor points")
	case m.Points != nil && (len(m.Points) == 0 || len(m.Points[0]) == 0):
		return 0, errors.New("its list of points is empty")
	case m.Grid == nil:
		return len(m.Points), m.checkPlanes()
	}
	if err := m.Grid.internal().CheckLayout(); err != nil || m.Points == nil {
		return len(m.Grid.Axes), err
	}
	if len(m.Points) != len(m.Grid.Axes) {
		return 0, fmt.Errorf("its points have %d coordinates, and its grid %d", len(m.Points), len(m.Grid.Axes))
	}
	return len(m.Points), checkPoints(m.Points, len(m.Points[0]))
}

func (m *FitModel) checkPlanes() error {
	if len(m.Slopes) != len(m.Points) {
		return fmt.Errorf("its points have %d coordinates, and its slopes %d", len(m.Points), len(m.Slopes))
	}
	for _, column := range append([][]float64{m.Values}, m.Slopes...) {
		if len(column) != len(m.Values) {
			return fmt.Errorf("it has %d slopes for %d values", len(column), len(m.Values))
		}
		if slices.ContainsFunc(column, func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }) {
			return errors.New("its values and slopes must be finite")
		}
	}
	return checkPoints(m.Points, len(m.Values))
}

func (m *FitModel) planes() *scatter.Planes {
	return &scatter.Planes{Points: m.Points, Values: m.Values, Slopes: m.Slopes, Concave: m.Concave}
}

func modelOf(p *scatter.Planes) *FitModel {
	return &FitModel{Points: p.Points, Values: p.Values, Slopes: p.Slopes, Concave: p.Concave}
}

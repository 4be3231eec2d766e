package fit

import (
	"cmp"
	"math"

	"example.org/fenchel/internal/backend"
	"gonum.org/v1/gonum/floats"
)

// frame makes the solver's work independent of the data's units and of any affine
// function in them: the solver sees (value − trend)/scale, with weights of median 1.
type frame struct {
	// trend is an affine function, at the unknowns and at the samples.
	trend, sampledTrend []float64
	// scale is negative for a concave fit.
	scale, weight float64
	// least and most clip the outliers of an L1 fit, which should not set the scale.
	least, most float64
}

func newFrame(data *Data, model *Model) (*frame, error) {
	f := &frame{least: math.Inf(-1), most: math.Inf(1)}
	weights := data.quantiles(data.weight)
	f.weight = weights[len(weights)/2]
	if data.Norm == backend.L1 {
		values := data.quantiles(func(i int) float64 { return data.Values[i] })
		low, high := values[len(values)/10], values[(len(values)-1)*9/10]
		if reach := 4 * (high - low); reach > 0 {
			f.least, f.most = low-reach, high+reach
		}
	}
	f.findTrend(data, model)

	largest := 0.0
	for i, value := range data.Values {
		lower, upper := data.bounds(i)
		f.scale = max(f.scale, lower-f.sampledTrend[i], f.sampledTrend[i]-upper)
		if data.weight(i) > 0 {
			f.scale = max(f.scale, math.Abs(f.clip(value)-f.sampledTrend[i]))
			largest = max(largest, math.Abs(f.clip(value)))
		}
	}
	if !(f.scale <= math.MaxFloat64) {
		return nil, errOverflow
	}
	const rounding = 0x1p-40 // of affine data, which is not worth fitting
	f.scale = cmp.Or(max(f.scale, rounding*largest), 1)
	if data.Concave {
		f.scale = -f.scale
	}
	return f, nil
}

func (f *frame) clip(value float64) float64 { return min(max(value, f.least), f.most) }

// findTrend fits a constant and the model's coordinates to the samples of positive
// weight by least squares, through Gram–Schmidt.
func (f *frame) findTrend(data *Data, model *Model) {
	type function struct{ atUnknowns, atSamples []float64 }
	share := 1 / float64(len(data.Values))
	product := func(a []float64, b func(i int) float64) (sum float64) {
		for i, value := range a {
			if data.weight(i) > 0 {
				sum += share * value * b(i)
			}
		}
		return sum
	}
	dot := func(a, b []float64) float64 { return product(a, func(i int) float64 { return b[i] }) }
	f.trend = make([]float64, model.N)
	var basis []function
	for _, coordinate := range append([]func(int) float64{func(int) float64 { return 1 }}, model.Coordinates...) {
		values := make([]float64, model.N)
		for i := range values {
			values[i] = coordinate(i)
		}
		if lo, hi := floats.Min(values), floats.Max(values); hi > lo {
			for i, value := range values {
				values[i] = (value - lo) / (hi - lo)
			}
		}
		for _, earlier := range basis {
			floats.AddScaled(values, -dot(model.sample(values), earlier.atSamples), earlier.atUnknowns)
		}
		const dependent = 1e-7
		length := math.Sqrt(dot(model.sample(values), model.sample(values)))
		if length <= dependent {
			continue
		}
		floats.Scale(1/length, values)
		next := function{values, model.sample(values)}
		basis = append(basis, next)
		sampled := model.sample(f.trend)
		unexplained := func(i int) float64 { return f.clip(data.Values[i]) - sampled[i] }
		floats.AddScaled(f.trend, product(next.atSamples, unexplained), values)
	}
	f.sampledTrend = model.sample(f.trend)
}

// needTrend finds the trend again if it was dropped to save memory.
func (f *frame) needTrend(data *Data, model *Model) {
	if f.trend == nil {
		f.findTrend(data, model)
	}
}

// enter returns a value at a sample as the solver sees it.
func (f *frame) enter(value float64, sample int) float64 {
	return (value - f.sampledTrend[sample]) / f.scale
}

// leave turns the solver's unknowns into the user's, in place.
func (f *frame) leave(x []float64) {
	for i, trend := range f.trend {
		x[i] = trend + f.scale*x[i]
	}
}

package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/regress"
)

// Data is what is to be fitted. Weights, Lower and Upper are nil, or hold one value for
// all samples or one for each.
type Data struct {
	// Values is NaN at a missing sample, which has weight zero, and +Inf outside the domain.
	Values                []float64
	Weights, Lower, Upper []float64
	Norm                  backend.Norm
	Concave               bool

	describe func(sample int) string
}

func at(array []float64, i int, fallback float64) float64 {
	switch len(array) {
	case 0:
		return fallback
	case 1:
		return array[0]
	}
	return array[i]
}

func (d *Data) outside(i int) bool { return math.IsInf(d.Values[i], 1) }

func (d *Data) weight(i int) float64 {
	if !(d.Values[i] <= math.MaxFloat64) {
		return 0
	}
	return at(d.Weights, i, 1)
}

// bounds treats NaN, which an empty cell gives, as no bound.
func (d *Data) bounds(i int) (lower, upper float64) {
	lower, upper = at(d.Lower, i, math.NaN()), at(d.Upper, i, math.NaN())
	if math.IsNaN(lower) || d.outside(i) {
		lower = math.Inf(-1)
	}
	if math.IsNaN(upper) || d.outside(i) {
		upper = math.Inf(1)
	}
	return lower, upper
}

// Binds reports whether a sample has a weight or a bound, and so a say in the fit.
func (d *Data) Binds(i int) bool {
	lower, upper := d.bounds(i)
	return d.weight(i) > 0 || !math.IsInf(lower, 0) || !math.IsInf(upper, 0)
}

// Sign is −1 for a concave fit, which the solvers see as the convex fit of the data's negative, and otherwise 1.
func (d *Data) Sign() float64 {
	if d.Concave {
		return -1
	}
	return 1
}

func (d *Data) bounded() bool { return len(d.Lower) > 0 || len(d.Upper) > 0 }

// Check reports the first fault in the data; describe names a sample, here and in later errors.
func (d *Data) Check(describe func(sample int) string) error {
	d.describe = describe
	for k, array := range [][]float64{d.Weights, d.Lower, d.Upper} {
		if len(array) > 1 && len(array) != len(d.Values) {
			name := []string{"weights", "lower bounds", "upper bounds"}[k]
			return fmt.Errorf("there are %d %s for %d values; give one for each, or one for all", len(array), name,
				len(d.Values))
		}
	}
	weighted := false
	for i, value := range d.Values {
		weight := d.weight(i)
		switch lower, upper := d.bounds(i); {
		case math.IsInf(value, -1):
			return fmt.Errorf("%s is -Inf; values must be finite, NaN for missing, or +Inf for outside the domain",
				describe(i))
		case !(weight >= 0) || math.IsInf(weight, 1):
			return fmt.Errorf("%s has weight %g; weights must be finite and not negative", describe(i), weight)
		case lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1):
			return fmt.Errorf("%s has lower bound %g and upper bound %g, which no value meets", describe(i), lower,
				upper)
		}
		weighted = weighted || weight > 0
	}
	if !weighted {
		return errors.New("there is nothing to fit: every value is missing, outside the domain or of weight zero")
	}
	return nil
}

// Confine moves fitted values within their bounds, which the solver meets only to its
// tolerance, and writes +Inf outside the domain.
func (d *Data) Confine(fitted []float64) {
	for i := range fitted {
		lower, upper := d.bounds(i)
		fitted[i] = min(max(fitted[i], lower), upper)
		if d.outside(i) {
			fitted[i] = math.Inf(1)
		}
	}
}

// CheckBounds reports the first value that breaks its bounds by more than rounding.
func (d *Data) CheckBounds(fitted []float64) error {
	const rounding = 0x1p-40
	for i, value := range fitted {
		slack := rounding * math.Abs(value)
		if lower, upper := d.bounds(i); value < lower-slack || value > upper+slack {
			return fmt.Errorf("%s would be %.3g past it", d.describe(i), max(lower-value, value-upper))
		}
	}
	return nil
}

// Objective returns ½ Σ w d², Σ w |d| or max w |d|, where d is the misfit.
func (d *Data) Objective(fitted []float64) float64 {
	total := 0.0
	for i, value := range d.Values {
		if w := d.weight(i); w > 0 {
			total = regress.Accumulate(d.Norm, total, w, fitted[i]-value)
		}
	}
	return total
}

// quantiles returns the sorted values of a function at up to a few thousand samples of positive weight.
func (d *Data) quantiles(of func(sample int) float64) []float64 {
	const most = 4096
	count := 0
	for i := range d.Values {
		if d.weight(i) > 0 {
			count++
		}
	}
	var values []float64
	every, seen := count/most|1, 0
	for i := range d.Values {
		if d.weight(i) > 0 {
			if seen%every == 0 {
				values = append(values, of(i))
			}
			seen++
		}
	}
	slices.Sort(values)
	return values
}

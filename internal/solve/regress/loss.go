package regress

import (
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"gonum.org/v1/gonum/floats"
)

// Loss is a weighted distance from Target, and bounds. Each slice has a value for each
// sample. Some weight is positive, and an infinite bound is none. Targets are finite. Where
// the weight is zero, Solve breaks ties towards the target.
type Loss struct {
	Norm                         backend.Norm
	Target, Weight, Lower, Upper []float64
}

// Accumulate adds one sample's misfit to an objective: ½ Σ w d², Σ w |d| or max w |d|.
func Accumulate(norm backend.Norm, objective, weight, misfit float64) float64 {
	switch norm {
	case backend.L2:
		return objective + weight*misfit*misfit/2
	case backend.L1:
		return objective + weight*math.Abs(misfit)
	}
	return max(objective, weight*math.Abs(misfit))
}

// Objective is the distance of the values from Target.
func (l *Loss) Objective(values []float64) (objective float64) {
	for i, value := range values {
		objective = Accumulate(l.Norm, objective, l.Weight[i], value-l.Target[i])
	}
	return objective
}

// Rescale returns what an objective becomes when the values and the weights are multiplied by these factors.
func (l *Loss) Rescale(objective, values, weights float64) float64 {
	if l.Norm == backend.L2 {
		objective *= values
	}
	return math.Abs(objective * weights * values)
}

// trimmed is the objective without its largest tenth of terms, so that outliers do not hide the other samples.
func (l *Loss) trimmed(values []float64) float64 {
	if l.Norm == backend.LInf {
		return l.Objective(values)
	}
	terms := make([]float64, len(values))
	for i, value := range values {
		terms[i] = Accumulate(l.Norm, 0, l.Weight[i], value-l.Target[i])
	}
	slices.Sort(terms)
	return floats.Sum(terms[:len(terms)-len(terms)/10])
}

// Rounding is the objective of misfits that are rounding errors. magnitude is the size of the numbers
// that went into a sample's target. No gap can be relative to less than this.
func (l *Loss) Rounding(magnitude func(sample int) float64) (objective float64) {
	const relativeError = 0x1p-46
	for i, w := range l.Weight {
		objective = Accumulate(l.Norm, objective, w, relativeError*magnitude(i))
	}
	return objective
}

// Farthest is how far the optimum may be from a fit, as a multiple of the data's distance from an affine function.
// A light sample far from a tight cluster is on the long end of a lever, and goes far for a small gain there.
// The bound pays this multiple of the rounding in the forces, which rules out a much larger one.
const Farthest = 1e4

// below returns the loss with its bounds narrowed to the values that an objective of at most level allows.
func (l *Loss) below(level float64) *Loss {
	narrow := *l
	narrow.Lower, narrow.Upper = slices.Clone(l.Lower), slices.Clone(l.Upper)
	for i, w := range l.Weight {
		if w == 0 {
			continue
		}
		misfit := level / w
		if l.Norm == backend.L2 {
			misfit = math.Sqrt(2 * misfit)
		}
		narrow.Lower[i], narrow.Upper[i] = max(l.Lower[i], l.Target[i]-misfit), min(l.Upper[i], l.Target[i]+misfit)
	}
	return &narrow
}

// Least returns the minimum of Objective(v) − force·(v − values) over the v that are within the bounds,
// and near the given values, which meet the bounds: no further than reach plus their misfit.
//
// If force·v ≥ 0 for every v of a cone, then Least − force·values is at most the objective of any such v
// that is near. The reach matters only at samples whose force is more than their weight can balance.
func (l *Loss) Least(values, force []float64, reach float64) (least float64) {
	if l.Norm == backend.LInf {
		return l.leastLargest(values, force, reach)
	}
	for i, value := range values {
		w, target := l.Weight[i], l.Target[i]
		best := math.Copysign(math.Inf(1), force[i])
		switch {
		case l.Norm == backend.L2 && w > 0:
			best = target + force[i]/w
		case l.Norm == backend.L1 && math.Abs(force[i]) <= w:
			best = target
		}
		lower, upper := l.room(i, value, reach)
		best = min(max(best, lower), upper)
		least += Accumulate(l.Norm, 0, w, best-target) - force[i]*(best-value)
	}
	return least
}

func (l *Loss) room(i int, value, reach float64) (lower, upper float64) {
	reach += math.Abs(value - l.Target[i])
	return max(l.Lower[i], value-reach), min(l.Upper[i], value+reach)
}

// leastLargest bisects on the level t of the objective. At each level every v follows its force as
// far as t/w from its target, and the result is a convex function of t.
func (l *Loss) leastLargest(values, force []float64, reach float64) float64 {
	at := func(level float64) (least, slope float64) {
		least, slope = level, 1
		for i, value := range values {
			lower, upper := l.room(i, value, reach)
			best, sign := upper, 1.0
			if force[i] < 0 {
				best, sign = lower, -1
			}
			if w := l.Weight[i]; w*sign*(best-l.Target[i]) > level {
				best = l.Target[i] + sign*level/w
				slope -= sign * force[i] / w
			}
			least -= force[i] * (best - value)
		}
		return least, slope
	}
	low, high := 0.0, l.Objective(values)
	for i, value := range values {
		lower, upper := l.room(i, value, reach)
		low = max(low, l.Weight[i]*max(lower-l.Target[i], l.Target[i]-upper))
	}
	const precision = 0x1p-36
	for high-low > precision*high && high > math.SmallestNonzeroFloat64/precision {
		middle := (low + high) / 2
		least, slope := at(middle)
		if math.Abs(slope)*(high-low) <= precision*math.Abs(least) {
			return least
		}
		if slope > 0 {
			high = middle
		} else {
			low = middle
		}
	}
	least, _ := at(high)
	return least
}

// Confine moves values within their bounds.
func (l *Loss) Confine(values []float64) {
	for i, value := range values {
		values[i] = min(max(value, l.Lower[i]), l.Upper[i])
	}
}

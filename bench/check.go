package bench

import (
	"cmp"
	"context"
	"math"
)

// The limits on a difference from the reference, relative to the range of its values.
const (
	defaultTolerance = 1e-12
	singleTolerance  = 1e-5 // for kernels in float32
)

// checkSides fall on and off the vector width.
var checkSides = []int{64, 37}

// Agreement is one case's comparison with its reference on one device.
type Agreement struct {
	Case    string `json:"case"`
	Backend string `json:"backend"`
	Device  string `json:"device"`
	// Difference is the worst one between finite values, relative to their range.
	Difference float64 `json:"difference"`
	Tolerance  float64 `json:"tolerance"`
	// Misplaced counts the values that are missing or NaN, or infinite on one side only.
	Misplaced int  `json:"misplaced"`
	Agrees    bool `json:"agrees"`
}

// Check runs every case on every backend against a plain reference.
// A disagreement is a result, not an error.
func Check(ctx context.Context, options Options) ([]Agreement, error) {
	var all []Agreement
	err := options.each(false, func(c testCase, on target) error {
		a, err := c.check(ctx, on)
		all = append(all, a)
		return err
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}

func (c testCase) check(ctx context.Context, on target) (Agreement, error) {
	info := on.backend.Info()
	a := Agreement{Case: c.name, Backend: info.Kind, Device: info.Device}
	a.Tolerance = cmp.Or(c.tolerance, defaultTolerance)
	if info.Single {
		a.Tolerance = max(a.Tolerance, singleTolerance)
	}
	for _, side := range checkSides {
		err := c.withTrial(on, side, func(t *trial) error {
			if err := t.run(ctx); err != nil {
				return err
			}
			got, err := t.result()
			if err != nil {
				return err
			}
			want, err := t.reference()
			difference, misplaced := compare(got, want)
			a.Difference, a.Misplaced = max(a.Difference, difference), a.Misplaced+misplaced
			return err
		})
		if err != nil {
			return a, err
		}
	}
	a.Agrees = a.Misplaced == 0 && a.Difference <= a.Tolerance
	return a, nil
}

func compare(got, want []float64) (difference float64, misplaced int) {
	if len(got) != len(want) || len(want) == 0 {
		return 0, max(len(got), len(want), 1)
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	for at, w := range want {
		if d := math.Abs(got[at] - w); d <= math.MaxFloat64 {
			difference, lo, hi = max(difference, d), min(lo, w), max(hi, w)
		} else if got[at] != w {
			misplaced++
		}
	}
	if hi > lo {
		difference /= hi - lo
	}
	return difference, misplaced
}

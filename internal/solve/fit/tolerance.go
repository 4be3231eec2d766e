package fit

import "math"

// fineness is the factor, at most 1, for the default tolerance. Where a steep slope or bowl
// dwarfs the noise, a tolerance relative to the data's range would be met by the noise itself.
// The correction that the data need is judged by their gap to the envelopes along lattice lines.
func fineness(data *Data, model *Model, frame *frame) float64 {
	const plainGap, leastFactor, rounding = 0.1, 1e-3, 1e-5 // of the data's range
	entered := func(i int) float64 { return frame.enter(frame.clip(data.Values[i]), i) }
	ceiling, gap := make([]float64, model.N), 0.0
	for i := range ceiling {
		ceiling[i] = math.Inf(1)
		if data.weight(i) > 0 {
			ceiling[i] = entered(i)
			lower, upper := data.bounds(i)
			gap = max(gap, max(lower-data.Values[i], data.Values[i]-upper)/math.Abs(frame.scale))
		}
	}
	lowering := newLatticeMinorant(1)
	for _, block := range model.Blocks {
		if gap >= plainGap {
			break
		}
		lowering.lower(ceiling, block)
		for i, value := range ceiling {
			if data.weight(i) > 0 {
				gap = max(gap, entered(i)-value)
			}
		}
	}
	if gap < rounding {
		return 1
	}
	return min(max(gap/plainGap, leastFactor), 1)
}

package points

import (
	"math"
	"slices"
)

// certify checks an answer by duality, and fills it in. The search has shown that no point lies below the plane,
// so the envelope is not below it either. Weights that average the corners to the place show that it is not above
// their mean height. The two must agree, with all their rounding, to trustShare.
func (s *simplex) certify() bool {
	if !s.settleWeights(negligibleWeight) && !s.settleWeights(0) {
		return false
	}
	a := &s.answer
	for i, w := range s.step {
		if w > 0 {
			a.add(s.corner[i], w)
		}
	}
	size := a.mix(s.cloud)
	s.setSlope()
	gap := math.Abs(a.value - s.level - dot(a.slope, s.place))
	a.rounding = s.rounding
	return s.vouchesFor(a.value, size, gap)
}

// vouchesFor reports whether the plane proves a value, mixed from heights of the given size, that it misses by gap.
func (s *simplex) vouchesFor(value, size, gap float64) bool {
	return s.isSmall(math.Abs(gap)+s.rounding, trustShare, value, size)
}

func (s *simplex) setSlope() {
	for k := range s.answer.slope {
		s.answer.slope[k] = -s.form[k]
	}
}

// settleWeights sets s.step to the corners' weights, refined, with those up to least taken as 0.
// It reports whether they average the corners to within the blur of the place.
func (s *simplex) settleWeights(least float64) bool {
	weights := s.step
	tidy := func() {
		var total float64
		for i, w := range weights {
			if w <= least {
				weights[i] = 0
			}
			total += weights[i]
		}
		for i := range weights {
			weights[i] /= total
		}
	}
	copy(weights, s.weight)
	tidy()
	miss := s.blursMissed(weights)
	if miss <= epsilon/blurShare {
		return true
	}
	// In a thin simplex a correction can do harm, and the weights as the pivots left them are kept.
	unrefined := s.spare
	copy(unrefined, weights)
	s.correct(s.place, weights, least > 0)
	tidy()
	if refined := s.blursMissed(weights); refined < miss {
		return refined <= 1
	}
	copy(weights, unrefined)
	return miss <= 1
}

// blursMissed returns by how many times their blur the corners' mean misses the place, on the worst axis.
func (s *simplex) blursMissed(weights []float64) (worst float64) {
	if slices.ContainsFunc(weights, math.IsNaN) {
		return math.Inf(1)
	}
	s.miss(s.place, weights)
	for k, miss := range s.work[:s.width-1] {
		if miss == 0 {
			continue
		}
		size := math.Abs(s.place[k])
		for i, w := range weights {
			size += w * math.Abs(s.cornerAt(i)[k])
		}
		worst = max(worst, math.Abs(miss)/s.axes[s.kept[k]].blur(size))
	}
	return worst
}

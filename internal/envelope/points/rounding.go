package points

import (
	"math"
	"slices"
)

// The tolerances. All are relative, so units do not matter.
const (
	epsilon = 0x1p-52

	// blurShare is how well a coordinate is known: to the 15 digits that spreadsheets write, and a few operations.
	blurShare = 0x1p-45
	// A fraction below dustShare is what rounding has left of 0, unless its column has others below realShare.
	dustShare, realShare = 0x1p-50, 0x1p-36

	// trustShare is the largest error, as a share of the values' scale, that an answer in floating point may have.
	// Rounding passes it only under a plane some 10⁴ times steeper than the data.
	trustShare = 0x1p-33
	// cliffShare marks a facet that is vertical on paper: blurring the place moves its value by this share of the
	// values' scale. Such a facet is made of rounding, and says nothing about the envelope.
	cliffShare = 0x1p-14
	// hiddenSlack is the factor by which a plane may be steeper than the data before the rounding of coordinates
	// far from 0, which no method can undo, counts against it.
	hiddenSlack = 256

	// staleShare stands for the rounding of a plane whose inverse has been updated and not recomputed.
	staleShare = 0x1p-30
	// A pivot above plainPivot, relative to its row of the inverse, is real without a closer look.
	plainPivot = 0x1p-24
	// secondOrder is the error that a step of refinement leaves in a weight that is exactly 0.
	secondOrder = 0x1p-87
	// A weight below negligibleWeight is first tried as 0.
	negligibleWeight = 0x1p-40
)

// blur is the distance within which a coordinate, in the frame's units, cannot be told from x.
func (r *ruler) blur(x float64) float64 { return blurShare*math.Abs(x) + 2*r.hidden }

// blurAt is blur for axis k of a place that is a mean of points. On an axis with both signs, a mean near 0
// carries the rounding of larger numbers.
func (f *frame) blurAt(k int, x float64) float64 {
	r := &f.axes[f.kept[k]]
	if r.lo < -r.dust && r.hi > r.dust {
		x = max(math.Abs(x), r.scale*min(-r.lo, r.hi))
	}
	return r.blur(x)
}

// planeRounding bounds the error of a height minus a plane, where the terms add up to size in absolute value.
// It covers the rounding of the data, and of a sum of Span + 2 terms.
func (f *frame) planeRounding(slope []float64, size float64) float64 {
	rounding := float64(len(slope)+4)*epsilon*size + f.heights.hidden
	for k, g := range slope {
		rounding += math.Abs(g) * f.axes[f.kept[k]].hidden
	}
	return rounding
}

// isSmall reports whether an error is within a share of the scale of the values around a value that was mixed from
// heights of the given size. The scale is not their whole range, which one stand-in such as 1e30 would swamp.
func (h *Hull) isSmall(err, share, value, size float64) bool {
	scale := size + math.Abs(value-h.lowest)
	if err <= share*scale {
		return true
	}
	for _, axis := range h.kept {
		share += hiddenSlack * h.axes[axis].hidden
	}
	return err <= share*(scale+h.spread())+hiddenSlack*h.heights.hidden
}

// isCliff reports whether the plane of an answer is so steep that the blur of the place decides its value.
func (h *Hull) isCliff(place []float64, a *answer, size float64) bool {
	var drop float64
	for k, g := range a.slope {
		drop += math.Abs(g) * h.blurAt(k, place[k])
	}
	return !h.isSmall(drop, cliffShare, a.value, size)
}

// dropCrumbs removes the tiny weights that a place on a face, on paper, gives to the corners off that face.
// It keeps those that matter to more than a share of the values' scale.
func (h *Hull) dropCrumbs(a *answer, size, share float64) {
	for last := len(a.ids) - 1; a.weights[last] < negligibleWeight; last-- {
		if !h.isSmall(a.weights[last]*math.Abs(h.height(a.ids[last])), share, a.value, size) {
			return
		}
		a.weights[0] += a.weights[last]
		a.ids, a.weights = a.ids[:last], a.weights[:last]
		a.mix(h.cloud)
	}
}

// typicalRise is the lower quartile of the distinct heights above the least, in a sample.
func (h *Hull) typicalRise() float64 {
	const sampleSize = 4096
	heights := []float64{h.lowest}
	for id := 0; id < h.size(); id += 1 + h.size()/sampleSize {
		heights = append(heights, h.height(int32(id)))
	}
	slices.Sort(heights)
	heights = slices.Compact(heights)
	return heights[(len(heights)+1)/4] - h.lowest
}

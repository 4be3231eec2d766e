package points

import (
	"math"
	"math/bits"
)

// lanes is the number of points, or boxes, that one call of a kernel scores.
const lanes = 32

// bundle is one number for each lane.
type bundle [lanes]float64

// A form is a linear function of a point's coordinates and height, by its coefficients. That of the height is
// 1 or 0. A lane that is not in use has the height or floor NaN, and so is below no limit.

// scorePointsPlain sets score to the form at points that have a bundle for each coordinate and the height.
// It returns a bit for each lane whose score is below limit.
func scorePointsPlain(points []bundle, form []float64, limit float64, score *bundle) uint32 {
	for lane := 0; lane < lanes; lane += 4 {
		var s0, s1, s2, s3 float64
		for k, c := range form {
			x := (*[4]float64)(points[k][lane:])
			s0, s1, s2, s3 = s0+c*x[0], s1+c*x[1], s2+c*x[2], s3+c*x[3]
		}
		*(*[4]float64)(score[lane:]) = [4]float64{s0, s1, s2, s3}
	}
	return lanesBelow(score, limit)
}

// scoreBoxesPlain is scorePointsPlain for a lower bound of the form on boxes. These have three bundles for each
// axis, of the centre, the half-width and a slope, and then one of floors: within a box, every point has
// height ≥ floor + slope·(x − centre).
func scoreBoxesPlain(boxes []bundle, form []float64, limit float64, score *bundle) uint32 {
	dims := len(form) - 1
	lift := form[dims]
	for lane, floor := range &boxes[3*dims] {
		score[lane] = lift * floor
	}
	for k, c := range form[:dims] {
		centre, half, slope := &boxes[3*k], &boxes[3*k+1], &boxes[3*k+2]
		for lane := range score {
			score[lane] += c*centre[lane] - math.Abs(c+lift*slope[lane])*half[lane]
		}
	}
	return lanesBelow(score, limit)
}

func lanesBelow(score *bundle, limit float64) (mask uint32) {
	for lane, s := range score {
		if s < limit {
			mask |= 1 << lane
		}
	}
	return mask
}

// lowestLane returns the lane of least score among those of a mask, which is not 0.
func lowestLane(score *bundle, mask uint32) int {
	best := bits.TrailingZeros32(mask)
	for mask &= mask - 1; mask != 0; mask &= mask - 1 {
		if lane := bits.TrailingZeros32(mask); score[lane] < score[best] {
			best = lane
		}
	}
	return best
}

func unusedLanes(b *bundle) {
	for lane := range b {
		b[lane] = math.NaN()
	}
}

package points

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Ragged describes the points whose envelope hangs on the last digits of coordinates that were rounded in print.
// Such rounding makes a slanted face of the border ragged, and a point that it leaves outside its neighbours
// is on the hull at any height. The digits cannot tell whether that is meant, so it is reported and not undone.
type Ragged struct {
	// Points is their number. A step inwards lowers the envelope most at the given Row, by Drop.
	Points, Row int
	Drop        float64
}

const (
	// Coordinates count as rounded in print if their last place is between these shares of their range.
	// Finer ones are within the blur, and coarser ones are taken at their word.
	finestPlace, coarsestPlace = blurShare, 2e-4
	// footRatio is how many times more the envelope must fall in the first step inwards than in the second.
	footRatio = 16
)

// RoundingStep returns the share of the way to the cloud's centre that takes a point clear of the rounding of
// the border, or 0 if no column looks rounded in print.
func RoundingStep(columns [][]float64) float64 {
	var share float64
	for _, column := range columns {
		if s := printedPlace(column); s > finestPlace && s <= coarsestPlace {
			share = max(share, s)
		}
	}
	// Each of d coordinates may be off, and the centre of a simplex is 1/(d+1) of its height from a face.
	return share * float64(len(columns)*(len(columns)+1))
}

// printedPlace returns the last place of the longest numbers in a sample of a column, as a share of their range.
func printedPlace(column []float64) float64 {
	const sampleSize, float32Place = 512, 0x1p-24
	lo, hi := math.Inf(1), math.Inf(-1)
	mostDigits, top, areFloat32 := 0, 0.0, true // top is the largest number with that many digits
	for i := 0; i < len(column); i += 1 + len(column)/sampleSize {
		v := column[i]
		lo, hi, areFloat32 = min(lo, v), max(hi, v), areFloat32 && float64(float32(v)) == v
		if v == 0 {
			continue
		}
		if digits := significantDigits(math.Abs(v)); digits > mostDigits {
			mostDigits, top = digits, math.Abs(v)
		} else if digits == mostDigits {
			top = max(top, math.Abs(v))
		}
	}
	if lo == hi {
		return 0
	}
	_, power, _ := strings.Cut(strconv.FormatFloat(top, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power) // it was just written
	place := math.Pow10(exponent + 1 - mostDigits)
	if areFloat32 {
		place = max(place, float32Place*max(-lo, hi))
	}
	return place / (hi - lo)
}

// leastDrop is the fall of the envelope, in one step inwards from a value, that is worth a report. It lies halfway,
// in orders of magnitude, between the scale of the values and what an ordinary slope does in a step.
func (o *output) leastDrop(value float64) float64 {
	return math.Sqrt(o.RoundingStep) * (value - o.hull.lowest + o.hull.spread())
}

// markSteep notes a point whose supporting plane allows for leastDrop. The envelope falls no faster than the plane.
func (o *output) markSteep(id int32, value float64, slope []float64) {
	if o.steep == nil {
		return
	}
	h := o.hull
	var fall float64
	for k, g := range slope {
		// Rounding is taken to be relative, so that a pole at 0, as of 1/x, does not count.
		size := 1.0
		if h.axes[h.kept[k]].shift == 0 {
			size = math.Abs(h.point(id)[k])
		}
		fall += math.Abs(g) * size
	}
	const margin = 4 // the way to the centre may be longer than the coordinate is large
	o.steep[id] = margin*o.RoundingStep*fall > o.leastDrop(value)
}

// findRagged takes two steps inwards from each steep point, and counts those where the first is down a cliff.
func (h *Hull) findRagged(ctx context.Context, own *output) (ragged Ragged) {
	if !slices.Contains(own.steep, true) {
		return ragged
	}
	centre := make([]float64, h.width)
	for id := range int32(h.size()) {
		addScaled(centre, 1/float64(h.size()), h.point(id))
	}
	var rows []int32
	steps := cloud{width: h.width}
	for id, steep := range own.steep {
		if !steep {
			continue
		}
		rows = append(rows, h.rows[id])
		for _, share := range []float64{own.RoundingStep, 2 * own.RoundingStep} {
			for k, x := range h.point(int32(id)) {
				steps.data = append(steps.data, x+share*(centre[k]-x))
			}
		}
	}
	inwards := h.newOutput(steps.size(), Options{Threads: own.Threads})
	h.solvePlaces(ctx, steps, identity(steps.size()), inwards)
	for k, row := range rows {
		value, first, second := own.Values[row], inwards.Values[2*k], inwards.Values[2*k+1]
		drop := value - first
		if drop*h.heights.scale > own.leastDrop(h.heights.enter(value)) && drop > footRatio*(first-second) {
			ragged.Points++
			if drop > ragged.Drop {
				ragged.Row, ragged.Drop = int(row), drop
			}
		}
	}
	return ragged
}

package bconvex

import (
	"context"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/envelope/points"
	"example.org/fenchel/internal/geom/cloud"
)

// lowerSpikes caps the values that are far above the envelope, where they would set the scale of
// the tolerances and nothing else. A b-convex function is convex, so it is highest at a corner.
func lowerSpikes(ctx context.Context, s *Samples) error {
	top, err := highestCorner(ctx, s)
	if err != nil {
		return err
	}
	room := 10 * (top - slices.Min(s.Values))
	if room == 0 { // any room will do, but it should not outgrow the data
		room = 1
		for _, v := range s.Values {
			if v > top {
				room = min(room, v-top)
			}
		}
	}
	for i, v := range s.Values {
		if isFinite(v) {
			s.Values[i] = min(v, top+room)
		}
	}
	return nil
}

// corners lists the groups that do not lie between two others along an axis.
// They include the vertices of the points' convex hull.
func corners(s *Samples) [][]int {
	groups := s.groups()
	for a := range s.dim() {
		locate := func(group []int) (line [3]float64, at float64) {
			cloud.Store(line[:], s.point(group[0]))
			at, line[a] = line[a], 0
			return line, at
		}
		ends := map[[3]float64][2]float64{}
		for _, group := range groups { // in ascending order along every line
			line, at := locate(group)
			if span, seen := ends[line]; seen {
				ends[line] = [2]float64{span[0], at}
			} else {
				ends[line] = [2]float64{at, at}
			}
		}
		groups = slices.DeleteFunc(groups, func(group []int) bool {
			line, at := locate(group)
			return ends[line][0] < at && at < ends[line][1]
		})
	}
	return groups
}

// highestCorner returns the largest value at a vertex of the points' convex hull.
func highestCorner(ctx context.Context, s *Samples) (float64, error) {
	columns := make([][]float64, s.dim())
	var values []float64
	for _, group := range corners(s) {
		values = append(values, s.lowest(group))
		for a := range columns {
			columns[a] = append(columns[a], cloud.Coordinate(s.point(group[0]), a))
		}
	}
	hull, err := points.New(ctx, columns, values, 1)
	if err != nil {
		return 0, err
	}
	envelope, err := hull.Own(ctx, points.Options{})
	if err != nil {
		return 0, err
	}
	return slices.Max(envelope.Values), nil
}

// warnOfPenalty warns if some of the values are a penalty, such as 10³⁰ for "forbidden".
// The tolerances are then relative to it, and say nothing of the others.
func warnOfPenalty(values []float64) []fenchel.Message {
	const leastPenalty, leastJump = 1e9, 1e6
	sorted := slices.Compact(slices.Sorted(slices.Values(values)))
	for k := len(sorted) - 1; k > 1 && sorted[k] >= leastPenalty; k-- {
		if isFinite(sorted[k]) && sorted[k]-sorted[0] >= leastJump*(sorted[k-1]-sorted[0]) {
			return []fenchel.Message{advice.Sprintf("the values from %.3g up dwarf the others, which end at %.3g "+
				"and are lost in their rounding; mark a forbidden point with +Inf", sorted[k], sorted[k-1])}
		}
	}
	return nil
}

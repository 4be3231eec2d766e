package points

// shortlist holds the points that searches of the tree have lately found. Nearby places need much the same ones,
// so most pivots look no further.
type shortlist struct {
	width  int
	points []bundle // as in the leaves of a tree
	ids    []int32
	oldest int // the slot that the next point takes, once all are in use
	score  bundle
}

// shortlistLength was tuned in three and seven dimensions. It is rounded up to whole bundles.
func shortlistLength(corners int) int { return min(corners*corners*corners, 512) }

func (l *shortlist) reset(t *tree) {
	if l.ids == nil {
		leaves := (min(shortlistLength(t.width), len(t.ids)) + lanes - 1) / lanes
		l.width, l.points, l.ids = t.width, make([]bundle, leaves*t.width), make([]int32, leaves*lanes)
	}
	l.ids, l.oldest = l.ids[:0], 0
	if len(t.ids) <= cap(l.ids) {
		copy(l.points, t.levels[0])
		l.ids = append(l.ids, t.ids...)
	}
}

func (l *shortlist) add(id int32, point []float64) {
	slot := len(l.ids)
	if slot == cap(l.ids) {
		slot, l.oldest = l.oldest, (l.oldest+1)%len(l.ids)
		l.ids[slot] = id
	} else {
		l.ids = append(l.ids, id)
		if slot%lanes == 0 {
			unusedLanes(&l.points[(slot/lanes+1)*l.width-1])
		}
	}
	for k, v := range point {
		l.points[slot/lanes*l.width+k][slot%lanes] = v
	}
}

// lowest returns the point at which a form is least, or none if it is nowhere below the limit.
func (l *shortlist) lowest(form []float64, limit float64) int32 {
	best := int32(none)
	for leaf := 0; leaf*lanes < len(l.ids); leaf++ {
		if mask := scorePoints(l.points[leaf*l.width:], form, limit, &l.score); mask != 0 {
			lane := lowestLane(&l.score, mask)
			best, limit = l.ids[leaf*lanes+lane], l.score[lane]
		}
	}
	return best
}

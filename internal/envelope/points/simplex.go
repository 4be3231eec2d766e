package points

import (
	"context"
	"math"
	"slices"
)

// simplex solves the programme at one place after another, by the primal simplex method. Its basis is a simplex of
// points that holds the place. While some point lies below the plane through the corners, that point takes over
// from one of them, such that the simplex still holds the place.
//
// A point of the cloud starts as a corner of the last simplex, with weight 1. Any other place starts the same way,
// as a guest, and is first driven out: it has the height 1, and all points have 0. If it stays, it is outside.
type simplex struct {
	*Hull
	place  []float64
	corner []int32 // none for the guest
	weight []float64
	// nudge holds the weights of an infinitesimal move of the place in a random direction. They decide among
	// corners of weight 0, so that no basis comes twice.
	nudge  []float64
	random uint64

	// Row i of inverse, times (x − origin, 1), is the weight of corner i at x.
	inverse, origin []float64
	// fresh means that inverse was computed at this place and not updated since.
	fresh bool
	// supports means that no point lies below the plane of the corners.
	supports bool

	// A point lies below the plane if the form is less than level there, by more than rounding.
	form            []float64
	level, rounding float64

	shortlist shortlist
	search    search
	base      []int32 // the corners of a cold start
	answer    answer

	step, work, spare []float64 // step holds the weights of the entering point
	swaps             []int
}

func newSimplex(h *Hull) *simplex {
	m := h.width
	numbers := make([]float64, m*(m+7))
	take := func(n int) (part []float64) {
		part, numbers = numbers[:n:n], numbers[n:]
		return part
	}
	s := &simplex{
		Hull: h, corner: make([]int32, m), weight: take(m), nudge: take(m), inverse: take(m * m), origin: take(m),
		form: take(m), step: take(m), work: take(m), spare: take(m), swaps: make([]int, m),
		base: h.corners(), answer: newAnswer(m),
	}
	s.search.found = make([]int32, 0, foundPerCorner*m)
	return s
}

// foundPerCorner sets how many points below the plane a search of the tree collects.
const foundPerCorner = 2

// reset forgets all earlier places, so that what follows does not depend on which thread did what.
func (s *simplex) reset(t *tree) {
	s.search.tree, s.random = t, 1
	s.shortlist.reset(t)
	s.coldStart()
}

func (s *simplex) coldStart() {
	copy(s.corner, s.base)
	s.place, s.supports = s.point(s.base[0]), false
	s.refresh()
}

// solve returns the answer at a place, which is the point id or else none. It is valid until the next call.
func (s *simplex) solve(ctx context.Context, place []float64, id int32) *answer {
	const attempts = 2
	for range attempts {
		s.place = place
		if s.attempt(id) {
			return &s.answer
		}
		s.coldStart()
	}
	s.solveExactly(ctx, s.search.ids, place, id, &s.answer)
	return &s.answer
}

// attempt reports whether floating point has found an answer that passes the checks.
func (s *simplex) attempt(id int32) bool {
	s.answer.clear()
	s.weightsOf(s.place, s.step)
	if s.supports && s.reuse(id) {
		return true
	}
	s.supports = false
	nearest := 0
	for i, w := range s.step {
		if math.Abs(w) > math.Abs(s.step[nearest]) {
			nearest = i
		}
	}
	s.exchange(nearest, id)
	clear(s.weight)
	s.weight[nearest] = 1
	s.shake()
	if !s.descend() {
		return false
	}
	if slices.Contains(s.corner, none) {
		// The form is less at the guest than at any point by 1, so it separates them.
		const clearly = 0.25
		s.answer.outside = s.rounding < clearly && s.blurOfForm() < clearly
		if s.answer.outside {
			s.coldStart()
		}
		return s.answer.outside
	}
	s.supports = true
	return s.certify()
}

// reuse tries the last place's plane, which also answers for a point that lies on it or a place over its simplex.
func (s *simplex) reuse(id int32) bool {
	if id != none {
		height := s.height(id)
		if gap := dot(s.form, s.place) - s.level; gap <= s.rounding && s.vouchesFor(height, math.Abs(height), gap) {
			s.answer.add(id, 1)
			s.answer.value = height
			s.setSlope()
			return true
		}
	}
	if slices.Min(s.step) < -negligibleWeight {
		return false
	}
	copy(s.weight, s.step)
	if s.certify() {
		return true
	}
	s.answer.clear()
	s.weightsOf(s.place, s.step)
	return false
}

// descend pivots until no point lies below the plane. It returns false if rounding has defeated it.
func (s *simplex) descend() bool {
	const pivotsPerCorner = 200 // about twenty times the usual number
	for range pivotsPerCorner * s.width {
		s.fitPlane()
		limit := s.level - s.rounding
		entering := s.shortlist.lowest(s.form, limit)
		if entering == none && !s.fresh {
			if !s.refresh() {
				return false
			}
			continue
		}
		if entering == none {
			s.search.below(s.form, limit)
			if len(s.search.found) == 0 {
				return !math.IsNaN(limit)
			}
			for _, id := range s.search.found {
				s.shortlist.add(id, s.point(id))
			}
			entering = s.shortlist.lowest(s.form, limit)
		}
		if entering == none || !s.enter(entering) {
			return false
		}
	}
	return false
}

// cornerAt returns corner i's coordinates.
func (s *simplex) cornerAt(i int) []float64 {
	if s.corner[i] == none {
		return s.place
	}
	return s.point(s.corner[i])
}

func (s *simplex) row(i int) []float64 { return s.inverse[i*s.width:][:s.width] }

// refresh computes the inverse anew, about the place. It returns false if the simplex is flat.
func (s *simplex) refresh() bool {
	m := s.width
	copy(s.origin, s.place[:m-1])
	for i := range m {
		for k, x := range s.cornerAt(i)[:m-1] {
			s.inverse[k*m+i] = x - s.origin[k]
		}
		s.inverse[(m-1)*m+i] = 1
	}
	s.fresh = true
	return invert(s.inverse, m, s.swaps)
}

// weightsOf sets the weights of the corners at x.
func (s *simplex) weightsOf(x, weights []float64) {
	dims := s.width - 1
	for k := range dims {
		s.work[k] = x[k] - s.origin[k]
	}
	s.work[dims] = 1
	for i := range weights {
		weights[i] = dot(s.work, s.row(i))
	}
}

// fitPlane sets form, level and rounding for the plane through the corners.
func (s *simplex) fitPlane() {
	dims := s.width - 1
	guest := slices.Index(s.corner, none)
	// plane holds the slope, and then the height over the origin.
	plane := s.spare
	if guest >= 0 {
		copy(plane, s.row(guest))
	} else {
		clear(plane)
		reference := s.height(s.corner[0])
		for i, id := range s.corner {
			addScaled(plane, s.height(id)-reference, s.row(i))
		}
		plane[dims] += reference
	}
	if s.fresh {
		s.refinePlane(plane, guest)
	}
	for k, g := range plane[:dims] {
		s.form[k] = -g
	}
	s.form[dims] = 1
	if guest >= 0 {
		s.form[dims] = 0
	}
	s.level = plane[dims] - dot(plane[:dims], s.origin)
	var size float64
	for i := range s.corner {
		if terms := absDot(s.form, s.cornerAt(i)); terms > size {
			size = terms
		}
	}
	s.rounding = s.planeRounding(plane[:dims], size)
	if guest >= 0 {
		s.rounding += epsilon*float64(dims+4) - s.heights.hidden
	}
	if !s.fresh {
		s.rounding += staleShare * (size + math.Abs(plane[dims]))
	}
}

// refinePlane makes the plane meet the corners to rounding, however thin the simplex, by a step of
// iterative refinement.
func (s *simplex) refinePlane(plane []float64, guest int) {
	dims := s.width - 1
	for i := range s.corner {
		x := s.cornerAt(i)
		miss := -plane[dims]
		if guest < 0 {
			miss += x[dims]
		} else if i == guest {
			miss++
		}
		for k, g := range plane[:dims] {
			miss -= g * (x[k] - s.origin[k])
		}
		s.work[i] = miss
	}
	for i, miss := range s.work {
		addScaled(plane, miss, s.row(i))
	}
}

// blurOfForm is how much the blur of the place can change the form.
func (s *simplex) blurOfForm() (change float64) {
	for k, c := range s.form[:s.width-1] {
		change += math.Abs(c) * s.blurAt(k, s.place[k])
	}
	return change
}

// enter makes a point a corner.
func (s *simplex) enter(id int32) bool {
	if slices.Contains(s.corner, id) { // only rounding puts a corner below its own plane
		return !s.fresh && s.refresh()
	}
	x := s.point(id)
	s.weightsOf(x, s.step)
	leaving := s.blocking()
	if leaving == none || !s.isPlainPivot(leaving) {
		if !s.fresh && !s.refresh() {
			return false
		}
		s.cleanStep(x)
		leaving = s.blocking()
	}
	if leaving == none {
		return false
	}
	if s.weight[leaving] <= 0 {
		s.shift(s.nudge, leaving)
	} else {
		s.shift(s.weight, leaving)
		s.shake()
	}
	s.exchange(leaving, id)
	return true
}

// blocking returns the corner whose weight is the first to reach 0 as the entering point gains weight.
func (s *simplex) blocking() int {
	best, least, stuck := none, math.Inf(1), false
	for i, w := range s.step {
		switch {
		case !(w > 0):
		case s.weight[i] <= 0:
			if ratio := s.nudge[i] / w; !stuck || ratio < least {
				best, least, stuck = i, ratio, true
			}
		case !stuck && s.weight[i]/w < least:
			best, least = i, s.weight[i]/w
		}
	}
	return best
}

// isPlainPivot reports whether the entering point is, beyond doubt, off the face opposite corner i.
// No coordinate in the frame exceeds 1.
func (s *simplex) isPlainPivot(i int) bool {
	var reach, doubt float64
	for _, w := range s.step {
		reach += math.Abs(w)
	}
	for k, v := range s.row(i)[:s.width-1] {
		doubt += math.Abs(v) * (plainPivot + 4*s.axes[s.kept[k]].hidden)
	}
	return s.step[i] > (doubt+plainPivot)*reach
}

// cleanStep computes the weights at x with care, and sets to 0 those that the blur of x and the corners explains.
// This is where a point within rounding of a face comes to lie on it.
func (s *simplex) cleanStep(x []float64) {
	dims := s.width - 1
	s.weightsOf(x, s.step)
	s.correct(x, s.step, false)
	blur := s.work
	for k := range dims {
		r := &s.axes[s.kept[k]]
		blur[k] = r.blur(x[k]) + 4*epsilon*math.Abs(s.origin[k])
		for i, w := range s.step {
			blur[k] += math.Abs(w) * r.blur(s.cornerAt(i)[k])
		}
	}
	blur[dims] = 0
	for i, w := range s.step {
		if math.Abs(w) <= absDot(blur, s.row(i))+secondOrder {
			s.step[i] = 0
		}
	}
}

// miss sets s.work to x minus the corners' mean by the given weights, with one minus their sum at the end.
func (s *simplex) miss(x, weights []float64) {
	dims := s.width - 1
	clear(s.work)
	var total float64
	for i, w := range weights {
		total += w
		for k, v := range s.cornerAt(i)[:dims] {
			s.work[k] += w * (x[k] - v)
		}
	}
	s.work[dims] = 1 - total
}

// correct refines the weights of the corners at x. It can leave the zeros among them alone.
func (s *simplex) correct(x, weights []float64, keepZeros bool) {
	dims := s.width - 1
	s.miss(x, weights)
	for k := range dims {
		s.work[k] += s.work[dims] * (x[k] - s.origin[k])
	}
	for i, w := range weights {
		if w != 0 || !keepZeros {
			weights[i] += dot(s.work, s.row(i))
		}
	}
}

// shift moves weight to the entering point until the leaving corner, whose slot it takes, has none.
func (s *simplex) shift(weights []float64, leaving int) {
	moved := weights[leaving] / s.step[leaving]
	for i, w := range weights {
		weights[i] = w - moved*s.step[i]
		if math.Abs(weights[i]) <= blurShare*math.Abs(w) {
			weights[i] = 0
		}
	}
	weights[leaving] = moved
}

// shake chooses a new nudge.
func (s *simplex) shake() {
	for i := range s.nudge {
		s.nudge[i] = 1 + nextRandom(&s.random)
	}
}

// exchange puts a point, whose weights are s.step, in the place of a corner.
func (s *simplex) exchange(leaving int, id int32) {
	pivot := s.row(leaving)
	scale(pivot, 1/s.step[leaving])
	for i, w := range s.step {
		if i != leaving && w != 0 {
			addScaled(s.row(i), -w, pivot)
		}
	}
	s.corner[leaving], s.fresh = id, false
}

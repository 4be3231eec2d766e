package cpu

import (
	"context"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/parallel"
)

// pairLeaf is the most points that are compared one by one.
const pairLeaf = 16

// quad is a [4]float64 that the compiler keeps in registers.
type quad struct{ a, b, c, d float64 }

func quadOf(v *[4]float64) quad     { return quad{v[0], v[1], v[2], v[3]} }
func (p quad) plus(q quad) quad     { return quad{p.a + q.a, p.b + q.b, p.c + q.c, p.d + q.d} }
func (p quad) minus(q quad) quad    { return quad{p.a - q.a, p.b - q.b, p.c - q.c, p.d - q.d} }
func (p quad) times(t float64) quad { return quad{p.a * t, p.b * t, p.c * t, p.d * t} }
func (p quad) dot(q quad) float64   { return p.a*q.a + p.b*q.b + (p.c*q.c + p.d*q.d) }
func (p quad) abs() quad            { return quad{math.Abs(p.a), math.Abs(p.b), math.Abs(p.c), math.Abs(p.d)} }

// pairBox bounds a run of points: they lie within radius of centre, and their
// values on or above the plane of the given slope that is floor at the centre.
type pairBox struct {
	centre, radius, slope quad
	floor                 float64
}

// pairTree halves the points' index range down to leaves; box k has the children 2k and 2k+1.
type pairTree struct {
	*backend.PairScan
	boxes []pairBox
}

// ScanPairs is exact, but skips each box of points that cannot change a point's answer.
func (d *device) ScanPairs(ctx context.Context, s *backend.PairScan) error {
	n, boxes := len(s.Points), 2
	if n == 0 {
		return ctx.Err()
	}
	for size := n; size > pairLeaf; size -= size / 2 {
		boxes *= 2
	}
	tree := pairTree{s, make([]pairBox, boxes)}
	tree.build(1, 0, n)
	d.team.Run(n, 128, parallel.Func(func(_, lo, hi int) {
		for j := lo; j < hi && ctx.Err() == nil; j++ {
			search := pairSearch{
				pairTree: tree, own: j,
				point: quadOf(&s.Points[j]), slope: quadOf(&s.Slopes[j]), value: s.Values[j], worst: s.Floor,
			}
			for k := range search.picks {
				search.picks[k] = -1
			}
			search.visit(1, 0, n)
			s.Worst[j], s.Picks[j] = search.worst, search.picks
			if search.worst == s.Floor {
				s.Worst[j] = 0
			}
		}
	}))
	return ctx.Err()
}

// build fills a box and those under it, and returns its corners.
func (t pairTree) build(k, lo, hi int) (least, most [4]float64) {
	box := &t.boxes[k]
	least, most = t.Points[lo], t.Points[lo]
	cover := func(point *[4]float64) {
		for c, x := range point {
			least[c], most[c] = min(least[c], x), max(most[c], x)
		}
	}
	if hi-lo > pairLeaf {
		ends := [3]int{lo, (lo + hi) / 2, hi}
		for child := range 2 {
			low, high := t.build(2*k+child, ends[child], ends[child+1])
			cover(&low)
			cover(&high)
			box.slope = box.slope.plus(t.boxes[2*k+child].slope.times(0.5))
		}
	} else {
		for i := lo; i < hi; i++ {
			cover(&t.Points[i])
			box.slope = box.slope.plus(quadOf(&t.Slopes[i]).times(1 / float64(hi-lo)))
		}
	}
	box.radius = quadOf(&most).minus(quadOf(&least)).times(0.5)
	box.centre, box.floor = quadOf(&least).plus(box.radius), math.Inf(1)
	for i := lo; i < hi; i++ {
		if height := t.Values[i] - quadOf(&t.Points[i]).minus(box.centre).dot(box.slope); height < box.floor {
			box.floor = height
		}
	}
	return least, most
}

// pairSearch is the answer so far for the point own.
type pairSearch struct {
	pairTree
	own          int
	point, slope quad
	value, worst float64
	scores       [backend.PairPicks]float64
	picks        [backend.PairPicks]int32
}

func (s *pairSearch) visit(k, lo, hi int) {
	if hi-lo <= pairLeaf {
		s.compare(lo, hi)
		return
	}
	mid := (lo + hi) / 2
	// The near half comes first: it has the best picks, which rule out the far one.
	if s.own < mid && s.matters(2*k) {
		s.visit(2*k, lo, mid)
	}
	if s.matters(2*k + 1) {
		s.visit(2*k+1, mid, hi)
	}
	if s.own >= mid && s.matters(2*k) {
		s.visit(2*k, lo, mid)
	}
}

func (s *pairSearch) matters(k int) bool {
	box := &s.boxes[k]
	step := box.centre.minus(s.point)
	bound := step.dot(s.slope) - (box.floor - s.value) + s.slope.minus(box.slope).abs().dot(box.radius)
	if bound <= s.Floor || bound > s.worst {
		return bound > s.worst
	}
	gap := step.abs().minus(box.radius)
	gap = gap.plus(gap.abs()) // twice the positive part
	return 4*bound > s.scores[backend.PairPicks-1]*gap.dot(gap)
}

func (s *pairSearch) compare(lo, hi int) {
	points, values := s.Points[lo:hi], s.Values[lo:hi]
	point, slope, value, floor := s.point, s.slope, s.value, s.Floor
	for i := range points {
		step := quadOf(&points[i]).minus(point)
		excess := step.dot(slope) - (values[i] - value)
		if excess <= floor {
			continue
		}
		if excess > s.worst {
			s.worst = excess
		}
		if squared := step.dot(step); excess > s.scores[backend.PairPicks-1]*squared {
			s.pick(int32(lo+i), excess/squared)
		}
	}
}

func (s *pairSearch) pick(i int32, score float64) {
	k := backend.PairPicks - 1
	for ; k > 0 && s.scores[k-1] < score; k-- {
		s.scores[k], s.picks[k] = s.scores[k-1], s.picks[k-1]
	}
	s.scores[k], s.picks[k] = score, i
}

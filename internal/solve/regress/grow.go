package regress

import (
	"math"
	"slices"

	"example.org/fenchel/internal/sys/parallel"
)

// growth is what the last scan found.
type growth struct {
	tree *tree
	// highest is, at each node, the node whose plane is highest there, and by how much it passes the value.
	highest []neighbour
	// violated lists, for each node, the worst of the nodes under its plane that are not yet its partners.
	violated [][]neighbour
	// slopes are the iterate's, made to keep the trends.
	slopes []float64
}

const (
	// newPerDim sets the most partners that a node gains in one step.
	newPerDim = 2
	// A new row starts with newProduct times μ as its slack·multiplier, since it will have to bear some force.
	newProduct = 5
)

// scan holds each node's plane against all other nodes.
func (s *solver) scan() {
	p, c := &s.pairs, s.cloud
	if p.nodes == 0 {
		return
	}
	s.slopes = append(s.slopes[:0], s.z[s.slopesAt:]...)
	for k, slope := range s.slopes {
		if float64(c.trend[k%c.dims])*slope < 0 {
			s.slopes[k] = 0
		}
	}
	if s.violated == nil {
		s.violated = make([][]neighbour, c.n)
		for i := range s.violated {
			s.violated[i] = make([]neighbour, 0, newPerDim*c.dims)
		}
	}
	s.tree.lift(s.z)
	highest := make([][]neighbour, p.team.Size())
	for worker := range highest {
		highest[worker] = make([]neighbour, c.n)
	}
	p.team.Run(c.n, nodesPerTask/4, parallel.Func(func(worker, lo, hi int) {
		for _, i := range s.tree.order[lo:hi] { // neighbours visit the same cells
			s.scanNode(int(i), highest[worker])
		}
	}))
	s.highest = highest[0]
	for _, found := range highest[1:] {
		for j, plane := range found {
			keepHigher(&s.highest[j], plane)
		}
	}
}

// keepHigher breaks ties by index, so that the threads' shares of the work do not matter.
func keepHigher(kept *neighbour, other neighbour) {
	if other.distance > kept.distance || other.distance == kept.distance && other.index < kept.index {
		*kept = other
	}
}

// scanNode ranks the violated pairs by their depth over their length, which prefers
// near partners. Those imply many of the far ones, and add less fill to the factor.
func (s *solver) scanNode(i int, highest []neighbour) {
	const rounding = 0x1p-50
	c := s.cloud
	lo, hi := s.pairs.rows(i)
	worst, slope := s.violated[i][:0], s.z[s.slopesAt+i*c.dims:][:c.dims]
	kept := s.slopes[i*c.dims:][:c.dims]
	note := func(j int32, depth float64) { keepHigher(&highest[j], neighbour{int32(i), depth}) }
	same := slices.Equal(slope, kept)
	if !same {
		s.tree.under(c.place(i), s.z[i], kept, note)
	}
	s.tree.under(c.place(i), s.z[i], slope, func(j int32, depth float64) {
		if same {
			note(j, depth)
		}
		if depth <= min(s.relaxation[i], s.relaxation[j])+rounding*(math.Abs(s.z[i])+math.Abs(s.z[j])) {
			return
		}
		rank := c.squaredDistance(i, int(j)) / (depth * depth)
		if (len(worst) < cap(worst) || rank < worst[len(worst)-1].distance) &&
			!slices.Contains(s.pairs.partner[lo:hi], j) {
			worst = keepNearest(worst, neighbour{j, rank})
		}
	})
	s.violated[i] = worst
}

// admit adds the pairs of the last scan to the working set. A new row starts with a slack
// of the size of its violation, or of the node's tightest row if that has more for its length.
func (s *solver) admit() {
	added := 0
	for _, worst := range s.violated {
		added += len(worst)
	}
	if added == 0 {
		return
	}
	p, c, mu, at := &s.pairs, s.cloud, s.mu(), s.pairsAt()
	end := len(p.partner) + added
	p.partner, p.offset = slices.Grow(p.partner, added)[:end], slices.Grow(p.offset, added*c.dims)[:end*c.dims]
	s.slack, s.multiplier = slices.Grow(s.slack, added)[:at+end], slices.Grow(s.multiplier, added)[:at+end]
	slack, multiplier := s.slack[at:], s.multiplier[at:]
	for i := c.n - 1; i >= 0; i-- { // from the back, so that the rows can move in place
		lo, hi := p.rows(i)
		p.start[i+1] = int32(end)
		tightest := math.Inf(1)
		for l := lo + p.trends; l < hi && len(s.violated[i]) > 0; l++ {
			if curvature := slack[l] / c.squaredDistance(i, int(p.partner[l])); curvature < tightest {
				tightest = curvature
			}
		}
		for _, partner := range s.violated[i] {
			end--
			j, offset := int(partner.index), p.offset[end*c.dims:][:c.dims]
			c.difference(offset, i, j)
			depth := s.z[i] + dot(offset, s.z[s.slopesAt+i*c.dims:]) - s.z[j]
			p.partner[end] = partner.index
			slack[end] = max(math.Abs(depth), min(tightest*c.squaredDistance(i, j), s.reach), softness*s.misfit)
			multiplier[end] = newProduct * mu / slack[end]
		}
		end -= hi - lo
		copy(p.partner[end:], p.partner[lo:hi])
		copy(p.offset[end*c.dims:], p.offset[lo*c.dims:hi*c.dims])
		copy(slack[end:], slack[lo:hi])
		copy(multiplier[end:], multiplier[lo:hi])
	}
	s.analysed = false
}

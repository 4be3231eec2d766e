package points

import (
	"math"
	"math/bits"
)

// tree finds the points that lie below a plane, by branch and bound. Each node has up to 32 children. It knows the
// box of each, and an affine function that the child's heights stay above; where the data are smooth, that bound
// is tight to second order.
type tree struct {
	ids   []int32 // in the order of the leaves
	width int
	// levels[0] has width bundles for each leaf, which are its points. Each higher level has boxBundles for each
	// of its nodes, which describe 32 nodes of the level below. The last level has one node.
	levels [][]bundle
}

func (t *tree) boxBundles() int { return 3*t.width - 2 }

// newTree indexes some points of a cloud. It keeps and reorders ids.
func newTree(c cloud, ids []int32, threads int) *tree {
	if c.width <= 3 || len(ids) < c.size() { // otherwise New has arranged them
		arrange(c, ids, threads)
	}
	t := &tree{ids: ids, width: c.width}
	nodes := (len(ids) + lanes - 1) / lanes
	leaves := make([]bundle, nodes*c.width)
	unusedLanes(&leaves[len(leaves)-1])
	for i, id := range ids {
		for k, v := range c.point(id) {
			leaves[i/lanes*c.width+k][i%lanes] = v
		}
	}
	t.levels = append(t.levels, leaves)
	for run := lanes; nodes > 1; run *= lanes {
		children := nodes
		nodes = (children + lanes - 1) / lanes
		boxes := make([]bundle, nodes*t.boxBundles())
		unusedLanes(&boxes[len(boxes)-1])
		forChunks(threads, children, 1+copyChunk/run, func(_, lo, hi int) {
			fit := newBoxFit(c)
			for child := lo; child < hi; child++ {
				members := ids[child*run : min((child+1)*run, len(ids))]
				fit.describe(members, boxes[child/lanes*t.boxBundles():], child%lanes)
			}
		})
		t.levels = append(t.levels, boxes)
	}
	return t
}

// search is one look for points at which a form is below a limit.
type search struct {
	*tree
	form  []float64
	limit float64
	found []int32 // the search ends when this is full
	// scores has a bundle for each level.
	scores [maxLevels]bundle
}

// maxLevels suffices for MaxPoints.
const maxLevels = 6

// below fills s.found with points at which the form is below the limit. It leaves it empty only if there are none.
func (s *search) below(form []float64, limit float64) {
	s.form, s.limit, s.found = form, limit, s.found[:0]
	s.visit(len(s.levels)-1, 0)
}

func (s *search) visit(level, node int) {
	score := &s.scores[level]
	if level == 0 {
		if mask := scorePoints(s.levels[0][node*s.width:], s.form, s.limit, score); mask != 0 {
			s.found = append(s.found, s.ids[node*lanes+lowestLane(score, mask)])
		}
		return
	}
	mask := scoreBoxes(s.levels[level][node*s.boxBundles():], s.form, s.limit, score)
	// The most promising children go first. The order of the rest matters too little to pay for.
	const sorted = 4
	for visited := 0; mask != 0 && len(s.found) < cap(s.found); visited++ {
		lane := bits.TrailingZeros32(mask)
		if visited < sorted {
			lane = lowestLane(score, mask)
		}
		mask &^= 1 << lane
		s.visit(level-1, node*lanes+lane)
	}
}

// boxFit is scratch for describing boxes.
type boxFit struct {
	cloud
	centre, half, mean, slope, right, offset []float64
	normal                                   []float64 // the normal equations of least squares, and then their inverse
}

func newBoxFit(c cloud) *boxFit {
	dims := c.width - 1
	vector := func() []float64 { return make([]float64, dims) }
	return &boxFit{
		cloud: c, centre: vector(), half: vector(), slope: vector(), right: vector(), offset: vector(),
		mean: make([]float64, c.width), normal: make([]float64, dims*dims),
	}
}

// describe writes the box of some points, and a function below them, into one lane of boxes.
func (b *boxFit) describe(ids []int32, boxes []bundle, lane int) {
	dims := b.width - 1
	for k := range dims {
		lo, hi := math.Inf(1), math.Inf(-1)
		for _, id := range ids {
			x := b.data[int(id)*b.width+k]
			if x < lo {
				lo = x
			}
			if x > hi {
				hi = x
			}
		}
		b.centre[k] = (lo + hi) / 2
		b.half[k] = (hi-lo)/2 + 2*epsilon*max(-lo, hi) // room for the rounding of a score
	}
	b.fitSlope(ids)
	level, tilted := math.Inf(1), math.Inf(1)
	for _, id := range ids {
		p := b.point(id)
		rest := p[dims]
		for k, g := range b.slope {
			rest -= g * (p[k] - b.centre[k])
		}
		level, tilted = min(level, p[dims]), min(tilted, rest)
	}
	for k, g := range b.slope {
		tilted -= epsilon * math.Abs(g) * (math.Abs(b.centre[k]) + b.half[k])
	}
	if !(tilted > level) { // a level floor is higher on average
		tilted = level
		clear(b.slope)
	}
	for k := range dims {
		boxes[3*k][lane], boxes[3*k+1][lane], boxes[3*k+2][lane] = b.centre[k], b.half[k], b.slope[k]
	}
	boxes[3*dims][lane] = tilted
}

// fitSlope sets the slope by least squares on a sample. Any slope gives a true bound, but on affine data only one
// that is right to rounding prunes anything; hence the refinement.
func (b *boxFit) fitSlope(ids []int32) {
	const sampleSize, ridge, refinements = 128, 1e-9, 3
	dims, stride := b.width-1, 1+len(ids)/sampleSize
	count := float64((len(ids) + stride - 1) / stride)
	clear(b.mean)
	clear(b.normal)
	clear(b.slope)
	for i := 0; i < len(ids); i += stride {
		addScaled(b.mean, 1/count, b.point(ids[i]))
	}
	centred := func(id int32) (height float64) {
		p := b.point(id)
		for k := range b.offset {
			b.offset[k] = p[k] - b.mean[k]
		}
		return p[dims] - b.mean[dims]
	}
	for i := 0; i < len(ids); i += stride {
		centred(ids[i])
		for k, x := range b.offset {
			addScaled(b.normal[k*dims:][:dims], x, b.offset)
		}
	}
	for k := range dims {
		b.normal[k*dims+k] += ridge*b.half[k]*b.half[k] + epsilon*b.centre[k]*b.centre[k]*epsilon/ridge + 0x1p-600
	}
	if !invert(b.normal, dims, make([]int, dims)) {
		return
	}
	for range refinements {
		clear(b.right)
		for i := 0; i < len(ids); i += stride {
			height := centred(ids[i])
			addScaled(b.right, height-dot(b.slope, b.offset), b.offset)
		}
		for k := range dims {
			b.slope[k] += dot(b.normal[k*dims:][:dims], b.right)
		}
	}
}

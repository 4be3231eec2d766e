package exact

import (
	"math"
	"slices"

	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/sys/memory"
)

// Merging is cheapest when the edges along the lines are edges of the hull. In a thin
// valley the hull's edges follow the valley, and merging rows would make and remove log κ edges
// for each one that stays, κ being the ratio of the curvatures. On a lattice, the lines can
// follow the valley as well.

// latticeStep is a primitive vector that leads to a later node.
type latticeStep struct{ i, j int }

var alongRows = latticeStep{0, 1}

const (
	// curvatureSamples vertices of a block decide its lines.
	curvatureSamples = 16
	// regroupLevels is the cost of sorting into other lines than rows, in levels of merges.
	regroupLevels = 0.6
)

// curvature is the positive quadratic form ii·i² + 2·ij·i·j + jj·j².
type curvature struct{ ii, ij, jj float64 }

func (c curvature) product(p, q latticeStep) float64 {
	return c.ii*float64(p.i*q.i) + c.ij*float64(p.i*q.j+p.j*q.i) + c.jj*float64(p.j*q.j)
}

// curvatureAt estimates the Hessian near a vertex, scaled to trace 1, with its eigenvalues made positive.
func (s *surface) curvatureAt(v *vertex) (c curvature, ok bool) {
	n, m := s.x.Len(), s.y.Len()
	reach := min(1+min(n, m)/256, 4) // a wider stencil sees through more noise
	if min(n, m) <= 2*reach {
		return c, false
	}
	i, j := min(max(int(v.i), reach), n-1-reach), min(max(int(v.j), reach), m-1-reach)
	second := func(di, dj int) float64 {
		return s.valueAt(i+di, j+dj) + s.valueAt(i-di, j-dj) - 2*s.valueAt(i, j)
	}
	c = curvature{second(reach, 0), (second(reach, reach) - second(reach, -reach)) / 4, second(0, reach)}
	mean, spread := (c.ii+c.jj)/2, math.Hypot((c.ii-c.jj)/2, c.ij)
	if !(mean > 0 && mean+spread <= math.MaxFloat64) {
		return c, false
	}
	// No edge is longer than the grid, which is as if there were some curvature everywhere.
	lift := 2*max(spread-mean, 0) + mean*max(math.Pow(float64(min(n, m))/4, -4), 1e-13)
	trace := 2 * (mean + lift)
	return curvature{(c.ii + lift) / trace, c.ij / trace, (c.jj + lift) / trace}, true
}

// appendReduction appends the ever shorter steps that Lagrange's reduction passes through.
func (c curvature) appendReduction(steps []latticeStep, longest int) []latticeStep {
	p, q := latticeStep{1, 0}, alongRows
	if c.ii > c.jj {
		p, q = q, p
	}
	for max(p.i, -p.i, p.j, -p.j) <= longest {
		if p.i < 0 {
			p = latticeStep{-p.i, -p.j}
		}
		if p.i > 0 && !slices.Contains(steps, p) {
			steps = append(steps, p)
		}
		times := int(math.Round(min(max(c.product(p, q)/c.product(p, p), -float64(longest)), float64(longest))))
		q = latticeStep{q.i - times*p.i, q.j - times*p.j}
		if !(c.product(q, q) < c.product(p, p)) {
			break
		}
		p, q = q, p
	}
	return steps
}

// lineChoice is a direction for the lines, with the number of levels of merges that
// later ones are expected to undo, plus one.
type lineChoice struct {
	step   latticeStep
	levels float64
}

// chooseLines picks the lattice direction along which some rows of the strip bend least.
func (w *stripWorker) chooseLines(rows []int32) lineChoice {
	if w.options.lineStep != (latticeStep{}) {
		return lineChoice{step: w.options.lineStep}
	}
	vertices := w.vertices[rows[0]:rows[len(rows)-1]]
	forms, steps := make([]curvature, 0, curvatureSamples), make([]latticeStep, 0, 128)
	for k := range curvatureSamples {
		_, share := math.Modf(float64(k+1) * math.Phi)
		if c, ok := w.curvatureAt(&vertices[int(share*float64(len(vertices)))]); ok {
			forms, steps = append(forms, c), c.appendReduction(steps, min(w.x.Len(), w.y.Len())/2)
		}
	}
	if len(forms) < curvatureSamples/4 {
		return lineChoice{step: alongRows}
	}
	levels := func(p latticeStep) float64 {
		product := 1.0
		for _, c := range forms {
			product *= 1 + c.product(p, p)/math.Sqrt(c.ii*c.jj-c.ij*c.ij)
		}
		return math.Log2(product) / float64(len(forms))
	}
	best := lineChoice{alongRows, levels(alongRows)}
	for _, p := range steps {
		if cost := levels(p) + regroupLevels; cost < best.levels {
			best = lineChoice{p, cost}
		}
	}
	return best
}

// buildRows hulls some rows of the strip. If the valley turns, each half gets its own lines.
func (w *stripWorker) buildRows(rows []int32, choice lineChoice) block {
	forced := w.options.lineStep != latticeStep{}
	if len(rows) > 4 && (forced || choice.levels > 1.5+regroupLevels && rows[len(rows)-1]-rows[0] > minStrip) {
		halves := [2][]int32{rows[:len(rows)/2+1], rows[len(rows)/2:]}
		a, b := w.chooseLines(halves[0]), w.chooseLines(halves[1])
		if forced || (a.levels+b.levels)/2 < choice.levels-0.2 {
			earlier, later := w.buildRows(halves[0], a), w.buildRows(halves[1], b)
			return w.merge(&earlier, &later)
		}
	}
	if choice.step == alongRows || !w.regroup(rows[0], rows[len(rows)-1], choice.step) {
		return w.build(rows)
	}
	return w.asRows(w.build(w.lines))
}

// asRows retraces the outline of a block with other lines, so that it can be merged as rows.
func (w *stripWorker) asRows(b block) block {
	// The outside is to the right of the outline's half-edges.
	next := func(e int32) int32 { return w.edges[e^1].ring[ccw] }
	from := func(e int32) int32 { return w.edges[e^1].to }
	e := w.later[b.first]
	for start, at := e, next(e); at != start; at = next(at) {
		if w.vertices[from(at)].before(&w.vertices[from(e)]) {
			e = at
		}
	}
	for b.first = from(e); w.vertices[w.edges[e].to].i > w.vertices[from(e)].i; e = next(e) {
		b.last = w.edges[e].to
		w.later[from(e)], w.earlier[b.last] = e, e^1
	}
	return b
}

// regroup sorts vertices from ≤ v < to into lines along step, keeps each line's lower hull,
// and lists their starts in w.lines. It declines if most lines would be empty.
func (w *stripWorker) regroup(from, to int32, step latticeStep) bool {
	line := func(v *vertex) int { return int(v.i)*step.j - int(v.j)*step.i }
	vertices := w.vertices[from:to]
	lo, hi := math.MaxInt, math.MinInt
	for k := range vertices {
		lo, hi = min(lo, line(&vertices[k])), max(hi, line(&vertices[k]))
	}
	if hi-lo > 8*len(vertices) {
		return false
	}
	if len(w.unsorted) < len(vertices) {
		w.unsorted = memory.Of[vertex](cap(w.vertices))
	}
	unsorted := w.unsorted[:copy(w.unsorted, vertices)]
	counts := slices.Grow(w.counts[:0], hi-lo+2)[:hi-lo+2]
	w.counts = counts
	clear(counts)
	for k := range unsorted {
		counts[line(&unsorted[k])-lo+1]++
	}
	for k := 1; k < len(counts); k++ {
		counts[k] += counts[k-1]
	}
	for k := range unsorted {
		next := &counts[line(&unsorted[k])-lo]
		vertices[*next] = unsorted[k]
		*next++
	}

	w.lines = append(w.lines[:0], from)
	var read, kept int32
	for _, end := range counts {
		if end == read {
			continue
		}
		for start := kept; read < end; read++ {
			for c := &vertices[read]; kept >= start+2; kept-- {
				if a, b := &vertices[kept-2], &vertices[kept-1]; predicate.Orient(a.X, a.F, b.X, b.F, c.X, c.F) > 0 {
					break
				}
			}
			vertices[kept] = vertices[read]
			kept++
		}
		w.lines = append(w.lines, from+kept)
	}
	return true
}

package exact

import (
	"math"
	"slices"

	"example.org/fenchel/internal/predicate"
)

// Merging is cheapest when the edges along the lines are edges of the hull. In a thin
// valley the hull's edges follow the valley, and merging rows would make and remove log κ edges
// for each one that stays, κ being the ratio of the curvatures. On a lattice, the lines can
// follow the valley as well.

// latticeStep is a primitive vector that leads to a later node.
type latticeStep struct{ i, j int }

var alongRows = latticeStep{0, 1}

// curvatureSamples vertices of a strip decide its lines.
const curvatureSamples = 16

// curvature is the positive quadratic form ii·i² + 2·ij·i·j + jj·j².
type curvature struct{ ii, ij, jj float64 }

func (c curvature) product(p, q latticeStep) float64 {
	return c.ii*float64(p.i*q.i) + c.ij*float64(p.i*q.j+p.j*q.i) + c.jj*float64(p.j*q.j)
}

// curvatureAt estimates the Hessian near a vertex, scaled to trace 1, with its eigenvalues made positive.
func (s *surface) curvatureAt(v *vertex) (c curvature, ok bool) {
	n, m := s.x.len(), s.y.len()
	reach := min(1+min(n, m)/256, 4) // a wider stencil sees through more noise
	if min(n, m) <= 2*reach {
		return c, false
	}
	i, j := min(max(int(v.i), reach), n-1-reach), min(max(int(v.j), reach), m-1-reach)
	second := func(di, dj int) float64 {
		return s.f[s.node(i+di, j+dj)] + s.f[s.node(i-di, j-dj)] - 2*s.f[s.node(i, j)]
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
		if q = (latticeStep{q.i - times*p.i, q.j - times*p.j}); !(c.product(q, q) < c.product(p, p)) {
			break
		}
		p, q = q, p
	}
	return steps
}

// chooseStep picks the lattice direction along which the strip bends least.
func (w *stripWorker) chooseStep() latticeStep {
	var forms []curvature
	var steps []latticeStep
	for k := range curvatureSamples {
		_, share := math.Modf(float64(k+1) * math.Phi)
		if c, ok := w.curvatureAt(&w.vertices[int(share*float64(len(w.vertices)))]); ok {
			forms, steps = append(forms, c), c.appendReduction(steps, min(w.x.len(), w.y.len())/2)
		}
	}
	// levels estimates how many levels of merges are undone by later ones.
	levels := func(p latticeStep) (sum float64) {
		for _, c := range forms {
			sum += math.Log2(1+c.product(p, p)/math.Sqrt(c.ii*c.jj-c.ij*c.ij)) / float64(len(forms))
		}
		return sum
	}
	best, least := alongRows, levels(alongRows)-0.75 // regrouping has its own cost
	for _, p := range steps {
		if cost := levels(p); cost < least {
			best, least = p, cost
		}
	}
	return best
}

// regroup sorts the vertices into lines along step, and keeps each line's lower hull.
func (w *stripWorker) regroup(step latticeStep) {
	if step == alongRows {
		return
	}
	line := func(v *vertex) int { return int(v.i)*step.j - int(v.j)*step.i }
	lo, hi := math.MaxInt, math.MinInt
	for k := range w.vertices {
		lo, hi = min(lo, line(&w.vertices[k])), max(hi, line(&w.vertices[k]))
	}
	if hi-lo > 8*len(w.vertices) {
		return
	}
	w.counts = slices.Grow(w.counts[:0], hi-lo+2)[:hi-lo+2]
	clear(w.counts)
	for k := range w.vertices {
		w.counts[line(&w.vertices[k])-lo+1]++
	}
	for k := 1; k < len(w.counts); k++ {
		w.counts[k] += w.counts[k-1]
	}
	if cap(w.unsorted) < cap(w.vertices) {
		w.unsorted = large[vertex](cap(w.vertices))
	}
	w.unsorted, w.vertices = w.vertices, w.unsorted[:len(w.vertices):cap(w.vertices)]
	for k := range w.unsorted {
		next := &w.counts[line(&w.unsorted[k])-lo]
		w.vertices[*next] = w.unsorted[k]
		*next++
	}

	w.starts = append(w.starts[:0], 0)
	vertices := w.vertices
	var read, kept int32
	for _, end := range w.counts {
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
		w.starts = append(w.starts, kept)
	}
}

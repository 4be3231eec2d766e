package electrolyte

import (
	"math"
	"slices"

	"example.org/fenchel"
)

// region is a set of nodes of a grid.
type region struct {
	x, y   []float64
	inside []bool
}

type cell struct{ i, j int }

func (r *region) has(c cell) bool { return c.i >= 0 && c.j >= 0 && c.i < len(r.x) && c.j < len(r.y) }

func (r *region) holds(c cell) bool { return r.inside[c.i*len(r.y)+c.j] }

func (r *region) place(c cell) Pair { return Pair{r.x[c.i], r.y[c.j]} }

// link is a pair of neighbouring nodes that the boundary passes between.
type link struct{ in, out cell }

// next follows the boundary across one cell of the grid, to the left of the direction
// from in to out if side is 1, and to the right if it is −1.
func (r *region) next(l link, side int) (link, bool) {
	di, dj := -side*(l.out.j-l.in.j), side*(l.out.i-l.in.i)
	ahead := link{cell{l.in.i + di, l.in.j + dj}, cell{l.out.i + di, l.out.j + dj}}
	switch {
	case !r.has(ahead.in):
		return l, false
	case r.holds(ahead.out):
		return link{ahead.out, l.out}, true
	case r.holds(ahead.in):
		return ahead, true
	}
	return link{l.in, ahead.in}, true
}

// outline returns the boundary as chains of links. A closed chain repeats its first link.
func (r *region) outline() (chains [][]link) {
	seen := map[link]bool{}
	walk := func(from link, side int) (chain []link) {
		for l, ok := r.next(from, side); ok; l, ok = r.next(l, side) {
			chain, seen[l] = append(chain, l), true
			if l == from {
				break
			}
		}
		return chain
	}
	begin := func(a, b cell) {
		l := link{a, b}
		if r.holds(b) {
			l = link{b, a}
		}
		if seen[l] {
			return
		}
		chain := append([]link{l}, walk(l, 1)...)
		if !seen[l] {
			back := walk(l, -1)
			slices.Reverse(back)
			chain = append(back, chain...)
		}
		seen[l], chains = true, append(chains, chain)
	}
	for i := range r.x {
		row := r.inside[i*len(r.y):]
		for j := range r.y {
			if j+1 < len(r.y) && row[j] != row[j+1] {
				begin(cell{i, j}, cell{i, j + 1})
			}
			if i+1 < len(r.x) && row[j] != row[j+len(r.y)] {
				begin(cell{i, j}, cell{i + 1, j})
			}
		}
	}
	return chains
}

// onEdge reports whether a node is on an edge of the window that is not c = 0.
func (r *region) onEdge(c cell) bool {
	edge := func(axis []float64, k int) bool { return (k == 0 || k == len(axis)-1) && axis[k] > 0 }
	return edge(r.x, c.i) || edge(r.y, c.j)
}

// distance measures in units of the window's sides.
func (r *region) distance(a, b Pair) float64 {
	side := func(axis []float64) float64 { return max(axis[len(axis)-1]-axis[0], math.SmallestNonzeroFloat64) }
	return math.Hypot((a[0]-b[0])/side(r.x), (a[1]-b[1])/side(r.y))
}

// describe reads the boundary and the tie lines off the region. It needs the facets only
// if the region is truncated, when the tie lines are the window's and not the model's.
func (m *Model) describe(r *region, facets *fenchel.Hull, tieLines int, result *PhasesResult) error {
	chains := r.outline()
	for _, chain := range chains {
		curve := make([]Pair, len(chain))
		for k, l := range chain {
			curve[k] = r.place(l.out)
			result.Touches = result.Touches || r.onEdge(l.in) || r.onEdge(l.out)
		}
		result.Boundary = append(result.Boundary, slices.Compact(curve))
	}

	var near hull
	through := func(c Pair) (tie TieLine, err error) {
		if result.Truncated {
			return m.facetSide(r, facets, c)
		}
		if c[0] == 0 || c[1] == 0 {
			phases, err := m.Split(c)
			if err != nil {
				return tie, err
			}
			return TieLine{phases[0].Concentration, phases[len(phases)-1].Concentration}, nil
		}
		near, err = m.hullAt(c, &near)
		if near.mix.third == nil {
			tie = TieLine{near.mix.dilute.c, near.mix.dense.c}
		}
		return tie, err
	}

	// Try tie lines at even steps along the boundary. Each meets it twice, so keep those met at their dense end.
	var candidates []TieLine
	for _, chain := range chains {
		last := Pair{math.Inf(1)}
		for _, l := range chain {
			here, inner := r.place(l.out), r.place(l.in)
			// axis is the species on whose axis both nodes lie, or −1.
			axis := slices.IndexFunc([]int{1, 0}, func(other int) bool { return here[other] == 0 && inner[other] == 0 })
			packed := m.steric == CarnahanStarling && m.Packing(here) > 0.99 // no tie line ends at close packing
			if axis < 0 && (packed || r.distance(here, last) < 0.1/float64(tieLines)) {
				continue
			}
			tie, err := through(inner)
			if err != nil {
				return err
			}
			last = here
			if axis >= 0 {
				result.Coexistence[axis] = &tie
			} else if r.distance(here, tie.Dense) < r.distance(here, tie.Dilute) && !slices.Contains(candidates, tie) {
				candidates = append(candidates, tie)
			}
		}
	}
	for _, tie := range result.Coexistence {
		if tie != nil {
			result.TieLines = append(result.TieLines, *tie)
		}
	}
	count := min(tieLines-len(result.TieLines), len(candidates))
	for k := range count {
		result.TieLines = append(result.TieLines, candidates[(k+1)*len(candidates)/(count+1)])
	}
	return nil
}

// facetSide returns the longest side of the hull's facet above an unstable node.
func (m *Model) facetSide(r *region, facets *fenchel.Hull, c Pair) (TieLine, error) {
	split, err := facets.At(c[:m.species]...)
	if err != nil {
		return TieLine{}, err
	}
	tie := TieLine{c, c}
	for _, a := range split.Parts {
		for _, b := range split.Parts {
			var side TieLine
			copy(side.Dilute[:], a.Point)
			copy(side.Dense[:], b.Point)
			if dot(m.eta, side.Dilute) <= dot(m.eta, side.Dense) &&
				r.distance(side.Dilute, side.Dense) > r.distance(tie.Dilute, tie.Dense) {
				tie = side
			}
		}
	}
	return tie, nil
}

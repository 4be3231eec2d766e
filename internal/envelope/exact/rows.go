package exact

import (
	"context"
	"math"
	"sync/atomic"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// rowGrain is the number of nodes that a worker takes at a time.
const rowGrain = 1 << 15

// rowHulls holds the vertices of the lower hull of each row's candidates. No other
// node can be a vertex of the whole hull.
type rowHulls struct {
	*surface
	columns [][]int32 // of each row's vertices, ascending
	filled  []int     // the rows that have a vertex
	total   int       // the number of vertices
}

// hullRows also copies the values to the output, where later steps only lower them.
func hullRows(ctx context.Context, s *surface, team *parallel.Team) (*rowHulls, error) {
	n, m := s.x.Len(), s.y.Len()
	r := &rowHulls{surface: s, columns: make([][]int32, n)}
	store := memory.Of[int32](n * m)
	var bad atomic.Bool
	team.Run(n, rowGrain/m, parallel.Func(func(_, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		copy(s.out[lo*m:hi*m], s.f[lo*m:])
		for i := lo; i < hi; i++ {
			columns, ok := s.hullRow(i, store[i*m:][:m])
			if !ok {
				bad.Store(true)
				return
			}
			r.columns[i] = columns
		}
	}))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if bad.Load() {
		return nil, backend.ErrBadValue
	}
	var size float64
	for i, columns := range r.columns {
		if count := len(columns); count > 0 {
			r.filled, r.total = append(r.filled, i), r.total+count
			size = max(size, s.sizeOfRow(i, columns))
		}
	}
	if r.total == 0 {
		return nil, grid.ErrAllOutside
	}
	s.setNoise(size)
	return r, nil
}

// hullRow returns the columns of row i's vertices, in room for all columns. It is not ok if a value is NaN or −Inf.
func (s *surface) hullRow(i int, room []int32) (columns []int32, ok bool) {
	columns, ok = s.candidates(i, room)
	return s.y.LowerHull(s.f[s.node(i, 0):], s.y.Stride, columns), ok
}

// sizeOfRow estimates the size of the values at a row's vertices, of which there is one at least.
func (s *surface) sizeOfRow(i int, columns []int32) (size float64) {
	for _, k := range [3]int{0, len(columns) / 2, len(columns) - 1} {
		size = max(size, math.Abs(s.f[s.node(i, int(columns[k]))]))
	}
	return size
}

// candidates lists the finite nodes of row i, less those that are clearly above the chord between
// their neighbours in the rows on either side. It is not ok if a value is NaN or −Inf.
func (s *surface) candidates(i int, columns []int32) (_ []int32, ok bool) {
	row, stride := s.f[s.node(i, 0):], s.y.Stride
	before, after := row, row
	beforeShare, afterShare := math.NaN(), math.NaN() // which rules nothing out
	if x := s.x.At; i > 0 && i < len(x)-1 && !s.x.Wide {
		before, after = s.f[s.node(i-1, 0):], s.f[s.node(i+1, 0):]
		beforeShare, afterShare = (x[i+1]-x[i])/(x[i+1]-x[i-1]), (x[i]-x[i-1])/(x[i+1]-x[i-1])
	}
	count, at := 0, 0
	for j := range columns {
		f := row[at]
		if !(f >= -math.MaxFloat64) {
			return nil, false
		}
		p, q := beforeShare*(f-before[at]), afterShare*(f-after[at])
		// p + q > 2^-48·(|p| + |q|), without branches or absolute values.
		var hidden int
		if p+(1+0x1p-47)*q > 0x1p-1000 {
			hidden = 1
		}
		if q+(1+0x1p-47)*p > 0x1p-1000 {
			hidden++
		}
		if p+q > math.MaxFloat64 {
			hidden = 0
		}
		if f > math.MaxFloat64 {
			hidden = 2
		}
		columns[count] = int32(j)
		count, at = count+1-hidden>>1, at+stride
	}
	return columns[:count], true
}

// drawRim evaluates the nodes that no facet owns: those in the last row, and those on
// the outline at the rows' high end. It returns that outline.
func (r *rowHulls) drawRim(team *parallel.Team) []vertex {
	last := r.filled[len(r.filled)-1]
	r.drawLastRow(team, last, r.columns[last])
	ends := make([]vertex, len(r.filled))
	for line, i := range r.filled {
		ends[line] = r.vertex(i, int(r.columns[i][len(r.columns[i])-1]))
	}
	return r.scanRim(ends, r.lower)
}

// drawLastRow evaluates the last row that has vertices, between those.
func (s *surface) drawLastRow(team *parallel.Team, last int, columns []int32) {
	team.Run(len(columns)-1, 1<<10, parallel.Func(func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			if j0, j1 := int(columns[k]), int(columns[k+1]); j1 > j0+1 {
				s.drawRun(last, j0, j1, exactly(s.f[s.node(last, j0)]), exactly(s.f[s.node(last, j1)]))
			}
		}
	}))
}

// scanRim reduces the rows' last vertices, in place, to the outline there. It visits the nodes on its edges.
func (s *surface) scanRim(ends []vertex, visit func(i, j int, h height)) (rim []vertex) {
	rim = ends[:0]
	for _, v := range ends {
		for n := len(rim); n >= 2 && !s.corner(&rim[n-2], &rim[n-1], &v, -1); n-- {
			rim = rim[:n-1]
		}
		rim = append(rim, v)
	}
	for k := 1; k < len(rim); k++ {
		a, b := &rim[k-1], &rim[k]
		s.scanEdge(a, b, func(v *vertex) { visit(int(v.i), int(v.j), between(a.F, b.F, v.X-a.X, b.X-v.X)) })
	}
	return rim
}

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
			columns, ok := s.candidates(i, store[i*m:][:m])
			if !ok {
				bad.Store(true)
				return
			}
			r.columns[i] = s.y.LowerHull(s.f[s.node(i, 0):], s.y.Stride, columns)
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
			for _, k := range [3]int{0, count / 2, count - 1} {
				size = max(size, math.Abs(s.f[s.node(i, int(columns[k]))]))
			}
		}
	}
	if r.total == 0 {
		return nil, grid.ErrAllOutside
	}
	s.noise = size * (s.x.WorstJitter() + s.y.WorstJitter())
	return r, nil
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
	columns := r.columns[last]
	team.Run(len(columns)-1, 1<<10, parallel.Func(func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			if j0, j1 := int(columns[k]), int(columns[k+1]); j1 > j0+1 {
				r.drawRun(last, j0, j1, exactly(r.f[r.node(last, j0)]), exactly(r.f[r.node(last, j1)]))
			}
		}
	}))

	var rim []vertex
	for _, i := range r.filled {
		v := r.vertex(i, int(r.columns[i][len(r.columns[i])-1]))
		for n := len(rim); n >= 2 && !r.corner(&rim[n-2], &rim[n-1], &v, -1); n-- {
			rim = rim[:n-1]
		}
		rim = append(rim, v)
	}
	for k := 1; k < len(rim); k++ {
		a, b := &rim[k-1], &rim[k]
		r.scanEdge(a, b, func(v *vertex) { r.lower(int(v.i), int(v.j), between(a.F, b.F, v.X-a.X, b.X-v.X)) })
	}
	return rim
}

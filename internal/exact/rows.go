package exact

import (
	"context"
	"math"
	"sync/atomic"
	"unsafe"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/memory"
	"example.org/fenchel/internal/parallel"
	"example.org/fenchel/internal/predicate"
)

// rowGrain is the number of nodes that a worker takes at a time.
const rowGrain = 1 << 15

// rowHulls holds the vertices of each row's lower hull. No other node can be a
// vertex of the whole hull.
type rowHulls struct {
	*surface
	columns [][]int32 // of each row's vertices, ascending
	filled  []int     // the rows that have a finite node
	total   int       // the number of vertices
}

// hullRows also copies the values to the output, where later steps only lower them.
func hullRows(ctx context.Context, s *surface, team *parallel.Team) (*rowHulls, error) {
	n, m := s.x.len(), s.y.len()
	r := &rowHulls{surface: s, columns: make([][]int32, n)}
	store := unsafe.Slice((*int32)(unsafe.Pointer(&memory.Floats((n*m + 1) / 2)[0])), n*m)
	var bad atomic.Bool
	team.Run(n, rowGrain/m, parallel.Func(func(_, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		copy(s.out[lo*m:hi*m], s.f[lo*m:])
		var gathered []float64
		for i := lo; i < hi; i++ {
			row := s.f[i*m:][:m]
			if s.y.stride != 1 {
				gathered = gathered[:0]
				for j := range m {
					gathered = append(gathered, s.f[s.node(i, j)])
				}
				row = gathered
			}
			var ok bool
			if r.columns[i], ok = lowerHull(s.y.at, row, store[i*m:][:m]); !ok {
				bad.Store(true)
			}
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
	s.noise = size * (s.x.worstJitter() + s.y.worstJitter())
	return r, nil
}

// lowerHull returns the strict vertices of the lower hull of (y[j], f[j]), stored
// in stack. It is not ok if a value is NaN or −Inf.
func lowerHull(y, f []float64, stack []int32) (vertices []int32, ok bool) {
	y, stack = y[:len(f)], stack[:len(f)]
	count := 0
	var ay, af, by, bf float64 // the top two vertices
	for j, cf := range f {
		if !(math.Abs(cf) <= math.MaxFloat64) {
			if cf > 0 {
				continue
			}
			return nil, false
		}
		cy := y[j]
		for count >= 2 {
			left, right := (by-ay)*(cf-bf), (bf-af)*(cy-by)
			det, bound := left-right, 0x1p-51*(math.Abs(left)+math.Abs(right))+0x1p-1020
			if det > bound {
				break
			}
			if !(det < -bound) && (af != bf || bf != cf) && predicate.Orient(ay, af, by, bf, cy, cf) > 0 {
				break
			}
			count--
			by, bf = ay, af
			if count >= 2 {
				k := stack[count-2]
				ay, af = y[k], f[k]
			}
		}
		stack[count] = int32(j)
		count++
		ay, af, by, bf = by, bf, cy, cf
	}
	return stack[:count], true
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

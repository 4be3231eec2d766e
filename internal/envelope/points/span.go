package points

import (
	"math"
	"slices"
)

// span is the affine hull of the cloud, found by Gaussian elimination with complete pivoting. The pivots' axes
// serve as coordinates within it, so that no point has to be projected, and rounded.
type span struct {
	// corners are the rows of a large simplex of the points. The first is the origin.
	corners  []int32
	origin   []float64
	pivots   []pivot
	thinnest float64 // the least pivot
}

// offset is a point's difference from the origin, with a bound on the rounding of each component.
type offset struct{ value, noise []float64 }

type pivot struct {
	offset
	axis int
}

func newOffset(dims int) offset {
	numbers := make([]float64, 2*dims)
	return offset{numbers[:dims], numbers[dims:]}
}

// largest returns the largest component that is more than rounding, or the size 0 if there is none.
func (o offset) largest() (axis int, size float64) {
	for a, v := range o.value {
		v = math.Abs(v)
		if v > size && v > o.noise[a] {
			axis, size = a, v
		}
	}
	return axis, size
}

// reduce sets rest to the part of a row's offset that the pivots so far do not explain.
func (f *frame) reduce(columns [][]float64, row int32, rest offset) {
	for a := range f.axes {
		r := &f.axes[a]
		x := r.enter(columns[a][row])
		rest.value[a] = x - f.span.origin[a]
		rest.noise[a] = r.blur(x) + r.blur(f.span.origin[a])
	}
	for _, p := range f.span.pivots {
		share := rest.value[p.axis] / p.value[p.axis]
		shareNoise := (rest.noise[p.axis] + math.Abs(share)*p.noise[p.axis]) / math.Abs(p.value[p.axis])
		for a, v := range p.value {
			rest.value[a] -= share * v
			rest.noise[a] += math.Abs(share)*p.noise[a] + shareNoise*math.Abs(v)
		}
		rest.value[p.axis] = 0
	}
}

func (f *frame) findSpan(columns [][]float64, rows []int32) {
	const (
		sampleSize = 256
		ample      = 1.0 / 16 // a pivot this large, found in the sample, spares a look at all points
		plenty     = 1.0 / 2  // and one this large ends the search
	)
	f.span = span{corners: []int32{rows[0]}, origin: make([]float64, len(f.axes)), thinnest: 1}
	for a := range f.axes {
		f.span.origin[a] = f.axes[a].enter(columns[a][rows[0]])
	}
	for range f.axes {
		rest := newOffset(len(f.axes))
		farthest := func(stride int) (best int32, most float64) {
			for i := 0; i < len(rows) && most < plenty; i += stride {
				f.reduce(columns, rows[i], rest)
				if _, size := rest.largest(); size > most {
					best, most = rows[i], size
				}
			}
			return best, most
		}
		stride := 1 + len(rows)/sampleSize
		row, size := farthest(stride)
		if size < ample && stride > 1 {
			row, size = farthest(1)
		}
		if size == 0 {
			break
		}
		f.reduce(columns, row, rest)
		axis, _ := rest.largest()
		f.span.corners = append(f.span.corners, row)
		f.span.pivots = append(f.span.pivots, pivot{rest, axis})
		f.span.thinnest = min(f.span.thinnest, size)
		f.kept = append(f.kept, axis)
	}
	slices.Sort(f.kept)
}

// cornerIDs returns the points of the span's simplex.
func (h *Hull) cornerIDs() []int32 {
	ids := make([]int32, len(h.span.corners))
	for k, row := range h.span.corners {
		ids[k] = int32(slices.Index(h.rows, row))
	}
	return ids
}

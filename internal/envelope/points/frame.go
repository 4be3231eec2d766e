package points

import (
	"math"

	"example.org/fenchel/internal/sys/memory"
)

// ruler maps an axis, or the values, to numbers of a convenient size. It shifts only where the subtraction is exact,
// and scales by a power of two, so the geometry stays as it was.
type ruler struct {
	lo, hi       float64 // of the input
	shift, scale float64
	// dust is the size below which an input is taken as 0.
	dust float64
	// hidden is the rounding of the input that the shift hides, in the new units.
	hidden float64
}

func (r *ruler) enter(v float64) float64 {
	if math.Abs(v) < r.dust {
		v = 0
	}
	return (v - r.shift) * r.scale
}

func (r *ruler) leave(v float64) float64 { return v/r.scale + r.shift }

// newRuler brings the largest size among the given rows of a column to about 1.
func newRuler(column []float64, rows []int32) ruler {
	r := ruler{lo: math.Inf(1), hi: math.Inf(-1)}
	whole := true
	for _, row := range rows {
		v := column[row]
		if v < r.lo {
			r.lo = v
		}
		if v > r.hi {
			r.hi = v
		}
		whole = whole && v == math.Trunc(v) && math.Abs(v) < 1<<53
	}
	switch { // a difference of numbers within a factor of two is exact (Sterbenz)
	case r.lo > 0 && r.lo >= r.hi/2:
		r.shift = r.lo
	case r.hi < 0 && r.hi <= r.lo/2:
		r.shift = r.hi
	}
	_, exponent := math.Frexp(max(r.shift-r.lo, r.hi-r.shift))
	if r.lo == r.hi {
		_, exponent = math.Frexp(r.shift)
	}
	r.scale = math.Ldexp(1, min(-exponent, maxExponent))
	if !whole || r.lo == r.hi {
		r.hidden = epsilon * math.Abs(r.shift) * r.scale
	}
	return r
}

// maxExponent keeps a scale finite.
const maxExponent = 1000

// sweepDust finds what is left of 0 in a computed fraction such as 1 − 0.7 − 0.3. Numbers that small are real,
// and stay, if the column also has some that are small but well above rounding.
func (r *ruler) sweepDust(column []float64, rows []int32) {
	const leastTop, greatestTop = 1.0 / 16, 128 // fractions and percentages
	top := max(-r.lo, r.hi)
	if top < leastTop || top > greatestTop {
		return
	}
	dust := dustShare * max(top, 1)
	for _, row := range rows {
		if v := math.Abs(column[row]); v >= dust && v < realShare*top {
			return
		}
	}
	r.dust = dust
}

// frame is the system in which all is computed: the axes that the cloud spans, each by its ruler.
type frame struct {
	axes    []ruler
	heights ruler
	// kept lists the axes that the cloud spans; the others follow from them.
	kept []int
	span span
	// greatestBlur is that of the largest coordinate that each kept axis can have, which is 1.
	greatestBlur []float64
}

func newFrame(columns [][]float64, values []float64, rows []int32) *frame {
	f := &frame{axes: make([]ruler, len(columns)), heights: newRuler(values, rows)}
	// Values are scaled down only as far as overflow demands, so that those beside a huge one keep their digits.
	const headroom = 0x1p400
	if f.heights.scale < 1 {
		factor := min(headroom, 1/f.heights.scale)
		f.heights.scale *= factor
		f.heights.hidden *= factor
	}
	for a, column := range columns {
		f.axes[a] = newRuler(column, rows)
		f.axes[a].sweepDust(column, rows)
	}
	f.findSpan(columns, rows)
	f.greatestBlur = make([]float64, len(f.kept))
	for k, axis := range f.kept {
		f.greatestBlur[k] = f.axes[axis].blur(1)
	}
	return f
}

// Span is the number of dimensions that the points span.
func (f *frame) Span() int { return len(f.kept) }

// Thickness is about the least width of the cloud within its span, as a share of the axes' ranges.
// It is exact only in being small when the cloud is thin.
func (f *frame) Thickness() float64 { return f.span.thinnest }

// lift returns the given rows as points of the frame.
func (f *frame) lift(columns [][]float64, values []float64, rows []int32, threads int) cloud {
	c := cloud{width: len(f.kept) + 1}
	c.data = memory.Of[float64](len(rows) * c.width)
	forChunks(threads, len(rows), copyChunk, func(_, lo, hi int) {
		for k, axis := range f.kept {
			r, column := &f.axes[axis], columns[axis]
			for i := lo; i < hi; i++ {
				c.data[i*c.width+k] = r.enter(column[rows[i]])
			}
		}
		for i := lo; values != nil && i < hi; i++ {
			c.data[(i+1)*c.width-1] = f.heights.enter(values[rows[i]])
		}
	})
	return c
}

// places is lift for rows without values. One that is plainly outside the hull, being off the cloud's span or
// far beyond its box, gets the height NaN and is moved to the origin.
func (f *frame) places(columns [][]float64, rows []int32, threads int) cloud {
	c := f.lift(columns, nil, rows, threads)
	forChunks(threads, len(rows), copyChunk, func(_, lo, hi int) {
		rest := newOffset(len(f.axes))
		for i := lo; i < hi; i++ {
			if !f.mayHold(columns, rows[i], rest) {
				place := c.point(int32(i))
				clear(place)
				place[c.width-1] = math.NaN()
			}
		}
	})
	return c
}

func (f *frame) mayHold(columns [][]float64, row int32, rest offset) bool {
	for a := range f.axes {
		r := &f.axes[a]
		x := r.enter(columns[a][row])
		lo, hi := r.enter(r.lo), r.enter(r.hi)
		if x < lo-2*r.blur(lo) || x > hi+2*r.blur(hi) {
			return false
		}
	}
	if len(f.kept) == len(f.axes) {
		return true
	}
	f.reduce(columns, row, rest)
	_, size := rest.largest()
	return size == 0
}

package regress

import (
	"math"
	"slices"

	"example.org/fenchel/internal/sys/parallel"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// MaxDims is the most coordinates that a place may have.
const MaxDims = 12

// flatness is the share of its spread within which a coordinate counts as an affine function of the earlier ones.
const flatness = 1e-10

// Cloud is a set of places, and the trends that functions on them must keep.
type Cloud struct {
	n, dims int
	columns [][]float64
	// places holds the coordinates side by side, each divided by its unit, which is a power of two.
	places, unit []float64
	trend        []int
	// whitening is the lower triangular W for which W(x − mean) has the identity as its covariance, and
	// white holds those points. On a flat axis, W's row gives the distance from the cloud's span instead.
	whitening [][]float64
	white     []float64
	flat      []bool
	threads   int
}

// NewCloud takes a slice for each coordinate. trend is +1 for an axis along which
// functions must not fall, and −1 if they must not rise. It may be shorter than columns.
func NewCloud(columns [][]float64, trend []int, threads int) *Cloud {
	n, dims := len(columns[0]), len(columns)
	c := &Cloud{n: n, dims: dims, columns: columns, trend: make([]int, dims), threads: max(threads, 1)}
	c.places, c.white = make([]float64, n*dims), make([]float64, n*dims)
	copy(c.trend, trend)
	var whitened [][]float64
	for a, column := range columns {
		unit := powerOfTwo(floats.Max(column)/2 - floats.Min(column)/2)
		centred := make([]float64, n)
		for i, x := range column {
			c.places[i*dims+a], centred[i] = x/unit, x/unit-column[0]/unit
		}
		floats.AddConst(-stat.Mean(centred, nil), centred)
		c.unit = append(c.unit, unit)
		c.whitenAxis(centred, whitened)
		whitened = append(whitened, centred)
		for i, x := range centred {
			c.white[i*dims+a] = x
		}
	}
	return c
}

// whitenAxis makes a centred column orthogonal to the earlier ones, by Gram–Schmidt done twice.
func (c *Cloud) whitenAxis(column []float64, earlier [][]float64) {
	deviation := func() float64 { return math.Sqrt(floats.Dot(column, column) / float64(c.n)) }
	row, before := make([]float64, len(earlier)+1), deviation()
	row[len(earlier)] = 1
	for range 2 {
		for b, other := range earlier {
			share := floats.Dot(column, other) / float64(c.n)
			floats.AddScaled(column, -share, other)
			addScaled(row[:b+1], -share, c.whitening[b])
		}
	}
	after := deviation()
	flat := after <= flatness*before
	if flat {
		clear(column)
	} else {
		floats.Scale(1/after, column)
		floats.Scale(1/after, row)
	}
	c.whitening, c.flat = append(c.whitening, row), append(c.flat, flat)
}

func (c *Cloud) place(i int) []float64      { return c.places[i*c.dims:][:c.dims] }
func (c *Cloud) whitePlace(i int) []float64 { return c.white[i*c.dims:][:c.dims] }

// difference sets d to place j minus place i.
func (c *Cloud) difference(d []float64, i, j int) { c.offset(d, c.place(i), c.place(j)) }

// offset sets d = to − from, but with no part across a flat cloud, where that would be rounding.
func (c *Cloud) offset(d, from, to []float64) {
	for a := range d {
		d[a] = to[a] - from[a]
		if c.flat[a] {
			d[a] = -dot(c.whitening[a][:a], d)
		}
	}
}

// squaredDistance is between whitened places.
func (c *Cloud) squaredDistance(i, j int) (sum float64) {
	to := c.whitePlace(j)
	for a, x := range c.whitePlace(i) {
		sum += (to[a] - x) * (to[a] - x)
	}
	return sum
}

// whiteLength is that of a unit step along an axis, in whitened coordinates.
func (c *Cloud) whiteLength(axis int) (length float64) {
	for a := axis; a < c.dims; a++ {
		if !c.flat[a] {
			length = math.Hypot(length, c.whitening[a][axis])
		}
	}
	return length
}

// slopeOf sets slope to Wᵀ·white, the slope of a function whose slope in whitened coordinates is white.
func slopeOf(slope []float64, whitening [][]float64, white []float64) {
	clear(slope)
	for a, row := range whitening {
		addScaled(slope[:len(row)], white[a], row)
	}
}

// whiteSlope is the least-squares slope of values at the places, in whitened coordinates.
func (c *Cloud) whiteSlope(values []float64) []float64 {
	slope := make([]float64, c.dims)
	for i, value := range values {
		addScaled(slope, (value-values[0])/float64(c.n), c.whitePlace(i))
	}
	return slope
}

// eachNeighbourhood calls visit, concurrently, with each place and its nearest others in whitened coordinates.
func (c *Cloud) eachNeighbourhood(count int, visit func(worker, i int, nearest []neighbour)) {
	const grain = 64
	tree := newTree(c.white, c.dims)
	parallel.For(c.threads, c.n, grain, func(worker, lo, hi int) {
		nearest := make([]neighbour, 0, min(count, c.n-1))
		for i := lo; i < hi; i++ {
			visit(worker, i, tree.nearest(nearest, c.whitePlace(i), int32(i)))
		}
	})
}

// spreadColumns returns the coordinates that vary, for cutting the cloud in halves.
func (c *Cloud) spreadColumns() [][]float64 {
	columns := make([][]float64, 0, c.dims)
	for a, column := range c.columns {
		if !c.flat[a] || a == c.dims-1 && !slices.Contains(c.flat, false) {
			columns = append(columns, column)
		}
	}
	return columns
}

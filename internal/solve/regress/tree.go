package regress

import (
	"cmp"
	"math"
	"slices"
)

const leafPoints = 12

// tree is a k-d tree. It finds nearest neighbours, and the points whose heights lie under a plane.
type tree struct {
	dims  int
	order []int32
	// places and heights are in the tree's order.
	places, heights []float64
	cells           []cell
}

// cell holds the points lo to hi−1, within a box. Its left half follows it, unless right is 0.
// No height in it is below base + tilt·(x − least).
type cell struct {
	lo, hi, right     int
	least, most, tilt []float64
	base              float64
}

func newTree(places []float64, dims int) *tree {
	n := len(places) / dims
	t := &tree{dims: dims, order: make([]int32, n), heights: make([]float64, n)}
	for i := range t.order {
		t.order[i] = int32(i)
	}
	t.split(places, 0, n)
	for _, i := range t.order {
		t.places = append(t.places, places[int(i)*dims:][:dims]...)
	}
	return t
}

func (t *tree) split(places []float64, lo, hi int) {
	at, d := len(t.cells), t.dims
	store := make([]float64, 3*d)
	c := cell{lo: lo, hi: hi, least: store[:d], most: store[d : 2*d], tilt: store[2*d:]}
	widest := 0
	for a := range d {
		c.least[a], c.most[a] = math.Inf(1), math.Inf(-1)
		for _, i := range t.order[lo:hi] {
			c.least[a], c.most[a] = min(c.least[a], places[int(i)*d+a]), max(c.most[a], places[int(i)*d+a])
		}
		if c.most[a]-c.least[a] > c.most[widest]-c.least[widest] {
			widest = a
		}
	}
	t.cells = append(t.cells, c)
	if hi-lo <= leafPoints {
		return
	}
	slices.SortFunc(t.order[lo:hi], func(i, j int32) int {
		return cmp.Or(cmp.Compare(places[int(i)*d+widest], places[int(j)*d+widest]), int(i-j))
	})
	t.split(places, lo, (lo+hi)/2)
	t.cells[at].right = len(t.cells)
	t.split(places, (lo+hi)/2, hi)
}

func (t *tree) place(k int) []float64 { return t.places[k*t.dims:][:t.dims] }

// neighbour is a point, and a measure of how far off it is.
type neighbour struct {
	index    int32
	distance float64
}

// keepNearest inserts a neighbour into a sorted list, which grows no further than its capacity.
func keepNearest(list []neighbour, next neighbour) []neighbour {
	if len(list) < cap(list) {
		list = append(list, next)
	} else if len(list) == 0 || next.distance >= list[len(list)-1].distance {
		return list
	}
	k := len(list) - 1
	for ; k > 0 && list[k-1].distance > next.distance; k-- {
		list[k] = list[k-1]
	}
	list[k] = next
	return list
}

// nearest fills found to its capacity with the points nearest to x, but for one, and their squared distances.
func (t *tree) nearest(found []neighbour, x []float64, skip int32) []neighbour {
	found = found[:0]
	var search func(at int)
	search = func(at int) {
		c := &t.cells[at]
		if len(found) == cap(found) && (len(found) == 0 || c.squaredDistance(x) >= found[len(found)-1].distance) {
			return
		}
		if c.right != 0 {
			near, far := at+1, c.right
			if t.cells[far].squaredDistance(x) < t.cells[near].squaredDistance(x) {
				near, far = far, near
			}
			search(near)
			search(far)
			return
		}
		for k := c.lo; k < c.hi; k++ {
			distance := 0.0
			for a, y := range t.place(k) {
				distance += (y - x[a]) * (y - x[a])
			}
			if t.order[k] != skip {
				found = keepNearest(found, neighbour{t.order[k], distance})
			}
		}
	}
	search(0)
	return found
}

func (c *cell) squaredDistance(x []float64) (sum float64) {
	for a, value := range x {
		gap := max(c.least[a]-value, value-c.most[a], 0)
		sum += gap * gap
	}
	return sum
}

// lift gives the points their heights, where +Inf is under no plane. Each cell's tilt is the
// least-squares slope along each axis on its own.
func (t *tree) lift(heights []float64) {
	const rounding = 0x1p-48
	for k, i := range t.order {
		t.heights[k] = heights[i]
	}
	for at := range t.cells {
		c := &t.cells[at]
		own := t.heights[c.lo:c.hi]
		for a, least := range c.least {
			var sumX, sumH, sumXX, sumXH float64
			for k, h := range own {
				x := t.places[(c.lo+k)*t.dims+a] - least
				sumX, sumH, sumXX, sumXH = sumX+x, sumH+h, sumXX+x*x, sumXH+x*h
			}
			c.tilt[a] = (sumXH - sumX*sumH/float64(len(own))) / (sumXX - sumX*sumX/float64(len(own)))
			if !(math.Abs(c.tilt[a]) <= math.MaxFloat64) {
				c.tilt[a] = 0
			}
		}
		c.base = math.Inf(1)
		for k, h := range own {
			for a, x := range t.place(c.lo + k) {
				h -= c.tilt[a] * (x - c.least[a])
			}
			if h < c.base {
				c.base = h
			}
		}
		for a, tilt := range c.tilt {
			c.base -= rounding * math.Abs(tilt) * (c.most[a] - c.least[a])
		}
	}
}

// under visits the points that lie under the plane through (x, height) with the given slope, and says how far.
func (t *tree) under(x []float64, height float64, slope []float64, visit func(index int32, depth float64)) {
	var pending [64]int
	slope = slope[:len(x)]
	for top := 1; top > 0; {
		top--
		at := pending[top]
		c := &t.cells[at]
		clearance := c.base - height
		for a, g := range slope {
			clearance -= g * (c.least[a] - x[a])
			if rise := c.tilt[a] - g; rise < 0 {
				clearance += rise * (c.most[a] - c.least[a])
			}
		}
		switch {
		case clearance >= 0:
		case c.right != 0:
			pending[top], pending[top+1] = c.right, at+1
			top += 2
		default:
			for k := c.lo; k < c.hi; k++ {
				depth, place := height-t.heights[k], t.places[k*len(x):][:len(x)]
				for a, g := range slope {
					depth += g * (place[a] - x[a])
				}
				if depth > 0 {
					visit(t.order[k], depth)
				}
			}
		}
	}
}

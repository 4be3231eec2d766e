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
	boxes           []extent
}

// cell holds the points lo to hi−1. Its left half follows it, unless right is 0, and next
// follows all of its parts. No height in it is below base + tilt·(x − least).
type cell struct {
	lo, hi, right, next int
	base                float64
}

// extent is a cell along one axis.
type extent struct{ least, width, tilt float64 }

func (t *tree) box(at int) []extent { return t.boxes[at*t.dims:][:t.dims] }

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
	widest, width := 0, 0.0
	for a := range d {
		least, most := math.Inf(1), math.Inf(-1)
		for _, i := range t.order[lo:hi] {
			least, most = min(least, places[int(i)*d+a]), max(most, places[int(i)*d+a])
		}
		t.boxes = append(t.boxes, extent{least: least, width: most - least})
		if most-least > width {
			widest, width = a, most-least
		}
	}
	t.cells = append(t.cells, cell{lo: lo, hi: hi, next: at + 1})
	if hi-lo <= leafPoints {
		return
	}
	slices.SortFunc(t.order[lo:hi], func(i, j int32) int {
		return cmp.Or(cmp.Compare(places[int(i)*d+widest], places[int(j)*d+widest]), int(i-j))
	})
	t.split(places, lo, (lo+hi)/2)
	t.cells[at].right = len(t.cells)
	t.split(places, (lo+hi)/2, hi)
	t.cells[at].next = len(t.cells)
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
		if len(found) == cap(found) && (len(found) == 0 || t.squaredDistance(at, x) >= found[len(found)-1].distance) {
			return
		}
		if c.right != 0 {
			near, far := at+1, c.right
			if t.squaredDistance(far, x) < t.squaredDistance(near, x) {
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

func (t *tree) squaredDistance(at int, x []float64) (sum float64) {
	for a, e := range t.box(at) {
		gap := max(e.least-x[a], x[a]-e.least-e.width, 0)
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
		c, box := &t.cells[at], t.box(at)
		own := t.heights[c.lo:c.hi]
		for a := range box {
			var sumX, sumH, sumXX, sumXH float64
			for k, h := range own {
				x := t.places[(c.lo+k)*t.dims+a] - box[a].least
				sumX, sumH, sumXX, sumXH = sumX+x, sumH+h, sumXX+x*x, sumXH+x*h
			}
			box[a].tilt = (sumXH - sumX*sumH/float64(len(own))) / (sumXX - sumX*sumX/float64(len(own)))
			if !(math.Abs(box[a].tilt) <= math.MaxFloat64) {
				box[a].tilt = 0
			}
		}
		c.base = math.Inf(1)
		for k, h := range own {
			for a, x := range t.place(c.lo + k) {
				h -= box[a].tilt * (x - box[a].least)
			}
			if h < c.base {
				c.base = h
			}
		}
		for _, e := range box {
			c.base -= rounding * math.Abs(e.tilt) * e.width
		}
	}
}

// under visits the points that lie under the plane through (x, height) with the given slope, and says how far.
func (t *tree) under(x []float64, height float64, slope []float64, visit func(index int32, depth float64)) {
	d := len(x)
	slope = slope[:d]
	if d == 2 {
		t.underInPlane([2]float64(x), height, [2]float64(slope), visit)
		return
	}
	for at := 0; at < len(t.cells); {
		c, box := &t.cells[at], t.boxes[at*d:][:d]
		clearance := c.base - height
		for a, g := range slope {
			rise := (box[a].tilt - g) * box[a].width
			clearance += (rise-math.Abs(rise))/2 - g*(box[a].least-x[a])
		}
		if clearance >= 0 {
			at = c.next
			continue
		}
		at++
		if c.right != 0 {
			continue
		}
		places := t.places[c.lo*d : c.hi*d]
		for k, own := range t.heights[c.lo:c.hi] {
			depth, place := height-own, places[k*d:][:d]
			for a, g := range slope {
				depth += g * (place[a] - x[a])
			}
			if depth > 0 {
				visit(t.order[c.lo+k], depth)
			}
		}
	}
}

// underInPlane is under with its loops over the axes written out, which makes it twice as fast.
func (t *tree) underInPlane(point [2]float64, height float64, slope [2]float64, visit func(int32, float64)) {
	x, y, gx, gy := point[0], point[1], slope[0], slope[1]
	for at := 0; at < len(t.cells); {
		c, box := &t.cells[at], (*[2]extent)(t.boxes[2*at:])
		riseX, riseY := (box[0].tilt-gx)*box[0].width, (box[1].tilt-gy)*box[1].width
		dip := (riseX - math.Abs(riseX) + (riseY - math.Abs(riseY))) / 2
		if c.base-height+dip >= gx*(box[0].least-x)+gy*(box[1].least-y) {
			at = c.next
			continue
		}
		at++
		if c.right != 0 {
			continue
		}
		places := t.places[2*c.lo : 2*c.hi]
		for k, own := range t.heights[c.lo:c.hi] {
			if depth := height - own + gx*(places[2*k]-x) + gy*(places[2*k+1]-y); depth > 0 {
				visit(t.order[c.lo+k], depth)
			}
		}
	}
}

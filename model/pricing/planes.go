package pricing

import (
	"cmp"
	"math"
	"slices"

	"example.org/fenchel/internal/geom/plane"
)

// affine is the function slope·x − cost. It is expected to be the highest of its kind near the point touch.
type affine struct {
	slope, touch plane.Point
	cost         float64
	id           int
}

func dot(a, b plane.Point) float64 { return a[0]*b[0] + a[1]*b[1] }

func minus(a, b plane.Point) plane.Point { return plane.Point{a[0] - b[0], a[1] - b[1]} }

func (a *affine) at(x plane.Point) float64 { return dot(a.slope, x) - a.cost }

// planeTree finds the highest of many affine functions at a point, by branch and bound on boxes of slopes.
//
// A box has slopes within half of centre. Each of its functions is its value at the point touch, plus
// slope·(x − touch), so none is above top + centre·(x − touch) + half·|x − touch|.
type planeTree struct {
	planes              []affine
	centre, half, touch plane.Point
	top                 float64
	parts               []planeTree // two, or none
}

// newPlaneTree keeps and reorders the slice, which is not empty.
func newPlaneTree(planes []affine) planeTree {
	const leafSize = 16
	t := planeTree{planes: planes, top: math.Inf(-1)}
	lo, hi := planes[0].slope, planes[0].slope
	first, last := planes[0].touch, planes[0].touch
	for _, p := range planes {
		for axis := range 2 {
			lo[axis], hi[axis] = min(lo[axis], p.slope[axis]), max(hi[axis], p.slope[axis])
			first[axis], last[axis] = min(first[axis], p.touch[axis]), max(last[axis], p.touch[axis])
		}
	}
	t.centre, t.touch = plane.Between(lo, hi, 0.5), plane.Between(first, last, 0.5)
	t.half = minus(hi, t.centre)
	for _, p := range planes {
		t.top = max(t.top, p.at(t.touch))
	}
	if len(planes) > leafSize {
		axis := 0
		if t.half[1] > t.half[0] {
			axis = 1
		}
		slices.SortFunc(planes, func(a, b affine) int { return cmp.Compare(a.slope[axis], b.slope[axis]) })
		t.parts = []planeTree{newPlaneTree(planes[:len(planes)/2]), newPlaneTree(planes[len(planes)/2:])}
	}
	return t
}

func (t *planeTree) bound(x plane.Point) float64 {
	step := minus(x, t.touch)
	return t.top + dot(t.centre, step) + t.half[0]*math.Abs(step[0]) + t.half[1]*math.Abs(step[1])
}

// highest returns the id and the value of the highest function at x. It starts from a given
// one, and keeps to that unless another is higher by more than the tolerance.
func (t *planeTree) highest(x plane.Point, id int, value, tolerance float64) (int, float64) {
	if t.parts == nil {
		for k := range t.planes {
			if height := t.planes[k].at(x); height > value+tolerance {
				id, value = t.planes[k].id, height
			}
		}
		return id, value
	}
	near, far := &t.parts[0], &t.parts[1]
	nearBound, farBound := near.bound(x), far.bound(x)
	if farBound > nearBound {
		near, far, nearBound, farBound = far, near, farBound, nearBound
	}
	if nearBound > value+tolerance {
		id, value = near.highest(x, id, value, tolerance)
	}
	if farBound > value+tolerance {
		id, value = far.highest(x, id, value, tolerance)
	}
	return id, value
}

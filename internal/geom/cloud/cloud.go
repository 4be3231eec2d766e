// Package cloud orders scattered points in 1 to 3 dimensions, finds their
// neighbours, and takes differences between them.
//
//   - cloud.go: a k-d tree over the ranks of the coordinates, which gives the order and the nearest neighbours.
//   - gradient.go: gradients from parabolas on a line or a grid, and from local quadratic fits elsewhere.
package cloud

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Coordinate returns X, Y or Z.
func Coordinate(v r3.Vec, axis int) float64 { return [3]float64{v.X, v.Y, v.Z}[axis] }

// Vec pads up to three coordinates with zeros.
func Vec(coordinates []float64) r3.Vec {
	var v [3]float64
	copy(v[:], coordinates)
	return r3.Vec{X: v[0], Y: v[1], Z: v[2]}
}

// Store writes the first len(dst) coordinates of v.
func Store(dst []float64, v r3.Vec) { copy(dst, []float64{v.X, v.Y, v.Z}) }

// Bounds returns the least box that holds the points, of which there is at least one.
func Bounds(points []r3.Vec) r3.Box {
	box := r3.Box{Min: points[0], Max: points[0]}
	for _, p := range points {
		box.Min, box.Max = Min(box.Min, p), Max(box.Max, p)
	}
	return box
}

// Min is the lesser of each coordinate.
func Min(a, b r3.Vec) r3.Vec { return r3.Vec{X: min(a.X, b.X), Y: min(a.Y, b.Y), Z: min(a.Z, b.Z)} }

// Max is the greater of each coordinate.
func Max(a, b r3.Vec) r3.Vec { return r3.Vec{X: max(a.X, b.X), Y: max(a.Y, b.Y), Z: max(a.Z, b.Z)} }

// Compare orders points by X, then Y, then Z.
func Compare(a, b r3.Vec) int {
	return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y), cmp.Compare(a.Z, b.Z))
}

// ranks replaces each coordinate by its rank among the distinct ones. Any grid
// becomes the unit lattice, so that nearness does not depend on units or spacing.
func ranks(points []r3.Vec) [][3]float64 {
	ranked, values := make([][3]float64, len(points)), make([]float64, len(points))
	for axis := range 3 {
		for i, p := range points {
			values[i] = Coordinate(p, axis)
		}
		slices.Sort(values)
		distinct := slices.Compact(values)
		for i, p := range points {
			rank, _ := slices.BinarySearch(distinct, Coordinate(p, axis))
			ranked[i][axis] = float64(rank)
		}
	}
	return ranked
}

// Tree is a k-d tree over the ranks of points. Each node is a range of Order, and its children are the two halves.
type Tree struct {
	// Order lists the points so that each half, quarter and so on is compact. In 1-D it sorts them.
	Order  []int32
	ranked [][3]float64
	cuts   []cut // by the position of the first point of the upper half
}

type cut struct {
	axis int
	at   float64
}

const leaf = 8

// NewTree indexes the points.
func NewTree(points []r3.Vec) *Tree {
	t := &Tree{Order: make([]int32, len(points)), ranked: ranks(points), cuts: make([]cut, len(points))}
	for i := range t.Order {
		t.Order[i] = int32(i)
	}
	t.split(0, len(points))
	return t
}

func (t *Tree) split(lo, hi int) {
	part, axis, widest := t.Order[lo:hi], 0, 0.0
	for a := range 3 {
		least, most := float64(len(t.Order)), 0.0
		for _, i := range part {
			least, most = min(least, t.ranked[i][a]), max(most, t.ranked[i][a])
		}
		if most-least > widest {
			axis, widest = a, most-least
		}
	}
	slices.SortStableFunc(part, func(i, j int32) int { return cmp.Compare(t.ranked[i][axis], t.ranked[j][axis]) })
	if mid := (lo + hi) / 2; hi-lo > leaf {
		t.cuts[mid] = cut{axis, t.ranked[t.Order[mid]][axis]}
		t.split(lo, mid)
		t.split(mid, hi)
	}
}

// Neighbour is a point and its squared distance in ranks.
type Neighbour struct {
	Index   int32
	Squared float64
}

// Nearest fills the capacity of found with the other points nearest to point i, nearest first.
func (t *Tree) Nearest(found []Neighbour, i int) []Neighbour {
	return t.search(found[:0], int32(i), 0, len(t.Order))
}

func (t *Tree) search(found []Neighbour, i int32, lo, hi int) []Neighbour {
	wanted := func(squared float64) bool { return len(found) < cap(found) || squared < found[len(found)-1].Squared }
	if mid := (lo + hi) / 2; hi-lo > leaf {
		near, far := [2]int{lo, mid}, [2]int{mid, hi}
		gap := t.ranked[i][t.cuts[mid].axis] - t.cuts[mid].at
		if gap >= 0 {
			near, far = far, near
		}
		found = t.search(found, i, near[0], near[1])
		if wanted(gap * gap) {
			found = t.search(found, i, far[0], far[1])
		}
		return found
	}
	for _, other := range t.Order[lo:hi] {
		squared := r3.Norm2(r3.Sub(Vec(t.ranked[other][:]), Vec(t.ranked[i][:])))
		if other == i || !wanted(squared) {
			continue
		}
		found = found[:min(len(found)+1, cap(found))]
		k := len(found) - 1
		for ; k > 0 && found[k-1].Squared > squared; k-- {
			found[k] = found[k-1]
		}
		found[k] = Neighbour{other, squared}
	}
	return found
}

// Format writes a point of the given dimension for a message.
func Format(v r3.Vec, dim int) string {
	switch dim {
	case 1:
		return fmt.Sprintf("%.6g", v.X)
	case 2:
		return fmt.Sprintf("(%.6g, %.6g)", v.X, v.Y)
	}
	return fmt.Sprintf("(%.6g, %.6g, %.6g)", v.X, v.Y, v.Z)
}

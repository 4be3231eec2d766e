// Package plane holds convex polygons and their triangle meshes, the domains of problems in two dimensions.
//
//   - polygon.go: the hull of points, and a polygon's measures, chords and boundary samples.
//   - generate.go: meshes of a grid, a disk and a polygon, whose inner vertices lie on a triangular lattice.
//   - delaunay.go: the triangulation that joins those vertices.
//   - mesh.go: the check that triangles tile a convex polygon, and linear functions on them.
//   - locate.go: the triangle that holds a point.
package plane

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/geom/monotone"
)

// Point is x and y.
type Point = [2]float64

// Polygon lists the corners of a convex polygon anticlockwise.
type Polygon []Point

// cross is twice the signed area of the triangle abc.
func cross(a, b, c Point) float64 {
	return (b[0]-a[0])*(c[1]-a[1]) - (b[1]-a[1])*(c[0]-a[0])
}

// Distance is Euclidean.
func Distance(a, b Point) float64 { return math.Hypot(b[0]-a[0], b[1]-a[1]) }

// Between returns a + t (b − a).
func Between(a, b Point, t float64) Point {
	return Point{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1])}
}

// Bounds returns the corners of the smallest box around at least one point.
func Bounds(points []Point) (lo, hi Point) {
	lo, hi = points[0], points[0]
	for _, p := range points {
		lo, hi = Point{min(lo[0], p[0]), min(lo[1], p[1])}, Point{max(hi[0], p[0]), max(hi[1], p[1])}
	}
	return lo, hi
}

// Columns returns all x and all y.
func Columns(points []Point) [][]float64 {
	x, y := make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		x[i], y[i] = p[0], p[1]
	}
	return [][]float64{x, y}
}

// MaxCoordinate keeps fourth powers of lengths finite.
const MaxCoordinate = 1e60

func checkPoints(kind string, points []Point) error {
	for i, p := range points {
		if !(math.Abs(p[0]) <= MaxCoordinate && math.Abs(p[1]) <= MaxCoordinate) {
			return fmt.Errorf("%s %d is (%g, %g); coordinates must be finite and within ±%g",
				kind, i, p[0], p[1], MaxCoordinate)
		}
	}
	return nil
}

// Hull returns the convex hull, without corners that are straight to within rounding.
// It has fewer than 3 corners if the points lie on a line.
func Hull(points []Point) Polygon {
	sorted := slices.Clone(points)
	slices.SortFunc(sorted, func(a, b Point) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	hull := Polygon(monotone.Hull(sorted, func(a, b, c Point) bool { return cross(a, b, c) > 0 }))
	flat := 1e-12 * hull.Area()
	for k := len(hull) - 1; k >= 0 && len(hull) > 3; k-- {
		if cross(hull[(k+len(hull)-1)%len(hull)], hull[k], hull[(k+1)%len(hull)]) <= flat {
			hull = slices.Delete(hull, k, k+1)
		}
	}
	return hull
}

// NewPolygon accepts the corners of a convex polygon in any order.
func NewPolygon(corners []Point) (Polygon, error) {
	if err := checkPoints("corner", corners); err != nil {
		return nil, err
	}
	hull := Hull(corners)
	if len(hull) < 3 || !(hull.Area() > 1e-9*hull.Perimeter()*hull.Perimeter()) {
		return nil, errors.New("a polygon needs 3 corners that are not on one line")
	}
	for _, p := range corners {
		if hull.Depth(p) > 1e-4*math.Sqrt(hull.Area()) {
			return nil, fmt.Errorf("the polygon is not convex: its corner (%g, %g) lies inside the others", p[0], p[1])
		}
	}
	return hull, nil
}

// Regular returns the regular polygon inscribed in a circle.
func Regular(centre Point, radius float64, corners int) Polygon {
	polygon := make(Polygon, corners)
	for k := range polygon {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(corners))
		polygon[k] = Point{centre[0] + radius*cos, centre[1] + radius*sin}
	}
	return polygon
}

func (g Polygon) side(k int) (Point, Point) { return g[k%len(g)], g[(k+1)%len(g)] }

// Area sums a fan of triangles from the first corner.
func (g Polygon) Area() float64 {
	area := 0.0
	for k := 2; k < len(g); k++ {
		area += cross(g[0], g[k-1], g[k]) / 2
	}
	return area
}

// Perimeter sums the sides.
func (g Polygon) Perimeter() float64 {
	length := 0.0
	for k := range g {
		length += Distance(g.side(k))
	}
	return length
}

// Depth is the distance from p to the boundary if p is inside, and negative otherwise.
func (g Polygon) Depth(p Point) float64 {
	depth := math.Inf(1)
	for k := range g {
		a, b := g.side(k)
		depth = min(depth, cross(a, b, p)/Distance(a, b))
	}
	return depth
}

// Chord returns the range of x at height y that is at least margin inside; lo > hi if there is none.
func (g Polygon) Chord(y, margin float64) (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	for k := range g {
		a, b := g.side(k)
		rise, room := b[1]-a[1], (b[0]-a[0])*(y-a[1])-margin*Distance(a, b)
		switch {
		case rise > 0:
			hi = min(hi, a[0]+room/rise)
		case rise < 0:
			lo = max(lo, a[0]+room/rise)
		case room < 0:
			return 1, 0
		}
	}
	return lo, hi
}

// Sample returns points at most spacing apart along the boundary, anticlockwise.
// They include each sharp corner; gentle bends, as of a meshed circle, are passed over.
func (g Polygon) Sample(spacing float64) []Point {
	const sharpTurn = 0.35 // radians
	var sharp []int
	for k := range g {
		a, b := g.side(k + len(g) - 1)
		_, c := g.side(k)
		if math.Atan2(cross(a, b, c), (b[0]-a[0])*(c[0]-b[0])+(b[1]-a[1])*(c[1]-b[1])) > sharpTurn {
			sharp = append(sharp, k)
		}
	}
	if sharp == nil {
		sharp = []int{0}
	}
	var points []Point
	for k, end := range append(slices.Clone(sharp[1:]), sharp[0]+len(g)) {
		side, length := sharp[k], 0.0
		for s := side; s < end; s++ {
			length += Distance(g.side(s))
		}
		steps, passed := math.Ceil(length/spacing*(1-1e-9)), 0.0
		for step := 0.0; step < steps; step++ {
			along := length * step / steps
			for side < end-1 && passed+Distance(g.side(side)) < along {
				passed += Distance(g.side(side))
				side++
			}
			a, b := g.side(side)
			points = append(points, Between(a, b, (along-passed)/Distance(a, b)))
		}
	}
	return points
}

package body

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"example.org/fenchel/internal/geom/polytope"
	"example.org/fenchel/internal/geom/sphere"
)

// Target is what a body should come close to: a convex shape, or measured values of a support function.
type Target struct {
	plane bool

	// A shape has a support function, and may have corners.
	support func(u r3.Vec) float64
	corners []r3.Vec
	// A table has unit directions and values.
	directions []r3.Vec
	values     []float64
}

// Dimension is 2 for a target in the plane, and otherwise 3.
func (t *Target) Dimension() int {
	if t.plane {
		return 2
	}
	return 3
}

// largest bounds the size of the input, and its inverse that of the body, so that squares of areas fit a float64.
const largest = 1e60

// toVectors checks points or directions, which all have two coordinates or all three.
func toVectors(what string, rows [][]float64) (vectors []r3.Vec, plane bool, err error) {
	if len(rows) == 0 {
		return nil, false, fmt.Errorf("there are no %ss", what)
	}
	vectors = make([]r3.Vec, len(rows))
	for i, row := range rows {
		if len(row) != len(rows[0]) || len(row) < 2 || len(row) > 3 {
			return nil, false, fmt.Errorf("%s %d has %d coordinates; all must have 2, or all 3", what, i+1, len(row))
		}
		var v [3]float64
		copy(v[:], row)
		if !(max(math.Abs(v[0]), math.Abs(v[1]), math.Abs(v[2])) <= largest) {
			return nil, false, fmt.Errorf("%s %d is %v; coordinates must be finite and at most %g",
				what, i+1, row, largest)
		}
		vectors[i] = r3.Vec{X: v[0], Y: v[1], Z: v[2]}
	}
	return vectors, len(rows[0]) == 2, nil
}

// Hull returns the convex hull of points that all have two coordinates, or all three.
func Hull(points [][]float64) (*Target, error) {
	corners, plane, err := toVectors("point", points)
	if err != nil {
		return nil, err
	}
	return hullOf(corners, plane), nil
}

func hullOf(corners []r3.Vec, plane bool) *Target {
	return &Target{plane: plane, corners: corners, support: polytope.NewCloud(corners).Support}
}

// Table returns measurements: values[i] is the greatest p·directions[i] over the points p of a body. For a unit
// direction, that is the distance from the origin to the supporting line or plane. Directions all have
// two coordinates or all three, may repeat, and must not all lie in one half-space.
func Table(directions [][]float64, values []float64) (*Target, error) {
	units, plane, err := toVectors("direction", directions)
	if err != nil {
		return nil, err
	}
	if len(values) != len(units) {
		return nil, fmt.Errorf("there are %d values for %d directions", len(values), len(units))
	}
	t := &Target{plane: plane, directions: units, values: make([]float64, len(values))}
	for i, u := range units {
		length := r3.Norm(u)
		if length < 1/largest {
			return nil, fmt.Errorf("direction %d is zero", i+1)
		}
		units[i], t.values[i] = r3.Scale(1/length, u), values[i]/length
		if !(math.Abs(t.values[i]) <= largest) {
			return nil, fmt.Errorf("value %d is %g; values must be finite and at most %g", i+1, values[i], largest)
		}
	}
	if _, err := polytope.Intersect(units, slices.Repeat([]float64{1}, len(units)), r3.Vec{}, plane); err != nil {
		return nil, err
	}
	return t, nil
}

// SolidNames lists the names that Solid knows.
func SolidNames() []string {
	return []string{
		"tetrahedron", "cube", "octahedron", "dodecahedron", "icosahedron", "triangle", "square", "reuleaux",
	}
}

// Solid returns a shape centred on the origin: a Platonic solid of edge 1 or, in the plane,
// a "triangle" or "square" of edge 1 or the "reuleaux" triangle of width 1.
func Solid(name string) (*Target, error) {
	triangle := []r3.Vec{{Y: 1 / math.Sqrt(3)}, {X: -0.5, Y: -0.5 / math.Sqrt(3)}, {X: 0.5, Y: -0.5 / math.Sqrt(3)}}
	switch name {
	case "tetrahedron":
		corners := slices.DeleteFunc(orbit(1, 1, 1), func(p r3.Vec) bool { return p.X*p.Y*p.Z < 0 })
		return hullOf(scaled(corners, 1/math.Sqrt(8)), false), nil
	case "cube":
		return hullOf(orbit(0.5, 0.5, 0.5), false), nil
	case "octahedron":
		return hullOf(orbit(1/math.Sqrt2, 0, 0), false), nil
	case "dodecahedron":
		return hullOf(scaled(append(orbit(1, 1, 1), orbit(0, math.Phi, 1/math.Phi)...), math.Phi/2), false), nil
	case "icosahedron":
		return hullOf(scaled(sphere.Icosahedron(), 0.5), false), nil
	case "triangle":
		return hullOf(triangle, true), nil
	case "square":
		return hullOf([]r3.Vec{{X: 0.5, Y: 0.5}, {X: -0.5, Y: 0.5}, {X: -0.5, Y: -0.5}, {X: 0.5, Y: -0.5}}, true), nil
	case "reuleaux":
		corners := polytope.NewCloud(triangle)
		// A supporting line touches a corner, or the arc about the corner farthest from it.
		return &Target{plane: true, support: func(u r3.Vec) float64 {
			ahead, behind := corners.Support(u), corners.Support(r3.Scale(-1, u))
			if ahead >= behind {
				return ahead
			}
			return 1 - behind
		}}, nil
	}
	return nil, fmt.Errorf("there is no solid %q; choose from %s", name, strings.Join(SolidNames(), ", "))
}

// orbit returns a point with all changes of sign and cyclic shifts of its coordinates. Some may coincide.
func orbit(x, y, z float64) (points []r3.Vec) {
	for signs := range 8 {
		sign := func(bit int) float64 { return float64(1 - 2*(signs>>bit&1)) }
		a, b, c := sign(0)*x, sign(1)*y, sign(2)*z
		points = append(points, r3.Vec{X: a, Y: b, Z: c}, r3.Vec{X: b, Y: c, Z: a}, r3.Vec{X: c, Y: a, Z: b})
	}
	return points
}

func scaled(points []r3.Vec, factor float64) []r3.Vec {
	for i, p := range points {
		points[i] = r3.Scale(factor, p)
	}
	return points
}

func (t *Target) check() error {
	if t == nil || t.support == nil && t.directions == nil {
		return errors.New("the target is empty; make it with Solid, Hull or Table")
	}
	return nil
}

package bconvex

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/pairs"
	"gonum.org/v1/gonum/spatial/r3"
)

// Domain is a set of points in 1 to 3 dimensions. Set either Axes or Points.
type Domain struct {
	// Axes makes a row-major grid, as in fenchel.Grid.
	Axes [][]float64
	// Points has one slice per coordinate. Points that coincide, to
	// about twelve digits, share one value and one gradient.
	Points [][]float64
	// Measure is the length, area or volume λ(X) of the region, which only scales the objective.
	// Zero means that of the bounding box, times the share of the points that are not at +Inf.
	Measure float64
}

// Samples is a function on a domain. +Inf leaves a point out.
type Samples struct {
	Domain
	Values []float64
}

// OnGrid views a grid as samples.
func OnGrid(g *fenchel.Grid) Samples {
	if g == nil {
		return Samples{}
	}
	return Samples{Domain{Axes: g.Axes}, g.Values}
}

// OnPoints views values at scattered points, given by one slice per coordinate, as samples.
func OnPoints(values []float64, coordinates ...[]float64) Samples {
	return Samples{Domain{Points: coordinates}, values}
}

func (d *Domain) dim() int { return len(d.Axes) + len(d.Points) }

func (d *Domain) size() int {
	if len(d.Axes) > 0 {
		return grid.Size(grid.Shape(d.Axes))
	}
	return len(d.Points[0])
}

func (d *Domain) point(i int) r3.Vec {
	var x [3]float64
	for a := len(d.Axes) - 1; a >= 0; a-- {
		x[a], i = d.Axes[a][i%len(d.Axes[a])], i/len(d.Axes[a])
	}
	for a, coordinates := range d.Points {
		x[a] = coordinates[i]
	}
	return cloud.Vec(x[:])
}

// sides returns those of the bounding box.
func (d *Domain) sides() r3.Vec {
	var sides [3]float64
	for a, coordinates := range slices.Concat(d.Axes, d.Points) {
		sides[a] = slices.Max(coordinates) - slices.Min(coordinates)
	}
	return cloud.Vec(sides[:])
}

// describe names a point for an error message.
func (d *Domain) describe(i int) string {
	if len(d.Axes) > 0 {
		return (&grid.Grid{Axes: d.Axes}).DescribeNode(i)
	}
	return fmt.Sprintf("point %d at %s", i, cloud.Format(d.point(i), d.dim()))
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// check also refuses a domain whose solve would not fit in memory, or would take too long.
func (d *Domain) check(options Options) error {
	switch {
	case len(d.Axes) > 0 && len(d.Points) > 0:
		return errors.New("the domain has both axes and scattered points; give one of them")
	case d.dim() < 1 || d.dim() > 3:
		return fmt.Errorf("the domain has %d dimensions; 1 to 3 are supported", d.dim())
	case !isFinite(d.Measure) || d.Measure < 0:
		return fmt.Errorf("the domain's measure is %g; it must be positive, or 0 for that of the bounding box",
			d.Measure)
	case len(d.Axes) > 0:
		if err := grid.CheckAxes(d.Axes); err != nil {
			return err
		}
	case d.size() == 0:
		return errors.New("there are no points")
	}
	for a, coordinates := range d.Points {
		if len(coordinates) != d.size() {
			return fmt.Errorf("there are %d x coordinates and %d %s coordinates",
				d.size(), len(coordinates), grid.AxisName(a))
		}
		if i := slices.IndexFunc(coordinates, func(x float64) bool { return !isFinite(x) }); i >= 0 {
			return fmt.Errorf("point %d has %s=%v; coordinates must be finite", i, grid.AxisName(a), coordinates[i])
		}
	}
	if d.size() > pairs.MaxNodes {
		return fmt.Errorf("there are %d points; at most %d are supported", d.size(), pairs.MaxNodes)
	}
	return pairs.CheckSize(d.size(), d.dim(), options.solver())
}

func (s *Samples) check(options Options) error {
	if err := s.Domain.check(options); err != nil {
		return err
	}
	if len(s.Values) != s.size() {
		return fmt.Errorf("there are %d points and %d values", s.size(), len(s.Values))
	}
	for i, v := range s.Values {
		if math.IsNaN(v) || math.IsInf(v, -1) {
			return fmt.Errorf("%s is %v; values must be finite, or +Inf for outside the domain", s.describe(i), v)
		}
	}
	if !slices.ContainsFunc(s.Values, isFinite) {
		return grid.ErrAllOutside
	}
	return nil
}

// inside counts the points that are not left out.
func (s *Samples) inside() (count int) {
	for _, v := range s.Values {
		if isFinite(v) {
			count++
		}
	}
	return count
}

// share is λ(X)/N, the measure that each point inside stands for. Flat sides of the box are left out.
func (s *Samples) share() float64 {
	if s.Measure > 0 {
		return s.Measure / float64(s.inside())
	}
	share, sides := 1/float64(len(s.Values)), s.sides()
	for a := range s.dim() {
		if side := cloud.Coordinate(sides, a); side > 0 {
			share *= side
		}
	}
	return share
}

// withoutRounding copies coordinates, and makes equal those that differ only by rounding. The slope between two
// such points would have no correct digits. The test is relative, so that points may still crowd towards 0.
func withoutRounding(columns [][]float64) (copies [][]float64) {
	const digits, nearZero = 1e-12, 1e-3
	for _, column := range columns {
		sorted := slices.Sorted(slices.Values(column))
		side := sorted[len(sorted)-1] - sorted[0]
		kept := sorted[:1]
		for _, x := range sorted[1:] {
			if x-kept[len(kept)-1] > digits*min(max(math.Abs(x), nearZero*side), side) {
				kept = append(kept, x)
			}
		}
		column = slices.Clone(column)
		for i, x := range column {
			if k, found := slices.BinarySearch(kept, x); !found {
				column[i] = kept[k-1]
			}
		}
		copies = append(copies, column)
	}
	return copies
}

// groups lists the points inside by place, in ascending order; those that coincide form one group.
func (s *Samples) groups() [][]int {
	inside, points := make([]int, 0, len(s.Values)), make([]r3.Vec, len(s.Values))
	rounded := Domain{Axes: withoutRounding(s.Axes), Points: withoutRounding(s.Points)}
	for i, v := range s.Values {
		if isFinite(v) {
			inside, points[i] = append(inside, i), rounded.point(i)
		}
	}
	slices.SortStableFunc(inside, func(i, j int) int { return cloud.Compare(points[i], points[j]) })
	groups := make([][]int, 0, len(inside))
	for lo, hi := 0, 1; lo < len(inside); hi++ {
		if hi == len(inside) || points[inside[hi]] != points[inside[lo]] {
			groups, lo = append(groups, inside[lo:hi]), hi
		}
	}
	return groups
}

// clone is for a stage that may outlive the call, and so must not read the caller's slices.
func (s *Samples) clone() *Samples {
	c := &Samples{Domain{Measure: s.Measure}, slices.Clone(s.Values)}
	for _, axis := range s.Axes {
		c.Axes = append(c.Axes, slices.Clone(axis))
	}
	for _, column := range s.Points {
		c.Points = append(c.Points, slices.Clone(column))
	}
	return c
}

package fem

import (
	"slices"
	"sort"

	"example.org/fenchel/internal/geom/plane"
)

// knots are ascending breakpoints, with the first and the last repeated to four copies.
type knots []float64

func newKnots(axis []float64) knots {
	breaks := slices.Sorted(slices.Values(axis))
	return slices.Concat(slices.Repeat(breaks[:1], 3), breaks, slices.Repeat(breaks[len(breaks)-1:], 3))
}

func (t knots) splines() int { return len(t) - 4 }

// greville is the coefficient of spline i in the function x.
func (t knots) greville(i int) float64 { return t[i+2] + ((t[i+1]-t[i+2])+(t[i+3]-t[i+2]))/3 }

// at returns the first of the four cubic B-splines at x, their values and their slopes, by de Boor's recurrence.
func (t knots) at(x float64) (first int, value, slope [4]float64) {
	first = sort.SearchFloat64s(t[4:t.splines()], x)
	value[0] = 1
	for degree := 1; degree <= 3; degree++ {
		carried, carriedSlope := 0.0, 0.0
		for k := range degree {
			lo, hi := t[first+4+k-degree], t[first+4+k]
			share := value[k] / (hi - lo)
			value[k], carried = carried+(hi-x)*share, (x-lo)*share
			slope[k], carriedSlope = carriedSlope-3*share, 3*share
		}
		value[degree], slope[degree] = carried, carriedSlope
	}
	return first, value, slope
}

type spline struct {
	x, y  knots
	nodes []plane.Point
}

// Spline returns the twice differentiable cubic tensor-product splines that break on a grid's lines.
func Spline(x, y []float64) Space {
	s := &spline{x: newKnots(x), y: newKnots(y)}
	for i := range s.x.splines() {
		for j := range s.y.splines() {
			s.nodes = append(s.nodes, plane.Point{s.x.greville(i), s.y.greville(j)})
		}
	}
	return s
}

func (s *spline) Nodes() []plane.Point { return s.nodes }
func (s *spline) Nodal() bool          { return false }
func (s *spline) Degree() int          { return 3 }

func (s *spline) At(p plane.Point, basis *Basis) {
	firstX, valueX, slopeX := s.x.at(p[0])
	firstY, valueY, slopeY := s.y.at(p[1])
	basis.Count = 16
	for k := range 16 {
		i, j := k/4, k%4
		basis.Index[k] = int32((firstX+i)*s.y.splines() + firstY + j)
		basis.Part[Value][k] = valueX[i] * valueY[j]
		basis.Part[SlopeX][k] = slopeX[i] * valueY[j]
		basis.Part[SlopeY][k] = valueX[i] * slopeY[j]
	}
}

func (s *spline) Quadrature(order int, visit func(plane.Point, float64, *Basis)) {
	nodes, weights := gauss(order)
	var basis Basis
	for i := 3; i < s.x.splines(); i++ {
		for j := 3; j < s.y.splines(); j++ {
			width, height := s.x[i+1]-s.x[i], s.y[j+1]-s.y[j]
			for k := range order * order {
				p := plane.Point{s.x[i] + width*nodes[k/order], s.y[j] + height*nodes[k%order]}
				s.At(p, &basis)
				visit(p, width*height*weights[k/order]*weights[k%order], &basis)
			}
		}
	}
}

// Package frame holds what the exact envelopes of all dimensions share: the coordinates in which
// they decide geometry, and the rule for which gaps are only the rounding of the data.
//
//   - axis.go maps an axis to those coordinates, and line.go hulls a line along it.
//   - rounding.go bounds what rounded values and coordinates do to a gap.
//   - doubts.go settles the gaps that only a slope on one side of the node would explain.
//   - split.go has the form of a hull's value between the nodes.
package frame

import (
	"fmt"
	"math"
	"sort"

	"example.org/fenchel/internal/grid"
)

// Axis is one axis in the coordinates that the geometry uses.
type Axis struct {
	given []float64
	// At is 0, 1, 2, … on an even axis, so that nodes collinear on paper are
	// collinear here. Otherwise it is the given axis times a power of two.
	At     []float64
	Even   bool
	Unit   float64 // the given length of one unit of At
	Stride int     // of the values along this axis
	// Wide is false if steps of At are at least 1, so that their products cannot underflow.
	Wide bool
	// drift is how far an even axis's given coordinates are from even, in steps.
	drift float64
}

// NewAxis takes ascending coordinates.
func NewAxis(given []float64, stride int) Axis {
	last := len(given) - 1
	a := Axis{given: given, At: make([]float64, len(given)), Even: grid.Even(given), Unit: 1, Stride: stride}
	if a.Even {
		if last > 0 {
			a.Unit = (given[last] - given[0]) / float64(last)
		}
		var drift float64
		for i, x := range given {
			a.At[i] = float64(i)
			if off := math.Abs(x - given[0] - float64(i)*a.Unit); off > drift {
				drift = off
			}
		}
		a.drift = drift / a.Unit
		return a
	}
	step := math.Inf(1)
	for i := range last {
		step = min(step, given[i+1]-given[i])
	}
	// Scaling up is exact; scaling down could round a coordinate near 0.
	a.Wide = max(-given[0], given[last]) > 0x1p300*step
	if !a.Wide && step < 1 {
		a.Unit = math.Ldexp(1, math.Ilogb(step))
	}
	for i, x := range given {
		a.At[i] = x / a.Unit
	}
	return a
}

// Length is the extent of At.
func (a *Axis) Length() float64 { return a.At[len(a.At)-1] - a.At[0] }

// Len is the number of nodes.
func (a *Axis) Len() int { return len(a.At) }

// edgeTolerance, in cells, is how far outside the hull a point may be put by rounding.
const edgeTolerance = 1e-9

// Locate maps a given coordinate, and edgeTolerance there, to the geometry's.
func (a *Axis) Locate(given float64) (at, slack float64, inside bool) {
	last := a.Len() - 1
	if last == 0 {
		return a.At[0], 0, given == a.given[0]
	}
	k := min(max(sort.SearchFloat64s(a.given, given), 1), last)
	step, tolerance := a.At[k]-a.At[k-1], edgeTolerance+4*a.drift
	t := (given - a.given[k-1]) / (a.given[k] - a.given[k-1])
	// A node's coordinate as a user types it differs from the axis by a rounding.
	near := 0x1p-51 * math.Abs(given)
	if a.Even {
		near = 0x1p-51 * max(-a.given[0], a.given[last])
	}
	near = min(near/(a.given[k]-a.given[k-1]), 1e-6)
	switch {
	case t <= near:
		at = a.At[k-1]
	case t >= 1-near:
		at = a.At[k]
	case a.Even:
		at = a.At[k-1] + t
	default:
		at = given / a.Unit
	}
	return at, tolerance * step, t >= -tolerance && t <= 1+tolerance
}

// CheckLengths refuses axes so long that differences of coordinates overflow.
func CheckLengths(axes [][]float64) error {
	for a, given := range axes {
		if math.IsInf(given[len(given)-1]-given[0], 0) {
			return fmt.Errorf("the length of axis %s overflows; rescale it", grid.AxisName(a))
		}
	}
	return nil
}

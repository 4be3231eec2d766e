package frame

import "math"

// A node within a slack of the hull's height is in contact. These shares of the height go into the
// slack, which so covers the rounding of the interpolation and of the data's last bits.
const (
	DataRounding  = 0x1p-51 // of the value that the interpolation starts from
	SlopeRounding = 0x1p-49 // of each term that it adds
)

// Excuse reports whether a gap beyond that slack may come from the rounding of the coordinates, or of their
// products with a slope. That keeps sampled planes in contact. If only a slope beside the node would
// explain the gap, the node is noted as doubtful. The node has the given index on each of the axes.
func (d *Doubts) Excuse(f []float64, node int, gap float64, axes []*Axis, index []int) bool {
	if f[node] > math.MaxFloat64 {
		return false
	}
	var through, beside float64
	for k, a := range axes {
		t, b := a.slack(f, node, index[k])
		through, beside = through+t, beside+b
	}
	if gap <= through && through <= math.MaxFloat64 {
		return true
	}
	if gap <= beside && beside <= math.MaxFloat64 {
		d.add(node, len(f))
	}
	return false
}

// slack returns how far the jitter of this axis may move the value of a node at index k: by the
// slope through the node, and by the steepest beside it. Only slopes that persist for two steps
// count, so a jump next to a node excuses nothing.
func (a *Axis) slack(f []float64, node, k int) (through, beside float64) {
	var slopes [6]float64 // three on each side, as a crease may cross the nearest
	for n := range slopes {
		if from := k - 3 + n; from >= 0 && from+1 < a.Len() {
			at := node + (from-k)*a.Stride
			slopes[n] = (f[at+a.Stride] - f[at]) / (a.At[from+1] - a.At[from])
		}
	}
	here := a.jitter(k)
	anywhere := max(here, 0x1p-50*a.Length())
	for n := range len(slopes) - 1 {
		steepness, jitter := persisting(slopes[n], slopes[n+1]), here
		if math.Abs(slopes[n]-slopes[n+1]) <= 0x1p-26*steepness {
			jitter = anywhere // the facets of an affine piece reach far, and bring the rounding from there
		}
		beside = max(beside, steepness*jitter)
	}
	// At the floor of a valley the slope changes its sign, and the gentler side counts.
	floor := min(persisting(slopes[1], slopes[2]), persisting(slopes[3], slopes[4]))
	return max(persisting(slopes[2], slopes[3]), floor) * here, beside
}

// persisting returns the lesser steepness of two slopes of one sign, and otherwise 0.
func persisting(a, b float64) float64 {
	if !(math.Abs(a)+math.Abs(b) <= math.MaxFloat64) || (a < 0) != (b < 0) {
		return 0
	}
	return min(math.Abs(a), math.Abs(b))
}

// jitter is the uncertainty of coordinate k.
func (a *Axis) jitter(k int) float64 {
	length := a.Length()
	if a.Even {
		return 4*a.drift + 0x1p-50*length
	}
	return 0x1p-50 * min(math.Abs(a.At[k]), length)
}

// WorstJitter bounds the slack of values that are at most 1 in size.
func (a *Axis) WorstJitter() (worst float64) {
	if a.Even {
		return 4 * a.jitter(0)
	}
	for k := 1; k < a.Len(); k++ {
		worst = max(worst, 4*a.jitter(k)/(a.At[k]-a.At[k-1]))
	}
	return worst
}

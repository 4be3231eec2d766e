package certify

import (
	"math"
	"slices"
)

// box bounds slopes on each axis. A bound is held as a key of 31 bits, which rises with it, and two keys share
// a word, so that a few additions compare two boxes without a branch. Words 0 and 1 hold the lower bounds' keys.
// Words 2 and 3 hold maxKey less the upper bounds' keys, so the union of boxes takes the least of every key.
type box [4]uint64

const (
	maxKey = 1<<31 - 1
	// overflows has the bits that a sum of keys sets if it exceeds maxKey.
	overflows = 1<<31 | 1<<63
)

// noBox meets no other box, as all keys of real bounds are above 0.
var noBox = box{^uint64(overflows), ^uint64(overflows), ^uint64(overflows), ^uint64(overflows)}

// meets reports whether each lower bound is at most the other box's upper bound.
func (b *box) meets(c *box) bool {
	return ((b[0]+c[2])|(b[1]+c[3])|(b[2]+c[0])|(b[3]+c[1]))&overflows == 0
}

func (b *box) include(c *box) {
	for k := range b {
		b[k] = min(b[k]>>32, c[k]>>32)<<32 | uint64(min(uint32(b[k]), uint32(c[k])))
	}
}

// key keeps a float's sign, its exponent and 19 more bits, in an order-preserving form.
func key(v float64) uint64 {
	bits := math.Float64bits(v)
	return (bits ^ (uint64(int64(bits)>>63) | 1<<63)) >> 33
}

// bound sets axis a of a box that is still 0 there. The subtraction and the key both keep the order.
func (g *Grid) bound(b *box, a int, lo, hi float64) {
	word, shift := a>>1&1, a&1*32
	b[word] |= key(lo-g.centre[a]) << shift
	b[2+word] |= (maxKey - key(hi-g.centre[a])) << shift
}

// below returns a number under any slope whose computed value is s, given its relative error. The
// last term covers an underflow. If s has overflowed, all that is known is that the values
// differ by more than the largest float, and the coordinates by less.
func below(s, relative float64) float64 {
	if s > math.MaxFloat64 {
		return 1
	}
	return s - relative*math.Abs(s) - 0x1p-1020
}

func above(s, relative float64) float64 { return -below(-s, relative) }

// centreSamples nodes are sampled for the median slope.
const centreSamples = 255

// findCentre makes the boxes as fine on data with a steep overall tilt as on level ones.
func (g *Grid) findCentre() {
	var samples [maxDims][]float64
	for k := range centreSamples {
		_, share := math.Modf(float64(k+1) * math.Phi)
		node := int(share * float64(len(g.f)))
		if !g.isCandidate(node) {
			continue
		}
		index := g.Index(node)
		for a, s := range g.Slope(node, &index) {
			if math.Abs(s) <= math.MaxFloat64 {
				samples[a] = append(samples[a], s)
			}
		}
	}
	for a, slopes := range samples {
		if len(slopes) > 0 {
			slices.Sort(slopes)
			g.centre[a] = slopes[len(slopes)/2]
		}
	}
}

package certify

import (
	"math"
	"slices"
)

// box bounds a slope along each direction. A bound is held as a key of 20 bits, which rises with it, and three
// keys share a word, so that a few additions compare two boxes without a branch. The first three words hold the
// lower bounds' keys. The others hold maxKey less the upper bounds' keys, so a union takes the least of every key.
type box struct{ lo0, lo1, lo2, hi0, hi1, hi2 uint64 }

const (
	maxDirections = 9
	keyBits       = 20
	maxKey        = 1<<keyBits - 1
	// A key has a spare bit above it, which a sum of two keys sets if it exceeds maxKey.
	laneBits  = keyBits + 1
	eachLane  = 1 | 1<<laneBits | 1<<(2*laneBits)
	maxKeys   = maxKey * eachLane
	spareBits = (maxKey + 1) * eachLane
)

// noBox meets no other box, as the keys of all real bounds are strictly between 0 and maxKey.
var noBox = box{maxKeys, maxKeys, maxKeys, maxKeys, maxKeys, maxKeys}

// meets reports whether each lower bound is at most the other box's upper bound.
func (b *box) meets(c *box) bool {
	return ((b.lo0+c.hi0)|(b.lo1+c.hi1)|(b.lo2+c.hi2)|(b.hi0+c.lo0)|(b.hi1+c.lo1)|(b.hi2+c.lo2))&spareBits == 0
}

func (b *box) isEmpty() bool { return b.lo0 == maxKeys }

// unite sets b to the least box that holds c and d.
func (b *box) unite(c, d *box) {
	b.lo0, b.lo1, b.lo2 = leastKeys(c.lo0, d.lo0), leastKeys(c.lo1, d.lo1), leastKeys(c.lo2, d.lo2)
	b.hi0, b.hi1, b.hi2 = leastKeys(c.hi0, d.hi0), leastKeys(c.hi1, d.hi1), leastKeys(c.hi2, d.hi2)
}

// leastKeys is the minimum of two words, key by key.
func leastKeys(v, w uint64) uint64 {
	notLess := ((v | spareBits) - w) & spareBits
	takeW := notLess - notLess>>keyBits
	return v&^takeW | w&takeW
}

// span holds a number for each direction, and then zeros.
type span [maxDirections]float64

// boxOf returns the box between two bounds.
func (g *Grid) boxOf(lo, hi *span) (b box) {
	b.lo0, b.lo1, b.lo2 = g.keys(lo)
	hi0, hi1, hi2 := g.keys(hi)
	b.hi0, b.hi1, b.hi2 = maxKeys-hi0, maxKeys-hi1, maxKeys-hi2
	return b
}

// pointBox is boxOf(at, at).
func (g *Grid) pointBox(at *span) box {
	k0, k1, k2 := g.keys(at)
	return box{k0, k1, k2, maxKeys - k0, maxKeys - k1, maxKeys - k2}
}

func (g *Grid) keys(s *span) (k0, k1, k2 uint64) {
	r := &g.rulers
	k0 = r[0].key(s[0]) | r[1].key(s[1])<<laneBits | r[2].key(s[2])<<(2*laneBits)
	k1 = r[3].key(s[3]) | r[4].key(s[4])<<laneBits | r[5].key(s[5])<<(2*laneBits)
	k2 = r[6].key(s[6]) | r[7].key(s[7])<<laneBits | r[8].key(s[8])<<(2*laneBits)
	return k0, k1, k2
}

// ruler turns the slopes along one direction into keys. It is linear within 1/scale of the centre, and
// logarithmic for 64 octaves beyond. Each of its steps keeps the order, so rounding never separates two boxes.
type ruler struct{ centre, scale float64 }

const (
	// fractionBits of a key divide an octave. Six more count the octaves, and one is the sign.
	fractionBits = 13
	middleKey    = 1 << (keyBits - 1)
	// linearShare of the spread of the middle quarter of the slopes is the linear part of a ruler.
	linearShare = 0x1p-12
	// The rulers are laid out from up to rulerSamples candidates, among up to rulerProbes nodes.
	rulerSamples, rulerProbes = 255, 1 << 14
)

func (r ruler) key(slope float64) uint64 {
	const signBit, one = 1 << 63, 1023 << 52
	bits := math.Float64bits((slope - r.centre) * r.scale)
	size := min((math.Float64bits(math.Float64frombits(bits&^signBit)+1)-one)>>(52-fractionBits), middleKey-2)
	negative := uint64(int64(bits) >> 63)
	return middleKey + (size ^ negative - negative)
}

// layRulers centres each ruler on the median slope, so that neither units nor a steep overall tilt matter.
func (g *Grid) layRulers() {
	var samples [maxDirections][]float64
	for k, found := 1, 0; k <= min(rulerProbes, len(g.f)) && found < rulerSamples; k++ {
		_, share := math.Modf(float64(k) * math.Phi)
		node := int(share * float64(len(g.f)))
		if g.States[node] != Open {
			continue
		}
		found++
		index := g.Index(node)
		slope := g.Slope(node, &index)
		var along span
		g.project(&slope, &slope, &along)
		for d, s := range along {
			if math.Abs(s) <= math.MaxFloat64 {
				samples[d] = append(samples[d], s)
			}
		}
	}
	for d, slopes := range samples {
		g.rulers[d] = newRuler(slopes)
	}
}

func newRuler(slopes []float64) ruler {
	r := ruler{scale: 1}
	if len(slopes) == 0 {
		return r
	}
	slices.Sort(slopes)
	n := len(slopes)
	r.centre = slopes[n/2]
	for _, spread := range []float64{slopes[5*n/8] - slopes[3*n/8], slopes[n-1] - slopes[0]} {
		if scale := 1 / (linearShare * spread); scale > 0 && scale <= math.MaxFloat64 {
			r.scale = scale
			break
		}
	}
	return r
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

package points

import (
	"slices"

	"example.org/fenchel/internal/sys/memory"
)

// curve is Hilbert's curve through the plane. It runs through the quantiles of each axis and not through its
// range, so that skewed data fill it evenly.
type curve [2]quantiles

// quantiles are ascending cuts of an axis. Their number is a power of two, plus one.
type quantiles []float64

const (
	curveBits = 16 // for each axis
	mostCuts  = 32
)

func newCurve(c cloud) (result curve) {
	const samplesPerCut = 32
	cuts := 1
	for cuts < mostCuts && cuts*samplesPerCut < c.size() {
		cuts *= 2
	}
	for axis := range result {
		var sample []float64
		for id := 0; id < c.size(); id += 1 + c.size()/(mostCuts*samplesPerCut) {
			sample = append(sample, c.point(int32(id))[axis])
		}
		slices.Sort(sample)
		for k := range cuts + 1 {
			result[axis] = append(result[axis], sample[k*(len(sample)-1)/cuts])
		}
		// The sample misses the extremes, which would otherwise all share one rank.
		lo, hi := sample[0], sample[len(sample)-1]
		for i := axis; i < len(c.data); i += c.width {
			if v := c.data[i]; v < lo {
				lo = v
			} else if v > hi {
				hi = v
			}
		}
		result[axis][0], result[axis][cuts] = lo, hi
	}
	return result
}

// rank maps x to [0, 2^curveBits), linearly between the cuts.
func (q quantiles) rank(x float64) uint32 {
	cuts, k := len(q)-1, 0
	for step := cuts / 2; step > 0; step /= 2 {
		var past int // written so that it compiles without a branch
		if x >= q[k+step] {
			past = 1
		}
		k += step & -past
	}
	share := (x - q[k]) / (q[k+1] - q[k])
	if !(share > 0) {
		share = 0
	} else if share > 1 {
		share = 1
	}
	return uint32((float64(k) + share) * ((1<<curveBits - 1) / float64(cuts)))
}

// hilbertSteps advances the curve by four bits of each axis. It is indexed by the state, the bits of x and those
// of y, and holds eight bits of the position and then the next state. A state says whether the axes are swapped
// (bit 0) and mirrored (bit 1).
var hilbertSteps = func() (table [4 << 8]uint16) {
	for index := range table {
		state, position := index>>8, 0
		for bit := 3; bit >= 0; bit-- {
			x, y := index>>(4+bit)&1^state>>1, index>>bit&1^state>>1
			if state&1 != 0 {
				x, y = y, x
			}
			position = position<<2 | 3*x ^ y
			if y == 0 {
				state ^= 1 | x<<1
			}
		}
		table[index] = uint16(position<<2 | state)
	}
	return table
}()

// position returns how far along the curve a place is.
func (c *curve) position(place []float64) (position uint32) {
	x, y := c[0].rank(place[0]), c[1].rank(place[1])
	var state uint32
	for shift := curveBits - 4; shift >= 0; shift -= 4 {
		step := uint32(hilbertSteps[state<<8|x>>shift&15<<4|y>>shift&15])
		position, state = position<<8|step>>2, step&3
	}
	return position
}

// order lists the points along the curve.
func (c *curve) order(points cloud, threads int) []int32 {
	keys := memory.Of[uint64](points.size()) // the position, and then the point
	forChunks(threads, len(keys), copyChunk, func(_, lo, hi int) {
		for id := lo; id < hi; id++ {
			keys[id] = uint64(c.position(points.point(int32(id))))<<32 | uint64(id)
		}
	})
	order := memory.Of[int32](len(keys))
	for k, key := range sortByHighHalf(keys) {
		order[k] = int32(uint32(key))
	}
	return order
}

// sortByHighHalf is a stable radix sort. The keys' low halves ascend. It may overwrite them.
func sortByHighHalf(keys []uint64) []uint64 {
	const digitBits, digits = 11, 1 << 11
	if len(keys) < digits {
		slices.Sort(keys)
		return keys
	}
	spare := memory.Of[uint64](len(keys))
	for shift := 32; shift < 64; shift += digitBits {
		var start [digits]int32
		for _, key := range keys {
			start[key>>shift%digits]++
		}
		var total int32
		for digit, count := range start {
			start[digit] = total
			total += count
		}
		for _, key := range keys {
			digit := key >> shift % digits
			spare[start[digit]] = key
			start[digit]++
		}
		keys, spare = spare, keys
	}
	return keys
}

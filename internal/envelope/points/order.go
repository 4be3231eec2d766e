package points

import (
	"math"
	"sync"
)

// compactOrder lists a cloud's points so that neighbours in the list are near each other.
func compactOrder(c cloud, threads int) []int32 {
	ids := identity(c.size())
	arrange(c, ids, threads)
	return ids
}

// arrange puts points in the order of a k-d tree, cut so that every aligned run of lanes, lanes², … is a cell.
func arrange(c cloud, ids []int32, threads int) {
	if len(ids) > lanes {
		halve(c, ids, make([]float64, len(ids)), threads)
	}
}

func halve(c cloud, ids []int32, keys []float64, threads int) {
	if len(ids) <= lanes {
		return
	}
	axis := widestAxis(c, ids)
	for i, id := range ids {
		keys[i] = c.data[int(id)*c.width+axis]
	}
	run := childSize(len(ids))
	cut := (len(ids) + run - 1) / run / 2 * run
	partition(keys, ids, cut)
	if threads < 2 || len(ids) < copyChunk {
		halve(c, ids[:cut], keys[:cut], 1)
		halve(c, ids[cut:], keys[cut:], 1)
		return
	}
	var lower sync.WaitGroup
	lower.Go(func() { halve(c, ids[:cut], keys[:cut], threads/2) })
	halve(c, ids[cut:], keys[cut:], threads-threads/2)
	lower.Wait()
}

// childSize returns the largest power of lanes that is below n.
func childSize(n int) int {
	size := 1
	for size*lanes < n {
		size *= lanes
	}
	return size
}

// widestAxis judges by the mean distance between points of a sample, which one outlier does not rule.
func widestAxis(c cloud, ids []int32) (axis int) {
	const pairs = 32
	half, widest := len(ids)/2, 0.0
	for a := range c.width - 1 {
		var width float64
		for i := 0; i < half; i += 1 + half/pairs {
			width += math.Abs(c.data[int(ids[i])*c.width+a] - c.data[int(ids[i+half])*c.width+a])
		}
		if width > widest {
			axis, widest = a, width
		}
	}
	return axis
}

// partition moves the cut least keys to the front, and the ids with them (Hoare's selection).
func partition(keys []float64, ids []int32, cut int) {
	random := uint64(len(keys))
	for lo, hi := 0, len(keys)-1; lo < hi; {
		pivot := keys[lo+int(nextRandom(&random)*float64(hi-lo))]
		i, j := lo, hi
		for i <= j {
			for keys[i] < pivot {
				i++
			}
			for keys[j] > pivot {
				j--
			}
			if i <= j {
				keys[i], keys[j] = keys[j], keys[i]
				ids[i], ids[j] = ids[j], ids[i]
				i, j = i+1, j-1
			}
		}
		if j < cut {
			lo = i
		}
		if cut < i {
			hi = j
		}
	}
}

// nextRandom steps Knuth's linear congruential generator, and returns a number in [0, 1).
func nextRandom(state *uint64) float64 {
	*state = *state*6364136223846793005 + 1442695040888963407
	return float64(*state>>11) * 0x1p-53
}

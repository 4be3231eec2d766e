package regular

import "math/rand/v2"

// Points are inserted in rounds of growing random samples, each sorted in space (Amenta, Choi and Rote,
// "Incremental Constructions con BRIO"). The randomness keeps the holes small, and the sorting the walks short.
const (
	roundGrowth = 8
	leastSorted = 4
)

// shuffle puts the points in a random order that is the same on every run.
func shuffle(points []Point) {
	random := rand.New(rand.NewPCG(1, 2))
	random.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
}

// roundEnds returns where each round ends among n shuffled points.
func roundEnds(n int) []int {
	if n <= roundGrowth {
		return []int{n}
	}
	return append(roundEnds(n/roundGrowth), n)
}

// visitSorted visits the points in an order that keeps neighbours together. It splits them at the
// median of each axis in turn. The second half is a mirror image of the first, so that it starts near
// where that one ended; bit a of reversed says that axis a runs downwards.
func visitSorted(points []Point, dims, axis int, reversed uint, visit func([]Point) error) error {
	if len(points) <= leastSorted || dims == 0 {
		return visit(points)
	}
	middle, next := len(points)/2, (axis+1)%dims
	partition(points, middle, axis, 1-2*float64(reversed>>axis&1))
	if err := visitSorted(points[:middle], dims, next, reversed, visit); err != nil {
		return err
	}
	return visitSorted(points[middle:], dims, next, reversed^1<<next, visit)
}

// partition moves the points with the k least values of sign·X[axis] to the front (Hoare's selection).
func partition(points []Point, k, axis int, sign float64) {
	key := func(i int) float64 { return sign * points[i].X[axis] }
	for lo, hi := 0, len(points)-1; lo < hi; {
		pivot, i, j := key(k), lo, hi
		for i <= j {
			for key(i) < pivot {
				i++
			}
			for key(j) > pivot {
				j--
			}
			if i <= j {
				points[i], points[j] = points[j], points[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
}

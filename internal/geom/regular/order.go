package regular

import "math/rand/v2"

// Points are inserted in rounds of growing random samples, each sorted in space (a biased randomised
// insertion order). The randomness keeps the holes small, and the sorting the walks short.
const (
	roundGrowth = 8
	leastSorted = 4
)

// shuffle puts the points in a random order that is the same on every run. It reports its work to tick.
func shuffle(points []Point, tick func(work int) error) error {
	random := rand.New(rand.NewPCG(1, 2))
	for k := range points {
		other := random.IntN(k + 1)
		points[k], points[other] = points[other], points[k]
		if err := tick(1); err != nil {
			return err
		}
	}
	return nil
}

// roundEnds returns where each round ends among n shuffled points.
func roundEnds(n int) []int {
	if n <= roundGrowth {
		return []int{n}
	}
	return append(roundEnds(n/roundGrowth), n)
}

// tour visits points in an order that keeps neighbours together, and reports the work of sorting to tick.
type tour struct {
	dims  int
	visit func([]Point) error
	tick  func(work int) error
}

// run splits the points at the median of each axis in turn. The second half is a mirror image of the first,
// so that it starts near where that one ended; bit a of reversed says that axis a runs downwards.
func (t *tour) run(points []Point, axis int, reversed uint) error {
	if len(points) <= leastSorted || t.dims == 0 {
		return t.visit(points)
	}
	middle, next := len(points)/2, (axis+1)%t.dims
	if err := t.partition(points, middle, axis, 1-2*float64(reversed>>axis&1)); err != nil {
		return err
	}
	if err := t.run(points[:middle], next, reversed); err != nil {
		return err
	}
	return t.run(points[middle:], next, reversed^1<<next)
}

// partition moves the points with the k least values of sign·X[axis] to the front (Hoare's selection).
func (t *tour) partition(points []Point, k, axis int, sign float64) error {
	key := func(i int) float64 { return sign * points[i].X[axis] }
	for lo, hi := 0, len(points)-1; lo < hi; {
		if err := t.tick(hi - lo); err != nil {
			return err
		}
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
	return nil
}

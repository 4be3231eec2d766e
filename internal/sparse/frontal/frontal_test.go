package frontal

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
)

func randoms(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// Each element is v·vᵀ on a few unknowns near each other on a lattice. A few join distant
// unknowns, or one that has no place.
func TestSolveInvertsTheSumOfTheElements(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var factor Factor
	for _, width := range []int{1, 3, 70, 70, 11} {
		n := width * width
		p := &Pattern{Unknowns: n + 1, Start: []int32{0}, Places: make([][]float64, 2)}
		for i := range n {
			p.Places[0], p.Places[1] = append(p.Places[0], float64(i/width)), append(p.Places[1], float64(i%width))
			element := []int32{int32(i), int32(min(i+2, n)), int32(min(i+2*width+1, n))}
			if i%97 == 0 {
				element = append(element, int32(random.IntN(n+1)))
			}
			slices.Sort(element)
			element = slices.Compact(element)
			slices.Reverse(element)
			p.Index = append(p.Index, element...)
			p.Start = append(p.Start, int32(len(p.Index)))
		}
		v, want := randoms(random, len(p.Index)), randoms(random, n+1)
		ones := slices.Repeat([]float64{1}, n+1)
		m := &Matrix{Diagonal: ones, Gross: ones, Element: func(e int, triangle []float64) {
			own := v[p.Start[e]:p.Start[e+1]]
			triangle = triangle[:0]
			for i := range own {
				for j := range i + 1 {
					triangle = append(triangle, own[i]*own[j])
				}
			}
		}}
		product := slices.Clone(want)
		for e := range n {
			for i := p.Start[e]; i < p.Start[e+1]; i++ {
				for j := p.Start[e]; j < p.Start[e+1]; j++ {
					product[p.Index[i]] += v[i] * v[j] * want[p.Index[j]]
				}
			}
		}
		factor.Grow(p) // which keeps the tree for the second pattern of a size
		var results [][]float64
		for _, threads := range []int{1, 3} {
			if err := factor.Refactor(t.Context(), threads, m); err != nil {
				t.Fatal(err)
			}
			x := slices.Clone(product)
			factor.Solve(x)
			results = append(results, x)
		}
		if !compare.Close(results[0], want, 1e-11) || !slices.Equal(results[0], results[1]) {
			t.Errorf("width %d: off by %g", width, compare.MaxDifference(results[0], want))
		}
	}
}

func TestVectorKernelsMatchThePlainOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	a, b, got := randoms(random, 5*side), randoms(random, 5*side), tile(randoms(random, tileSize))
	want, l := got, tile(randoms(random, tileSize))
	subtractProduct(&got, a, b, 5)
	subtractProductPlain(&want, a, b, 5)
	divideTile(&got, &l)
	divideTilePlain(&want, &l)
	x, y := randoms(random, side), [side]float64(randoms(random, side))
	subtractColumns((*[side]float64)(got[:]), l[:], x)
	subtractColumnsPlain((*[side]float64)(want[:]), l[:], x)
	subtractDots(got[side:2*side], l[:], &y)
	subtractDotsPlain(want[side:2*side], l[:], &y)
	if !compare.Close(got[:], want[:], 1e-10) {
		t.Errorf("off by %g", compare.MaxDifference(got[:], want[:]))
	}
}

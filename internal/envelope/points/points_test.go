package points

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/rational"
)

var everything = Options{Gradient: true, Parts: true}

func solve(t testing.TB, columns [][]float64, values []float64, threads int, o Options) (*Hull, *Result) {
	t.Helper()
	h, err := New(t.Context(), columns, values, threads)
	if err != nil {
		t.Fatal(err)
	}
	result, err := h.Own(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return h, result
}

// paperKinds make a point with rational coordinates, most of which no float holds.
var paperKinds = []struct {
	name  string
	place func(random *rand.Rand, dims int) []*big.Rat
}{
	{"general", func(random *rand.Rand, dims int) []*big.Rat {
		return rationals(dims, func(int) *big.Rat { return big.NewRat(random.Int64N(199)-99, 70) })
	}},
	{"lattice with repeats", func(random *rand.Rand, dims int) []*big.Rat {
		return rationals(dims, func(int) *big.Rat { return big.NewRat(random.Int64N(3), 1) })
	}},
	{"decimal lattice in odd units", func(random *rand.Rand, dims int) []*big.Rat {
		units := []int64{10, 1e7, 3}
		return rationals(dims, func(k int) *big.Rat { return big.NewRat(random.Int64N(4)+int64(k%4*20-1), units[k%3]) })
	}},
	{"compounds", func(random *rand.Rand, dims int) []*big.Rat { return fractions(random, dims+1)[:dims] }},
	{"fractions that sum to 1", fractions},
	{"a plane in space", func(random *rand.Rand, dims int) []*big.Rat {
		u, v := random.Int64N(5), random.Int64N(5)
		return rationals(dims, func(k int) *big.Rat { return big.NewRat(u*int64(k+1)+v*int64(k*k%5), 7) })
	}},
}

func rationals(n int, each func(k int) *big.Rat) []*big.Rat {
	list := make([]*big.Rat, n)
	for k := range list {
		list[k] = each(k)
	}
	return list
}

func fractions(random *rand.Rand, n int) []*big.Rat {
	atoms, total := make([]int64, n), int64(0)
	for range 1 + random.IntN(3) {
		count := 1 + random.Int64N(3)
		atoms[random.IntN(n)] += count
		total += count
	}
	return rationals(n, func(k int) *big.Rat { return big.NewRat(atoms[k], total) })
}

func rounded(points [][]*big.Rat) [][]float64 {
	columns := make([][]float64, len(points[0]))
	for _, p := range points {
		for k, v := range p {
			x, _ := v.Float64()
			columns[k] = append(columns[k], x)
		}
	}
	return columns
}

// TestAgainstRationals requires the answer on paper from rounded input, of each solver.
func TestAgainstRationals(t *testing.T) {
	for dims := 1; dims <= 12; dims++ {
		trials := max(24/(dims*dims), 1)
		for k, kind := range paperKinds {
			if testing.Short() && (dims+k)%3 != 0 {
				continue
			}
			for trial := range trials {
				t.Run(fmt.Sprintf("%d-D %s %d", dims, kind.name, trial), func(t *testing.T) {
					random := rand.New(rand.NewPCG(uint64(dims), uint64(trial)))
					points := make([][]*big.Rat, 1+random.IntN(dims+16))
					for i := range points {
						points[i] = append(kind.place(random, dims), big.NewRat(random.Int64N(7)-3, 10))
					}
					checkOnPaper(t, points, [][]*big.Rat{
						kind.place(random, dims), kind.place(random, dims),
						blend(random, points, 2), blend(random, points, 3), blend(random, points, dims+2),
					})
				})
			}
		}
	}
}

// blend returns the mean place of some points.
func blend(random *rand.Rand, points [][]*big.Rat, count int) []*big.Rat {
	mean := rationals(len(points[0])-1, func(int) *big.Rat { return new(big.Rat) })
	for range count {
		for k, x := range points[random.IntN(len(points))][:len(mean)] {
			mean[k].Add(mean[k], new(big.Rat).Quo(x, big.NewRat(int64(count), 1)))
		}
	}
	return mean
}

func checkOnPaper(t *testing.T, points, places [][]*big.Rat) {
	dims, columns := len(places[0]), rounded(points)
	columns, values := columns[:dims], columns[dims]
	h, own := solve(t, columns, values, 2, everything)
	checkProofs(t, columns, values, columns, own, 1)
	for id, row := range h.rows {
		want := rational.OnPaper(points, points[row][:dims])
		if compare.Difference(own.Values[row], want) > 1e-11 || own.Contact[row] != (want == values[row]) {
			t.Errorf("row %d: got %v, contact %v; want %v", row, own.Values[row], own.Contact[row], want)
		}
		if id < 2 {
			checkSolvers(t, h, h.point(int32(id)), int32(id), want)
		}
	}
	at, err := h.At(t.Context(), rounded(places), everything)
	if err != nil {
		t.Fatal(err)
	}
	checkProofs(t, columns, values, rounded(places), at, 1)
	framed := h.places(rounded(places), identity(len(places)), 1)
	for i, place := range places {
		want := rational.OnPaper(points, place)
		if compare.Difference(at.Values[i], want) > 1e-11 {
			t.Errorf("at %v: got %v, want %v", place, at.Values[i], want)
		}
		if i%2 == 0 && !math.IsNaN(framed.height(int32(i))) {
			checkSolvers(t, h, framed.point(int32(i)), none, want)
		}
	}
}

// checkSolvers runs the two solvers of programmes, whether or not the hull would have.
func checkSolvers(t *testing.T, h *Hull, place []float64, id int32, want float64) {
	t.Helper()
	s, exact := newSimplex(h), newAnswer(h.width)
	s.reset(h.tree())
	h.solveExactly(t.Context(), identity(h.size()), place, id, &exact)
	for name, a := range map[string]*answer{"simplex": s.solve(t.Context(), place, id), "tableau": &exact} {
		got := h.heights.leave(a.value)
		if a.outside {
			got = math.Inf(1)
		}
		if compare.Difference(got, want) > 1e-10 {
			t.Errorf("%s at %v: got %v, want %v", name, place, got, want)
		}
	}
}

// checkProofs holds every stride-th answer to duality: its parts average to it, and its plane is below all points.
func checkProofs(t *testing.T, columns [][]float64, values []float64, places [][]float64, r *Result, stride int) {
	t.Helper()
	const tolerance = 1e-9
	dims, all := len(columns), append(slices.Clone(columns), values)
	for i := 0; i < len(r.Values); i += stride {
		value := r.Values[i]
		if math.IsInf(value, 1) {
			continue
		}
		for k, column := range all {
			want := value
			if k < dims {
				want = places[k][i]
			}
			var mean, size, total float64
			for part, row := range r.Rows[i*r.Width:][:r.Width] {
				if w := r.Weights[i*r.Width+part]; row >= 0 && w > 0 {
					mean, size, total = mean+w*column[row], size+w*math.Abs(column[row]), total+w
				}
			}
			if !(math.Abs(mean-want) <= tolerance*size+1e-14 && math.Abs(total-1) <= tolerance) {
				t.Fatalf("place %d: the parts average to %v in column %d, not %v", i, mean, k, want)
			}
		}
		for j, f := range values {
			plane, size := value, math.Abs(value)+math.Abs(f)
			for k, g := range r.Gradient[i*dims:][:dims] {
				plane += g * (columns[k][j] - places[k][i])
				size += 1e-4 * math.Abs(g) * (math.Abs(columns[k][j]) + math.Abs(places[k][i]))
			}
			if !(plane <= f+tolerance*size+1e-13) {
				t.Fatalf("place %d: point %d is %g below its plane", i, j, plane-f)
			}
		}
	}
}

// cloudKinds make larger clouds, of the kinds that are hard for a hull.
var cloudKinds = []struct {
	name   string
	convex bool
	x      func(random *rand.Rand) float64
	f      func(random *rand.Rand, x []float64) float64
}{
	{"bowl", true, centred, func(_ *rand.Rand, x []float64) float64 { return dot(x, x) }},
	{"well", false, centred, well},
	{"well on a lattice", false, decimal, well},
	{"noise", false, centred, func(random *rand.Rand, _ []float64) float64 { return random.NormFloat64() }},
	{"noisy bowl", false, centred, func(random *rand.Rand, x []float64) float64 {
		return dot(x, x) + random.Float64()
	}},
	{"plane", true, decimal, func(_ *rand.Rand, x []float64) float64 { return 0.1 + 0.7*x[0] - 0.3*x[len(x)-1] }},
	{"crease", true, centred, func(_ *rand.Rand, x []float64) float64 {
		return math.Abs(0.3*x[0] + x[len(x)-1] - 0.1)
	}},
	{"flat floor", true, centred, func(_ *rand.Rand, x []float64) float64 { return max(0, dot(x, x)-1) }},
	{"skewed", true, skewed, func(_ *rand.Rand, x []float64) (f float64) {
		for _, v := range x {
			f -= math.Log(v)
		}
		return f
	}},
	{"far from 0", false, func(random *rand.Rand) float64 { return 1e4 + centred(random) },
		func(random *rand.Rand, x []float64) float64 { return 1e9 + math.Sin(3*x[0]) + random.Float64() }},
	{"stand-in", false, decimal, func(random *rand.Rand, x []float64) float64 {
		if x[0]+x[len(x)-1] > 0.55 {
			return 1e30
		}
		return well(random, x)
	}},
}

func centred(random *rand.Rand) float64 { return 3*random.Float64() - 1.5 }
func decimal(random *rand.Rand) float64 { return float64(random.IntN(31)-15) / 10 }
func skewed(random *rand.Rand) float64  { return math.Exp(4 * random.NormFloat64()) }

func well(_ *rand.Rand, x []float64) float64 { return (dot(x, x) - 1) * (dot(x, x) - 1) }

func makeCloud(kind, dims, n int) (columns [][]float64, values []float64) {
	random, x := rand.New(rand.NewPCG(uint64(kind), uint64(dims))), make([]float64, dims)
	columns = make([][]float64, dims)
	for range n {
		for k := range x {
			x[k] = cloudKinds[kind].x(random)
			columns[k] = append(columns[k], x[k])
		}
		values = append(values, cloudKinds[kind].f(random, x))
	}
	return columns, values
}

func TestLargerCloudsProveTheirAnswers(t *testing.T) {
	for _, dims := range []int{1, 2, 3, 5, 9} {
		for kind, c := range cloudKinds {
			if testing.Short() && (dims+kind)%4 != 0 {
				continue
			}
			t.Run(fmt.Sprintf("%d-D %s", dims, c.name), func(t *testing.T) {
				columns, values := makeCloud(kind, dims, 3600/max(dims, 3))
				_, r := solve(t, columns, values, 1, everything)
				checkProofs(t, columns, values, columns, r, 3)
				if c.convex && (!slices.Equal(r.Values, values) || slices.Contains(r.Contact, false)) {
					t.Error("convex data have changed")
				}
				if _, other := solve(t, columns, values, 3, everything); !reflect.DeepEqual(r, other) {
					t.Error("the result depends on the number of threads")
				}
			})
		}
	}
}

// TestRegionsOfThePlane has enough points for threads to insert them side by side.
func TestRegionsOfThePlane(t *testing.T) {
	kinds := []int{1, 0, 4}
	if testing.Short() {
		kinds = kinds[:1]
	}
	for _, kind := range kinds {
		columns, values := makeCloud(kind, 2, 5<<regionBits/2)
		h, r := solve(t, columns, values, 3, everything)
		checkProofs(t, columns, values, columns, r, 5000)
		m := &builder{triangulation: h.facets.(*triangulation)}
		for at, near := range m.triangles {
			for k := 0; near.corner[0] != near.corner[1] && k < 3; k++ {
				far := m.triangles[near.beyond[k]]
				back := slices.Index(far.corner[:], near.corner[next[k]])
				if back < 0 || far.beyond[back] != int32(at) {
					t.Fatalf("triangle %d is not linked back", at)
				}
				if apex := far.corner[previous[back]]; apex != infinity && m.isAbove(int32(at), &m.points[apex]) {
					t.Fatalf("the hull is not convex at triangle %d", at)
				}
			}
		}
	}
}

func TestAbsentPointsAreFilledInside(t *testing.T) {
	inf := math.Inf(1)
	for dims := 1; dims <= 4; dims++ {
		// The origin, the points 2·e on the axes, and then the absent e₁ and 3·e₁.
		columns, values := make([][]float64, dims), append(slices.Repeat([]float64{4}, dims+1), inf, inf)
		for k := range columns {
			columns[k] = make([]float64, dims+3)
			columns[k][k+1] = 2
		}
		values[0], columns[0][dims+1], columns[0][dims+2] = 0, 1, 3
		_, r := solve(t, columns, values, 1, everything)
		got := r.Values[dims+1:]
		if got[0] != 2 || got[1] != inf || r.Contact[dims+1] || !math.IsNaN(r.Gradient[(dims+2)*dims]) {
			t.Errorf("%d-D: got %+v", dims, r)
		}
	}
}

func TestExtremeUnits(t *testing.T) {
	for dims := 1; dims <= 3; dims++ {
		columns, values := makeCloud(4, dims, 200)
		_, want := solve(t, columns, values, 1, Options{})
		for _, unit := range []float64{0x1p-900, 0x1p900} {
			scaled, heights := slices.Clone(columns), slices.Clone(values)
			scaled[0] = slices.Clone(columns[0])
			scale(scaled[0], unit)
			scale(heights, 1/unit)
			_, got := solve(t, scaled, heights, 1, Options{})
			scale(got.Values, unit)
			if !compare.Close(got.Values, want.Values, 1e-12) {
				t.Errorf("%d-D, in units of %g: the envelope differs", dims, unit)
			}
		}
	}
}

func TestDustInAFractionIsZero(t *testing.T) {
	_, r := solve(t, [][]float64{{0, 1, 0, 0.7}, {0, 0, 1, -0x1p-54}}, []float64{0, 0, 0, 5}, 1, Options{})
	if r.Values[3] != 0 {
		t.Errorf("a high point on an edge has the envelope %v", r.Values[3])
	}
}

func TestKernelsMatchPlainGo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for width := 1; width <= 13; width++ {
		data, form := make([]bundle, 3*width), make([]float64, width)
		for k := range data {
			for lane := range data[k] {
				data[k][lane] = float64(random.IntN(9) - 4) // whole numbers, so that fusing changes nothing
			}
			form[k/3] = float64(random.IntN(9) - 4)
		}
		form[width-1] = float64(width % 2)
		data[width-1][5], data[3*width-3][7] = math.NaN(), math.NaN()
		var got, want bundle
		same := func() bool { return fmt.Sprint(plus0(got)) == fmt.Sprint(plus0(want)) }
		if scorePoints(data, form, 1, &got) != scorePointsPlain(data, form, 1, &want) || !same() {
			t.Errorf("points of width %d: got %v, want %v", width, got, want)
		}
		if scoreBoxes(data, form, -3, &got) != scoreBoxesPlain(data, form, -3, &want) || !same() {
			t.Errorf("boxes of width %d: got %v, want %v", width, got, want)
		}
	}
}

// plus0 turns −0 into 0.
func plus0(b bundle) bundle {
	for lane := range b {
		b[lane] += 0
	}
	return b
}

func TestCancel(t *testing.T) {
	for _, dims := range []int{2, 4} {
		columns, values := makeCloud(1, dims, 5000)
		ctx, cancel := context.WithCancel(t.Context())
		h, err := New(ctx, columns, values, 1)
		if err == nil {
			_, err = h.Own(ctx, Options{Progress: func(int, int) { cancel() }})
		}
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%d-D: got %v", dims, err)
		}
	}
}

func BenchmarkOwn(b *testing.B) {
	for _, size := range [][2]int{{1, 1_000_000}, {2, 1_000_000}, {3, 100_000}, {7, 20_000}, {12, 5_000}} {
		for kind, c := range cloudKinds {
			b.Run(fmt.Sprintf("%dD/%s", size[0], c.name), func(b *testing.B) {
				columns, values := makeCloud(kind, size[0], size[1])
				for b.Loop() {
					solve(b, columns, values, 2, Options{})
				}
			})
		}
	}
}

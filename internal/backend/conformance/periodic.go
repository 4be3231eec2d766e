package conformance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/floats"
)

// LoopShapes is the number of kinds of data that Loop makes.
const LoopShapes = 8

// Loop returns n samples round a circle. The projections include points and segments, whose multipliers are not unique.
func Loop(shape, n int, r *rand.Rand) []float64 {
	v := make([]float64, n)
	for k := range v {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(n))
		v[k] = [LoopShapes]float64{
			r.NormFloat64(),
			1 + 0.05*r.NormFloat64(),
			-1 + 0.1*r.NormFloat64() + 3*cos,
			math.Abs(sin) - 0.2,
			1 + 0.5*cos*(4*cos*cos-3),
			float64(r.IntN(3) - 1),
			max(cos, sin, -cos-sin),
			0,
		}[shape]
	}
	return v
}

// Periodic tests the projection of closed loops against a dense solver, from cold and from warm starts.
func Periodic(t *testing.T, b backend.Backend) {
	r := rand.New(rand.NewPCG(9, 10))
	lines, v := loops([]int{3, 4, 5, 6, 8, 17, 30}, r)
	y := projectLoops(t, b, lines, v)
	for line := range lines.Count() {
		lo, hi := lines[line], lines[line+1]
		if want := reference.NearestSupport(v[lo:hi]); !compare.Close(y[lo:hi], want, 1e-9) {
			t.Errorf("shape %d, %d samples: off by %g", line%LoopShapes, hi-lo, compare.MaxDifference(y[lo:hi], want))
		}
	}

	// The linear term changes every loop from step to step.
	lengths := []int{4, 9, 33, 64}
	if testing.Short() {
		lengths = lengths[:2]
	}
	lines, _ = loops(lengths, r)
	n := lines.Total()
	checkSplitting(t, b, &backend.SplitProblem{
		N: n, Diagonal: randomValues(n, 0.2, 2, r), Linear: randomValues(n, -2, 1, r),
		Blocks: []backend.Block{{Map: backend.Identity{}, Prox: backend.Periodic{Offsets: lines}}},
	}, 1e-11, r)
}

// LongPeriodic tests loops that need hundreds of rounds against the optimality conditions.
func LongPeriodic(t *testing.T, b backend.Backend) {
	lines, v := loops([]int{127, 240}, rand.New(rand.NewPCG(11, 12)))
	y := projectLoops(t, b, lines, v)
	for line := range lines.Count() {
		lo, hi := lines[line], lines[line+1]
		if fault := supportFault(v[lo:hi], y[lo:hi]); fault != "" {
			t.Errorf("shape %d, %d samples: %s", line%LoopShapes, hi-lo, fault)
		}
	}
}

func loops(lengths []int, r *rand.Rand) (lines backend.Offsets, v []float64) {
	lines = backend.Offsets{0}
	for _, n := range lengths {
		for shape := range LoopShapes {
			v = append(v, Loop(shape, n, r)...)
			lines = append(lines, int32(len(v)))
		}
	}
	return lines, v
}

// projectLoops reads the projection y off the first step, which takes x = v to 2y − v.
func projectLoops(t *testing.T, b backend.Backend, lines backend.Offsets, v []float64) []float64 {
	t.Helper()
	blocks := []backend.Block{{Map: backend.Identity{}, Prox: backend.Periodic{Offsets: lines}}}
	s, err := b.Split(&backend.SplitProblem{N: len(v), Blocks: blocks}, v)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Release()
	x, _ := runBatch(t, s, backend.Batch{Pull: []float64{0}, Restart: []float64{1}}, len(v))
	floats.Add(x, v)
	floats.Scale(0.5, x)
	return x
}

// supportFault checks that y is in the cone, and that v − y is orthogonal to y and makes no acute angle with
// any generator of the cone: a point, a segment or a triangle.
func supportFault(v, y []float64) string {
	const tolerance = 1e-7
	n := len(v)
	residual := floats.SubTo(make([]float64, n), v, y)
	if kink := floats.Min(reference.Kinks(y)); kink < -tolerance/20 {
		return fmt.Sprintf("a kink of %g", kink)
	}
	if product := floats.Dot(residual, y); math.Abs(product) > tolerance*float64(n) {
		return fmt.Sprintf("the residual's product with y is %g", product)
	}
	sin := make([]float64, n)
	for k := range sin {
		sin[k] = math.Sin(2 * math.Pi * float64(k) / float64(n))
	}
	// An edge of unit length with normal k adds sin(t − t_k), from t_k on, to the support function.
	edge := make([]float64, n)
	for k := range edge {
		edge[k] = floats.Dot(residual[k:], sin[:n-k])
		if point := edge[k] + floats.Dot(residual[:k], sin[n-k:]); math.Abs(point) > tolerance {
			return fmt.Sprintf("the residual's product with a point is %g", point)
		}
	}
	for a := range n {
		for b := a + 1; b < n && 2*(b-a) <= n; b++ {
			for c := max(b+1, a+(n+1)/2); c < n && 2*(c-b) <= n; c++ {
				if product := sin[c-b]*edge[a] + sin[n-c+a]*edge[b] + sin[b-a]*edge[c]; product > tolerance {
					return fmt.Sprintf("the residual's product with the triangle %d, %d, %d is %g", a, b, c, product)
				}
			}
		}
	}
	return ""
}

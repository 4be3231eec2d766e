package pairs

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/spatial/r3"
)

func randomVec(r *rand.Rand, size float64) r3.Vec {
	return r3.Scale(size, r3.Vec{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()})
}

func hyperbola(x, gradient []float64) float64 {
	value := math.Sqrt(1 + x[0]*x[0] + x[1]*x[1] + x[2]*x[2])
	for k := range x {
		gradient[k] = x[k] / value
	}
	return value
}

func TestClosedFormAgreesWithTheNumericalRoot(t *testing.T) {
	r, custom := rand.New(rand.NewPCG(1, 1)), &Custom{Dim: 3, F: hyperbola, G: hyperbola}
	for range 200 {
		at, to, q, v := custom.Site(randomVec(r, 1)), custom.Site(randomVec(r, 1)), randomVec(r, 3), randomVec(r, 1)
		got, want := Perturbed{}.Root(&at, q), custom.Root(&at, q)
		turn := r3.Scale(0.5e5,
			r3.Sub(custom.Root(&at, along(q, 1e-5, v)).Gradient, custom.Root(&at, along(q, -1e-5, v)).Gradient))
		for name, miss := range map[string]float64{
			"bend":              math.Abs(Perturbed{}.Bend(&to, &at) - custom.Bend(&to, &at)),
			"root":              math.Abs(got.Value - want.Value),
			"gradient":          norm(r3.Sub(got.Gradient, want.Gradient)),
			"closed Hessian":    1e-4 * norm(r3.Sub(got.hessian.apply(v), turn)),
			"numerical Hessian": 1e-4 * norm(r3.Sub(want.hessian.apply(v), turn)),
		} {
			if !(miss <= 1e-10*want.Value) || custom.Err() != nil {
				t.Fatalf("x = %v, q = %v: the %s is off by %g (%v)", at.X, q, name, miss, custom.Err())
			}
		}
	}
}

func TestCurvedProjectionIsOptimalFromAnyStart(t *testing.T) {
	r, s := rand.New(rand.NewPCG(2, 2)), &solver{valuation: Perturbed{}}
	decades := func(n float64) float64 { return math.Pow(10, n*(2*r.Float64()-1)) }
	for trial := range 3000 {
		s.nodes = []Node{
			{Site: s.valuation.Site(randomVec(r, decades(1))), Alpha: decades(3)},
			{Site: s.valuation.Site(randomVec(r, decades(1)))},
		}
		pair, node := s.pair(1, 0), &s.nodes[0]
		pair.lambda, pair.push = r.NormFloat64()*decades(2), randomVec(r, decades(2))
		target, rise, give := randomVec(r, decades(2)), r.NormFloat64()*decades(2), decades(2)
		q, lambda := s.projectCurved(&pair, node, target, rise, give)
		root := s.valuation.Root(&node.Site, q)
		excess := rise - give*lambda + r3.Dot(pair.normal, q) + pair.bend*root.Value
		if lambda == 0 {
			excess = max(excess, 0)
		}
		force := norm(along(r3.Sub(q, target), lambda/node.Alpha, pair.gradient(q, &root)))
		size := math.Abs(rise) + norm(pair.normal)*norm(q) + pair.bend*root.Value
		if !(lambda >= 0 && math.Abs(excess) <= 1e-9*size && force <= 1e-7*(norm(q)+norm(target))) {
			t.Fatalf("trial %d: λ = %g leaves the excess %g and the force %g", trial, lambda, excess, force)
		}
	}
}

func TestFactorsKeepASmallEigenvalue(t *testing.T) {
	small := scalar(1e-10)
	f := small.factor(1e-10)
	f.addSquare(1e12, r3.Vec{X: 1, Y: 1, Z: 1})
	across := r3.Vec{X: 1, Y: -2, Z: 1}
	if got := r3.Scale(1e-10, f.solve(across)); !(norm(r3.Sub(got, across)) <= 1e-12) {
		t.Errorf("got %v, want %v", got, across)
	}
}

type scanFunc func(*backend.PairScan) error

func (f scanFunc) ScanPairs(_ context.Context, s *backend.PairScan) error { return f(s) }

func TestSweepsResumeIfTheNewtonStepsRunOutOfMemory(t *testing.T) {
	inf, problem := math.Inf(1), &Problem{Dim: 2}
	unbounded := r3.Vec{X: inf, Y: inf, Z: inf}
	for i := range 25 {
		x := r3.Vec{X: float64(i/5) / 4, Y: float64(i%5) / 4}
		problem.Nodes = append(problem.Nodes, Node{
			Site: Site{X: x}, U: -r3.Norm2(x), Q: r3.Scale(-2, x), Alpha: 1, Beta: 1,
			Lower: -inf, Upper: inf, QLower: r3.Scale(-1, unbounded), QUpper: unbounded, Radius: inf,
		})
	}
	var fault error
	options := Options{Tolerance: 1e-9, GapTolerance: 1e-9, MaxIterations: 1e5, Progress: func(s Status) {
		if s.NewtonSteps == 1 {
			fault = &memory.LimitError{}
		}
	}}
	scanner := scanFunc(func(s *backend.PairScan) (err error) {
		reference.ScanPairs(s)
		err, fault = fault, nil
		return err
	})
	solution, err := Solve(t.Context(), scanner, problem, options)
	if err != nil || !solution.Converged || solution.NewtonSteps != 2 {
		t.Fatalf("got %+v, %v", solution, err)
	}
	// By symmetry, the projection of the dome is the plane of its mean gradient and mean value.
	for i, u := range solution.U {
		if want := 0.25 - problem.Nodes[i].X.X - problem.Nodes[i].X.Y; compare.Difference(u, want) > 1e-6 {
			t.Fatalf("u[%d] is %g, want %g", i, u, want)
		}
	}
}

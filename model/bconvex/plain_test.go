package bconvex_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/model/bconvex"
)

// plain is the paper's method for the bilinear valuation in the plane: Dykstra's
// sweep over all N² pairs, and over u ≥ lower. It shares no code with the solver.
type plain struct {
	x, y, u, qx, qy []float64
	yield, give     []float64 // 1/α and 1/β
	lower           float64
	pairs, bounds   []float64 // multipliers
}

func newPlain(p bconvex.Problem) *plain {
	n := len(p.Values)
	s := &plain{u: slices.Clone(p.Values), lower: math.Inf(-1), pairs: make([]float64, n*n), bounds: make([]float64, n)}
	for i, point := range pointsOf(p.Domain) {
		s.x, s.y = append(s.x, point[0]), append(s.y, point[1])
		s.qx, s.qy = append(s.qx, p.Gradient[2*i]), append(s.qy, p.Gradient[2*i+1])
		s.yield, s.give = append(s.yield, 1/p.Alpha[i%len(p.Alpha)]), append(s.give, 1/p.Beta[i%len(p.Beta)])
	}
	if p.Lower != nil {
		s.lower = p.Lower[0]
	}
	return s
}

// sweep returns the largest violation that it met.
func (s *plain) sweep() (worst float64) {
	n := len(s.u)
	x, y, u, give := s.x[:n], s.y[:n], s.u[:n], s.give[:n]
	for j := range n {
		xj, yj, uj, qx, qy := x[j], y[j], u[j], s.qx[j], s.qy[j]
		for i, old := range s.pairs[j*n:][:n] {
			dx, dy := x[i]-xj, y[i]-yj
			excess := uj - u[i] + dx*qx + dy*qy
			if (excess <= 0 && old == 0) || i == j {
				continue
			}
			change := max(excess/(give[i]+give[j]+s.yield[j]*(dx*dx+dy*dy)), -old)
			s.pairs[j*n+i], worst = old+change, max(worst, excess)
			u[i], uj = u[i]+change*give[i], uj-change*give[j]
			qx, qy = qx-change*s.yield[j]*dx, qy-change*s.yield[j]*dy
		}
		worst = max(worst, s.lower-uj)
		u[j] = max(uj-s.bounds[j], s.lower)
		s.bounds[j], s.qx[j], s.qy[j] = u[j]-(uj-s.bounds[j]), qx, qy
	}
	return worst
}

// saddleProblem is figure 2 of the paper, with the exact gradient.
func saddleProblem(t testing.TB, n int) bconvex.Problem {
	p := bconvex.Problem{Samples: cube(t, saddle, 2, n, 0, 1), Alpha: []float64{1}, Beta: []float64{1}}
	for _, x := range pointsOf(p.Domain) {
		p.Gradient = append(p.Gradient, (2*x[0]-1)*(x[1]-0.5), -x[0]*(1-x[0]))
	}
	return p
}

// marketProblem is figure 5 of the paper, as a projection.
func marketProblem(t testing.TB, n int) bconvex.Problem {
	p := bconvex.Problem{Samples: cube(t, func([]float64) float64 { return -100 }, 2, n, 1, 2)}
	p.Gradient = slices.Concat(pointsOf(p.Domain)...)
	p.Alpha = []float64{1}
	p.Beta = []float64{0.01}
	p.Lower = []float64{0}
	return p
}

// BenchmarkAgainstAllPairs times the solver, on one thread and at its default tolerance, and then
// the plain sweep to a violation of 1e-6. The sweep is cut off once it has taken 200 times as
// long; speedup is then a lower bound, and plain-violation says how far it got.
func BenchmarkAgainstAllPairs(b *testing.B) {
	for name, problem := range map[string]bconvex.Problem{
		"saddle": saddleProblem(b, 30), "market": marketProblem(b, 30),
	} {
		b.Run(name, func(b *testing.B) {
			engine := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: 1})})
			defer engine.Close()
			for b.Loop() {
				result, err := bconvex.Project(b.Context(), engine, problem, bconvex.Options{})
				near(b, "the violation", converged(b, result, err).Violation, 0, 1e-6)
			}
			racePlain(b, problem, 1e-6, 200)
		})
	}
}

// BenchmarkSweepsAgainstAllPairs leaves the Newton steps out. It times 15,000 sweeps over the working
// set, and then the plain sweep to the same violation, cut off at 20 times as long.
func BenchmarkSweepsAgainstAllPairs(b *testing.B) {
	for name, problem := range map[string]bconvex.Problem{
		"saddle": saddleProblem(b, 30), "market": marketProblem(b, 30),
	} {
		b.Run(name, func(b *testing.B) {
			engine := fenchel.NewEngine(fenchel.Config{CPU: cpu.New(cpu.Options{Threads: 1})})
			defer engine.Close()
			var violation float64
			for b.Loop() {
				result, err := bconvex.Project(b.Context(), engine, problem, bconvex.Options{
					SweepsOnly: true, MaxIterations: 15_000,
				})
				if err != nil {
					b.Fatal(err)
				}
				violation = result.Violation
			}
			b.ReportMetric(violation, "violation")
			racePlain(b, problem, violation, 20)
		})
	}
}

// racePlain sweeps all pairs down to the goal, for at most limit times the benchmark's own time.
func racePlain(b *testing.B, problem bconvex.Problem, goal float64, limit time.Duration) {
	ours, slow, start := b.Elapsed()/time.Duration(b.N), newPlain(problem), time.Now()
	violation, sweeps := math.Inf(1), 0
	for ; violation > goal && time.Since(start) < limit*ours; sweeps++ {
		violation = slow.sweep()
	}
	b.ReportMetric(float64(time.Since(start))/float64(ours), "speedup")
	b.ReportMetric(float64(sweeps), "plain-sweeps")
	b.ReportMetric(violation, "plain-violation")
}

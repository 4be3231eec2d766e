package gpu

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/surface"
)

// unevenAxis has gaps over several decades, in the given unit, and starts at offset units.
func unevenAxis(r *rand.Rand, n int, unit, offset float64) []float64 {
	x := make([]float64, n)
	at, decades := offset, float64(r.IntN(7))
	for i := range x {
		at += math.Pow(10, -decades*r.Float64()) / float64(n)
		x[i] = at * unit
	}
	return x
}

// A false alarm would cost a user their GPU, so right results must pass in any units and with any flags.
func TestSpotChecksAcceptRightPasses(t *testing.T) {
	skipIfShort(t)
	r := rand.New(rand.NewPCG(11, 12))
	for _, precision := range []int{64, 32} {
		d := testDevice(t, precision)
		for trial := range 50 {
			unit, height, offset := 1.0, 1.0, -0.5 // callers scale what goes to float32
			if precision == 64 {
				unit, height = math.Pow(10, float64(r.IntN(81)-40)), math.Pow(10, float64(r.IntN(201)-100))
				offset = float64(r.IntN(2)) * 1000
			}
			n := []int{1, 2, 70, 900, 9000}[r.IntN(5)]
			lines := backend.Lines{Outer: 1, Inner: 1 + 3*r.IntN(2), X: unevenAxis(r, n, unit, offset)}
			p := backend.Pass{Lines: lines, Upper: r.IntN(2) == 0, Negate: r.IntN(2) == 0, Merge: r.IntN(2) == 0}
			switch r.IntN(3) {
			case 0:
				p.Slopes = unevenAxis(r, []int{50, 9000}[r.IntN(2)], 9*height/unit, -0.1)
			case 1:
				p.Slopes, p.Lambda = lines.X, math.Pow(10, -4*r.Float64())*unit*unit/height
			}
			filled := func(n int) backend.Buffer {
				shape := backend.Lines{Outer: 1, Inner: lines.Inner, X: grid.Linspace(-1, 1, n+1)[:n]}
				values := adversaries[r.IntN(len(adversaries))].sample(shape)
				for i := range values {
					values[i] *= height
				}
				b, err := backend.Import(d, values)
				if err != nil {
					t.Fatal(err)
				}
				t.Cleanup(b.Release)
				return b
			}
			p.Src, p.Dst, p.Last = filled(n), filled(p.OutLen()), true
			if r.IntN(2) == 0 {
				p.Cap = filled(p.OutLen())
			}
			_, err := d.Survey(t.Context(), p.Src, lines)
			if err := errors.Join(err, d.Pass(t.Context(), &p)); err != nil {
				t.Fatalf("%d bits, trial %d, %d nodes onto %d, lambda %g: %v",
					precision, trial, n, len(p.Slopes), p.Lambda, err)
			}
		}
	}
}

func TestSpotChecksAcceptRightProjections(t *testing.T) {
	skipIfShort(t)
	d, r := testDevice(t, 64), rand.New(rand.NewPCG(13, 14))
	for trial := range 60 {
		n := []int{3, 40, 200, 600}[r.IntN(4)]
		start := adversaries[r.IntN(5)].sample(backend.Lines{Outer: 1, Inner: 1, X: grid.Linspace(-1, 1, n)})
		height, offset := math.Pow(10, float64(r.IntN(41)-20)), float64(r.IntN(2))*1e6
		for i := range start {
			start[i] = (start[i] + offset) * height
		}
		line := backend.Offsets{0, int32(n)}
		prox := []backend.Prox{
			backend.Convex{Offsets: line}, backend.Periodic{Offsets: line},
			backend.Convex{Offsets: line, Position: unevenAxis(r, n, 1e-9, 1000)},
		}[trial%3]
		blocks := []backend.Block{{Map: backend.Identity{}, Prox: prox}}
		solve, err := d.Split(&backend.SplitProblem{N: n, Blocks: blocks}, start)
		if err == nil {
			_, err = solve.Iterate(t.Context(), backend.Batch{Pull: []float64{0, 0}, Restart: []float64{1}})
			solve.Release()
		}
		if err != nil {
			t.Fatalf("trial %d, %d samples, offset %g: %v", trial, n, offset, err)
		}
	}
}

// BenchmarkSpotCheck times the spot check of a conjugate pass by itself, with a read of its
// own, and reports its share of the pass's time, which is that of the driver at hand.
// It then repeats the CPU's part, which is the same with any driver, and times that.
func BenchmarkSpotCheck(b *testing.B) {
	for _, side := range []int{1024, 2048} {
		b.Run(fmt.Sprint(side), func(b *testing.B) {
			d, g := testDevice(b, 64), surface.Radial(surface.F1, surface.F1Reach, side, side)
			src, srcErr := backend.Import(d, g.Values)
			dst, dstErr := d.Alloc(len(g.Values))
			lines := backend.Lines{Outer: 1, Inner: side, X: g.Axes[0]}
			request := &backend.Pass{Lines: lines, Slopes: lines.X, Src: src, Dst: dst, Last: true}
			if err := errors.Join(srcErr, dstErr, d.Pass(b.Context(), request)); err != nil {
				b.Fatal(err)
			}
			start := time.Now()
			err := d.Pass(b.Context(), request)
			whole := time.Since(start)
			var onHost time.Duration
			for err == nil && b.Loop() {
				err = d.do(func() error {
					p := &pass{Pass: request, d: d, src: src.(*buffer), dst: dst.(*buffer)}
					p.sampleInputs()
					p.sampleResults(nil)
					checks := d.spots
					d.finish()
					start := time.Now()
					for _, check := range checks {
						d.checkSpot(check.verify)
					}
					onHost += time.Since(start)
					return nil
				})
			}
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(100*(b.Elapsed()-onHost).Seconds()/float64(b.N)/whole.Seconds(), "%-of-pass")
			b.ReportMetric(float64(onHost.Microseconds())/float64(b.N), "host-µs")
		})
	}
}

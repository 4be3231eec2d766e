package gpu

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/testcase/surface"
)

// BenchmarkSpotCheck times the spot check of a conjugate pass by itself, with a read of its
// own, and reports its share of the pass's time, which is that of the driver at hand.
func BenchmarkSpotCheck(b *testing.B) {
	for _, side := range []int{1024, 4096} {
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
			for err == nil && b.Loop() {
				err = d.do(func() error {
					p := &pass{Pass: request, d: d, src: src.(*buffer), dst: dst.(*buffer)}
					p.sampleInputs()
					p.sampleResults(nil)
					d.finish()
					return nil
				})
			}
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/whole.Seconds(), "%-of-pass")
		})
	}
}

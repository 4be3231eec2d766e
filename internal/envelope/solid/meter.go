package solid

import (
	"context"
	"sync/atomic"

	"example.org/fenchel/internal/envelope/certify"
	"example.org/fenchel/internal/sys/parallel"
)

// Each stage moves the progress by a share of what is left. These are about their shares of the time on smooth data.
const (
	copyShare   = 0.01
	lineShare   = 0.08
	treeShare   = 0.12
	proofShare  = 0.35
	borderShare = 0.08
	locateShare = 0.45
	verifyShare = 0.2
	drawShare   = 0.6
	insertShare = 0.2

	// vertexCost is about the time to insert a point over the time that the later steps take for a node.
	vertexCost = 100
	// progressSteps is the total that is reported.
	progressSteps = 1000
)

// meter runs the stages, reports their progress, and stops them when the context ends.
type meter struct {
	ctx      context.Context //nolint:containedctx // it lives as long as one call of Envelope
	team     *parallel.Team
	report   func(done, total int)
	planned  float64 // the progress at the end of the latest stage
	reported int
}

func newMeter(ctx context.Context, o Options) *meter {
	return &meter{ctx: ctx, team: parallel.NewTeam(o.Threads), report: o.Progress}
}

func (m *meter) workers() int { return m.team.Size() }

// hullShare is the share of step 2, given how many of the nodes are hulled.
func hullShare(hulled, nodes int) float64 {
	work := vertexCost * float64(hulled)
	return min(work/(work+float64(nodes)), 0.8)
}

// stage begins a stage of n items. The result takes the number done, on the calling goroutine.
func (m *meter) stage(share float64, n int) func(done int) error {
	start, length := m.planned, share*(1-m.planned)
	m.planned += length
	return func(done int) error {
		m.show(int((progressSteps - 1) * (start + length*float64(done)/float64(n))))
		return m.ctx.Err()
	}
}

func (m *meter) show(steps int) {
	if steps > m.reported && m.report != nil {
		m.reported = steps
		m.report(steps, progressSteps)
	}
}

func (m *meter) finish() { m.show(progressSteps) }

// loop returns a parallel stage, which begins when it is run.
func (m *meter) loop(share float64) certify.Loop {
	return func(n, grain int, body func(worker, lo, hi int)) error {
		advance := m.stage(share, n)
		var done atomic.Int64
		m.team.Run(n, grain, parallel.Func(func(worker, lo, hi int) {
			if m.ctx.Err() != nil {
				return
			}
			body(worker, lo, hi)
			total := done.Add(int64(hi - lo))
			if worker == 0 { // which is the calling goroutine
				_ = advance(int(total)) // the context is asked again below
			}
		}))
		return m.ctx.Err()
	}
}

package gpu

import (
	"context"
	"math"

	"example.org/fenchel/internal/backend"
)

var (
	rowProxKernel   = newKernel("split_prox.comp", alwaysDouble)
	clipLevelKernel = newKernel("split_prox.comp", alwaysDouble, "LEVEL")
	monotoneKernel  = newKernel("split_monotone.comp", alwaysDouble)
)

// lineProjector projects the lines of a part from v to y, and may overwrite work.
// It leaves the padding of y alone. The three buffers have the same layout.
type lineProjector interface {
	project(ctx context.Context, y, v, work *buffer)
}

// newLineProjector returns nil for an operator that works row by row.
func (a *arena) newLineProjector(prox backend.Prox, pieces []*piece) lineProjector {
	switch prox := prox.(type) {
	case backend.Convex:
		return a.newConvexLines(pieces, prox.Position)
	case backend.Monotone:
		return monotoneLines{a.device, a.integers(pieces[0].localLines())}
	case backend.Periodic:
		return a.newPeriodicLines(pieces[0].localLines())
	}
	return nil
}

type monotoneLines struct {
	*device
	offsets *buffer
}

func (m monotoneLines) project(_ context.Context, y, v, work *buffer) {
	count := m.offsets.Len() - 1
	m.dispatch(monotoneKernel, groupsFor(count, splitGroup), uniforms{"count": count}, m.offsets, v, y, work)
}

// rowProx is a Box or a Distance, over all parts of its block.
type rowProx struct {
	block    int
	kind     backend.Norm // or boxKind
	parts    []rowProxPart
	level    float64
	partials *buffer
}

type rowProxPart struct {
	rows                int
	v, y, first, second *buffer
}

const boxKind backend.Norm = -1

func (r *rowProx) addPart(a *arena, prox backend.Prox, part *splitPart) {
	p := part.pieces[0]
	var first, second []float64
	switch prox := prox.(type) {
	case backend.Box:
		r.kind, first, second = boxKind, p.inSlots(prox.Lower, math.Inf(-1)), p.inSlots(prox.Upper, math.Inf(1))
	case backend.Distance:
		r.kind, first, second = prox.Norm, p.inSlots(prox.Target, 0), p.inSlots(prox.Weight, 1)
	}
	if r.kind == backend.LInf && r.partials == nil {
		r.partials = a.zeros(float64s, 2*reductionGroups(math.MaxInt32))
	}
	r.parts = append(r.parts, rowProxPart{p.endRow - p.firstRow, part.v, part.y, a.doubles(first), a.doubles(second)})
}

func (r *rowProx) apply(d *device, penalty float64) {
	if r.kind == backend.LInf {
		above := func(level float64) (float64, float64) { return r.above(d, level) }
		r.level = backend.ClipLevel(r.level, penalty, above)
	}
	for _, part := range r.parts {
		values := uniforms{"count": part.rows, "kind": int(r.kind), "inversePenalty": 1 / penalty, "level": r.level}
		d.dispatch(rowProxKernel, groupsFor(part.rows, splitGroup), values, part.v, part.y, part.first, part.second)
	}
}

func (r *rowProx) above(d *device, level float64) (excess, slope float64) {
	for _, part := range r.parts {
		groups := reductionGroups(part.rows)
		d.dispatch(clipLevelKernel, groups, uniforms{"count": part.rows, "groups": groups, "level": level},
			part.v, r.partials.slice(0, 2*groups), part.first, part.second)
		sums := make([]float64, 2*groups)
		d.read(sums, r.partials)
		for group := range groups {
			excess, slope = excess+sums[2*group], slope+sums[2*group+1]
		}
	}
	return excess, slope
}

package gpu

import (
	"math"

	"example.org/fenchel/internal/backend"
)

var (
	rowProxKernel  = newKernel("split_prox.comp", alwaysDouble, 1)
	clipSumsKernel = newKernel("split_prox.comp", alwaysDouble, reductionSteps, "SUMS")
	clipStepKernel = newKernel("split_prox.comp", alwaysDouble, reductionSteps, "NEWTON")
	monotoneKernel = newKernel("split_monotone.comp", alwaysDouble, 3*backend.MaxMonotone)
)

// lineProjector projects the lines of a part from v to y, and may overwrite work.
// It leaves the padding of y alone. The three buffers have the same layout.
type lineProjector interface {
	project(y, v, work *buffer)
}

// newLineProjector returns nil for an operator that works row by row.
func (f *flow) newLineProjector(prox backend.Prox, pieces []*piece) lineProjector {
	switch prox := prox.(type) {
	case backend.Convex:
		return f.newConvexLines(pieces, prox.Position)
	case backend.Monotone:
		return monotoneLines{f.device, f.integers(pieces[0].localLines())}
	case backend.Periodic:
		return f.newPeriodicLines(pieces[0].localLines())
	}
	return nil
}

type monotoneLines struct {
	*device
	offsets *buffer
}

func (m monotoneLines) project(y, v, work *buffer) {
	count := m.offsets.Len() - 1
	m.dispatch(monotoneKernel, groupsFor(count, splitGroup), uniforms{"count": count}, m.offsets, v, y, work)
}

// rowProx is a Box or a Distance, over all parts of its block.
type rowProx struct {
	*flow
	block int
	kind  backend.Norm // or boxKind
	parts []rowProxPart

	// For LInf: the level at which it clips and the partial sums that move it, as in split_prox.comp.
	level    *buffer
	partials int
	newton   *loop
}

type rowProxPart struct {
	rows, firstPartial  int
	v, y, first, second *buffer
}

const (
	boxKind backend.Norm = -1
	// firstNewtonTurns and leastNewtonTurns are the allowances of the search for the level.
	firstNewtonTurns, leastNewtonTurns = 24, 8
)

func (r *rowProx) addPart(prox backend.Prox, part *splitPart) {
	p := part.pieces[0]
	var first, second []float64
	switch prox := prox.(type) {
	case backend.Box:
		r.kind, first, second = boxKind, p.inSlots(prox.Lower, math.Inf(-1)), p.inSlots(prox.Upper, math.Inf(1))
	case backend.Distance:
		r.kind, first, second = prox.Norm, p.inSlots(prox.Target, 0), p.inSlots(prox.Weight, 1)
	}
	rows := p.endRow - p.firstRow
	r.parts = append(r.parts, rowProxPart{rows, r.partials, part.v, part.y, r.doubles(first), r.doubles(second)})
	r.partials += reductionGroups(rows)
}

// prepare follows the last addPart.
func (r *rowProx) prepare() {
	r.level = r.zeros(float64s, 2+2*r.partials)
	if r.kind == backend.LInf {
		r.newton = r.newLoop(firstNewtonTurns, leastNewtonTurns)
	}
}

func (r *rowProx) apply(penalty float64) {
	if r.kind == backend.LInf {
		r.repeat(r.newton, noLimit, func() { r.stepLevel(penalty) })
	}
	for _, part := range r.parts {
		values := uniforms{"count": part.rows, "kind": int(r.kind), "inversePenalty": 1 / penalty}
		groups := groupsFor(part.rows, splitGroup)
		r.dispatch(rowProxKernel, groups, values, r.level, part.v, part.first, part.second, part.y)
	}
}

func (r *rowProx) stepLevel(penalty float64) {
	for _, part := range r.parts {
		groups := reductionGroups(part.rows)
		values := uniforms{"count": part.rows, "groups": groups, "firstPartial": part.firstPartial}
		r.dispatch(clipSumsKernel, groups, values, r.level, part.v, part.first, part.second)
	}
	r.dispatch(clipStepKernel, 1, uniforms{"count": r.partials, "inversePenalty": 1 / penalty}, r.level)
}

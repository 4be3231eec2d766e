package gpu

import (
	"context"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/project/hinge"
)

var (
	hingeKernel      = newKernel("hinge.comp", alwaysDouble)
	hingeOrderKernel = newKernel("hinge_order.comp", deviceReal)
)

const (
	// cursorDoubles is the size of a Cursor in hinge.comp.
	cursorDoubles = 12
	// A dispatch takes about dispatchSteps steps in all, and within these bounds along each line.
	dispatchSteps, leastLineSteps, mostLineSteps = 1 << 25, 256, 30000
	// negativeWord, twice over, is a negative float64.
	negativeWord = 0xBFF00000
)

// convexLines projects the bundles of one part.
type convexLines struct {
	*device
	count                                     int
	lines, cursors, bends, positions, pending *buffer
}

func (a *arena) newConvexLines(pieces []*piece, position []float64) *convexLines {
	var table []int32
	for _, p := range pieces {
		for _, bundle := range p.layout.Bundles {
			for lane := range bundleLanes {
				length := 0
				if lane < len(bundle.Lines) {
					length = p.lines.Len(int(bundle.Lines[lane]))
				}
				first := int32(p.slot + bundle.Slot + lane)
				table = append(table, first, int32(p.layout.Width), int32(length), int32(bundle.Steps))
			}
		}
	}
	if position != nil {
		position = pieces[0].inSlots(position, 0)
	}
	count := len(table) / 4
	c := &convexLines{
		device: a.device, count: count, lines: a.integers(table), cursors: a.zeros(float64s, count*cursorDoubles),
		bends: a.zeros(float64s, countSlots(pieces)), positions: a.doubles(position), pending: a.zeros(int32s, 1),
	}
	a.fill(c.bends, negativeWord)
	return c
}

// project dispatches until no line is left unfinished.
func (c *convexLines) project(ctx context.Context, y, v, work *buffer) {
	budget := min(max(dispatchSteps/c.count, leastLineSteps), mostLineSteps)
	values := uniforms{
		"count": c.count, "budget": budget, "resume": false, "uneven": c.positions.Len() > 0, "slack": hinge.Slack,
	}
	for pending := []int32{0}; c.err == nil && ctx.Err() == nil; values["resume"] = true {
		c.dispatch(hingeKernel, groupsFor(c.count, splitGroup), values,
			c.lines, c.cursors, v, y, work, c.bends, c.positions, c.pending)
		if c.readInts(pending, c.pending); pending[0] == 0 {
			return
		}
		c.fill(c.pending, 0)
	}
}

// projector is the projection by itself, between buffers in row order.
type projector struct {
	arena
	parts []projectorPart
}

type projectorPart struct {
	firstRow, endRow  int
	lines             *convexLines
	order, v, y, work *buffer
}

func (d *device) Projector(lines backend.Convex) (backend.Projector, error) {
	p := &projector{arena: arena{device: d}}
	err := d.do(func() error {
		// A window of the caller's buffer may start a little before the piece.
		capacity := d.blockDoubles() - d.limits.Alignment/8
		for _, each := range cutBlock(0, backend.Block{Prox: lines}, lines.Total(), capacity) {
			slots := len(each.order)
			p.parts = append(p.parts, projectorPart{
				firstRow: each.firstRow, endRow: each.endRow,
				lines: p.newConvexLines([]*piece{each}, lines.Position), order: p.integers(each.order),
				v: p.zeros(float64s, slots), y: p.zeros(float64s, slots), work: p.zeros(float64s, slots),
			})
		}
		return nil
	})
	if err != nil {
		p.Release()
		return nil, err
	}
	return p, nil
}

func (p *projector) Project(ctx context.Context, dst, src backend.Buffer) error {
	return p.do(func() error {
		for _, part := range p.parts {
			p.reorder(part, src.(*buffer), part.v, false)
			part.lines.project(ctx, part.y, part.v, part.work)
			p.reorder(part, dst.(*buffer), part.y, true)
		}
		return ctx.Err()
	})
}

func (p *projector) reorder(part projectorPart, rows, slots *buffer, toRows bool) {
	window, skip := p.window(rows, part.firstRow, part.endRow)
	values := uniforms{"count": slots.Len(), "firstRow": part.firstRow - skip, "toRows": toRows}
	p.dispatch(hingeOrderKernel, slots.Len()/splitGroup, values, part.order, window, slots)
}

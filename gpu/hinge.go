package gpu

import (
	"context"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/project/hinge"
)

var (
	hingeKernel      = newKernel("hinge.comp", alwaysDouble, 0)
	hingeOrderKernel = newKernel("hinge_order.comp", deviceReal, 1)
)

const (
	// cursorDoubles is the size of a Cursor in hinge.comp.
	cursorDoubles = 12
	// A sample takes hingeSteps steps in each pass of a round, and a dispatch at least leastLineTurns along each line.
	hingeSteps, leastLineTurns = 4, 256
	// A projection is allowed firstRounds rounds at first, and never under leastRounds.
	firstRounds, leastRounds = 48, 12
	// negativeWord, twice over, is a negative float64.
	negativeWord = 0xBFF00000
)

// convexLines projects the bundles of one part.
type convexLines struct {
	*flow
	loop                             *loop
	count, budget                    int
	lines, cursors, bends, positions *buffer
}

func (f *flow) newConvexLines(pieces []*piece, position []float64) *convexLines {
	var table []int32
	longest := 1
	for _, p := range pieces {
		for _, bundle := range p.layout.Bundles {
			longest = max(longest, bundle.Steps)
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
		flow: f, count: count, budget: max(f.turnsEach(count, hingeSteps), leastLineTurns),
		lines: f.integers(table), cursors: f.zeros(float64s, count*cursorDoubles),
		bends: f.zeros(float64s, countSlots(pieces)), positions: f.doubles(position),
	}
	c.loop = f.newRoundsLoop(float64(c.budget) / float64(2*longest))
	f.fill(c.bends, negativeWord)
	return c
}

// newRoundsLoop declares the loop of a projection that takes so many rounds in a dispatch.
func (f *flow) newRoundsLoop(rounds float64) *loop {
	return f.newLoop(int(math.Ceil(firstRounds/rounds)), int(math.Ceil(leastRounds/rounds)))
}

func (c *convexLines) project(y, v, work *buffer) {
	values := uniforms{"count": c.count, "budget": c.budget, "uneven": c.positions.Len() > 0, "slack": hinge.Slack}
	c.repeat(c.loop, noLimit, func() {
		c.launch(hingeKernel, c.budget*hingeSteps, groupsFor(c.count, splitGroup), values,
			c.lines, c.cursors, v, y, work, c.bends, c.positions)
	})
}

// projector is the projection by itself, between buffers in row order.
type projector struct {
	flow
	parts []projectorPart
}

type projectorPart struct {
	firstRow, endRow  int
	lines             *convexLines
	order, v, y, work *buffer
}

func (d *device) Projector(lines backend.Convex) (backend.Projector, error) {
	p := &projector{flow: flow{arena: arena{device: d}}}
	err := d.do(func() error {
		// A window of the caller's buffer may start a little before the piece.
		capacity := d.windowDoubles() - d.limits.Alignment/8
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
	return p.doUntil(ctx, func() error {
		p.run(func() []readout {
			for _, part := range p.parts {
				p.reorder(part, src.(*buffer), part.v, false)
				part.lines.project(part.y, part.v, part.work)
				p.reorder(part, dst.(*buffer), part.y, true)
			}
			return nil
		})
		return ctx.Err()
	})
}

func (p *projector) reorder(part projectorPart, rows, slots *buffer, toRows bool) {
	window, skip := p.window(rows, part.firstRow, part.endRow)
	values := uniforms{"count": slots.Len(), "firstRow": part.firstRow - skip, "toRows": toRows}
	p.dispatch(hingeOrderKernel, slots.Len()/splitGroup, values, part.order, window, slots)
}

package gpu

import (
	"context"
	"fmt"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/project/periodic"
)

var periodicKernel = newKernel("periodic.comp", alwaysDouble)

// periodicBudget bounds the steps along a loop in one dispatch. A round takes three for each sample.
const periodicBudget = 3 * periodic.MaxLength

// periodicLines projects closed loops, each from its previous knots.
type periodicLines struct {
	*device
	count, rounds                       int
	loops, extra, marks, table, pending *buffer
}

func (a *arena) newPeriodicLines(offsets backend.Offsets) lineProjector {
	var loops []int32
	var table []float64
	tableStart, longest := map[int]int32{}, 1
	for line := range offsets.Count() {
		n := offsets.Len(line)
		if n < periodic.MinLength || n > periodic.MaxLength {
			a.fail(fmt.Errorf("%w: it projects loops of %d to %d samples, not %d",
				backend.ErrUnavailable, periodic.MinLength, periodic.MaxLength, n))
			return nil
		}
		if _, known := tableStart[n]; !known {
			tableStart[n] = int32(len(table) / 4)
			for _, gap := range periodic.NewTable(n) {
				table = append(table, gap.Sin, gap.Cos, gap.SinSin, gap.SinCos)
			}
		}
		longest = max(longest, n)
		// A Loop with a knot at every sample.
		loops = append(loops, offsets[line], int32(n), tableStart[n], 0, 1, int32(n), 0, 0)
	}
	// Many loops get fewer steps each, so that a dispatch stays short on a card with slow doubles.
	budget := min(periodicBudget, 1<<25/max(offsets.Count(), 1))
	return &periodicLines{
		device: a.device, count: offsets.Count(), rounds: max(1, budget/(3*longest+8)),
		loops: a.integers(loops), table: a.doubles(table), pending: a.zeros(int32s, 1),
		extra: a.zeros(float64s, offsets.Total()), marks: a.zeros(int32s, offsets.Total()),
	}
}

// project dispatches until no loop is left unfinished.
func (p *periodicLines) project(ctx context.Context, y, v, work *buffer) {
	values := uniforms{"count": p.count, "rounds": p.rounds, "blockRounds": periodic.BlockRounds, "resume": false}
	for pending := []int32{0}; p.err == nil && ctx.Err() == nil; values["resume"] = true {
		p.dispatch(periodicKernel, groupsFor(p.count, splitGroup), values,
			p.loops, v, y, work, p.extra, p.marks, p.table, p.pending)
		if p.readInts(pending, p.pending); pending[0] == 0 {
			return
		}
		p.fill(p.pending, 0)
	}
}

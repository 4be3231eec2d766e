package gpu

import (
	"fmt"
	"math/bits"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/project/periodic"
)

// A sample takes periodicSteps steps in each pass of a round. The dispatch sets the number of rounds.
const periodicSteps = 2

var periodicKernel = newKernel("periodic.comp", alwaysDouble, 0)

// periodicLines projects closed loops, each from its previous knots.
type periodicLines struct {
	*flow
	loop                       *loop
	count, members             int // loops, and invocations for each
	rounds, steps              int // in a dispatch
	loops, extra, marks, table *buffer
}

func (f *flow) newPeriodicLines(offsets backend.Offsets) lineProjector {
	// At worst one member eliminates and substitutes along the whole loop, and a dispatch takes whole rounds.
	// It may exceed its budget by this factor, which still leaves it far from a watchdog.
	const longPasses, overrun = 2, 8
	most := min(periodic.MaxLength, overrun*f.turnsEach(1, periodicSteps)/longPasses)
	var loops []int32
	var table []float64
	tableStart, longest := map[int]int32{}, 1
	for line := range offsets.Count() {
		n := offsets.Len(line)
		if n < periodic.MinLength || n > most {
			f.fail(fmt.Errorf("%w: it projects loops of %d to %d samples, not %d",
				backend.ErrUnavailable, periodic.MinLength, most, n))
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
	p := &periodicLines{
		flow: f, count: offsets.Count(), members: membersFor(longest),
		loops: f.integers(loops), table: f.doubles(table),
		extra: f.zeros(float64s, offsets.Total()), marks: f.zeros(int32s, offsets.Total()),
	}
	// A round also has three passes over a member's run, and five over its team.
	roundTurns := longPasses*longest + 3*groupsFor(longest, p.members) + 5*p.members + splitGroup
	p.rounds = max(f.turnsEach(p.count*p.members, periodicSteps)/roundTurns, 1)
	p.steps = p.rounds * roundTurns * periodicSteps
	p.loop = f.newRoundsLoop(float64(p.rounds))
	return p
}

// membersFor is a power of two near 2√n, which balances a member's run against the passes over its team.
func membersFor(n int) int { return min(2<<(bits.Len(uint(n))/2), splitGroup) }

func (p *periodicLines) project(y, v, work *buffer) {
	values := uniforms{"count": p.count, "members": p.members, "rounds": p.rounds, "blockRounds": periodic.BlockRounds}
	groups := groupsFor(p.count*p.members, splitGroup)
	p.repeat(p.loop, noLimit, func() {
		p.launch(periodicKernel, p.steps, groups, values, p.loops, v, y, work, p.extra, p.marks, p.table)
	})
}

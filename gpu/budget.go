package gpu

import "time"

// Systems reset a card that spends two seconds on one submission, and cards that emulate doubles
// are a thousand times slower than the best. So work is counted in steps, each kernel declares a
// bound on those of an invocation, and a device gets as many at once as it was measured to afford.
const (
	// stepOperations is the number of operations on doubles in a step, such as one turn of the monotone chain.
	stepOperations = 16
	// submissionTime is what a submission may take at the measured rate.
	submissionTime = 50 * time.Millisecond
	// The bounds of a device's budget: 0.3 GFLOPS and 43 GFLOPS.
	leastBudget, mostBudget = 1 << 20, 1 << 27

	// fewestLanes is the number of invocations below which a dispatch gets no faster.
	fewestLanes = 1024
	// mostTurns leaves room under the 65,535 turns that llvmpipe gives the loops of an invocation.
	mostTurns = 30000
)

// budgetFor is the number of steps in a submission, for a rate in operations a second.
func budgetFor(rate float64) int {
	return int(min(max(rate*submissionTime.Seconds()/stepOperations, leastBudget), mostBudget))
}

// turnsEach is how many turns of the given number of steps each of so many invocations may take in a dispatch.
func (d *device) turnsEach(invocations, turnSteps int) int {
	return min(d.budget/turnSteps/max(invocations, fewestLanes), mostTurns)
}

// measureBudget times ever longer loops of additions, until one is long enough to trust.
func (d *device) measureBudget() {
	const invocations, firstTurns, lastTurns, longEnough = 1 << 16, 16, 4096, 4 * time.Millisecond
	values := d.alloc(float64s, invocations)
	defer values.Release()
	d.fill(values, 0)
	add := func(turns int) time.Duration {
		start := time.Now()
		settings := uniforms{"count": invocations, "turns": turns, "increment": 0.25}
		d.dispatch(additionKernel, invocations/selfTestGroup, settings, values)
		d.await(d.submit())
		return time.Since(start)
	}
	add(1) // compiles
	for turns := firstTurns; turns <= lastTurns && d.err == nil; turns *= 4 {
		took := max(min(add(turns), add(turns)), time.Microsecond)
		d.budget = budgetFor(invocations * float64(turns) / took.Seconds())
		if took >= longEnough {
			return
		}
	}
}

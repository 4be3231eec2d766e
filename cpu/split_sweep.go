package cpu

import (
	"math"
	"runtime"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/memory"
)

// sweep is what one visit of all rows does. Between sweeps a block keeps only
// v − nextRelax·y, from which the next v follows without y.
type sweep struct {
	pull, relax, nextRelax float64
	restart                []float64
	// measure finds the residuals instead of stepping. It follows a sweep with nextRelax 0, and leaves that of 1.
	measure bool
}

// sweepTask is a run of units of one block.
type sweepTask struct {
	block, lo, hi int
	sum           []float64
	after         int64 // the number of tasks that must finish before this one adds to sum
	residuals     backend.BlockResiduals
}

// sweepScratch holds one worker's rows of one unit.
type sweepScratch struct{ mapped, v, y, origin []float64 }

// grow returns the first n values of a work array, whose contents it may drop.
func grow(array *[]float64, n int) []float64 {
	if cap(*array) < n {
		*array = make([]float64, n+n/8)
	}
	return (*array)[:n]
}

const (
	leastTaskSlots = 8192
	mostBlockTasks = 64
	// privateSumValues is the total size up to which every block gets a sum of its own.
	privateSumValues = 1 << 20
)

// planTasks cuts the blocks into tasks. The tasks of a sparse map may meet on any
// unknown, so each has its own sum. Those of other maps never meet within a block; on
// large grids such blocks share one sum, and take turns. They come last, so that a
// count of finished tasks tells whose turn it is.
func (s *splitting) planTasks() {
	n := len(s.x)
	newSum := func() []float64 {
		s.sums = append(s.sums, memory.Floats(n))
		return s.sums[len(s.sums)-1]
	}
	var sharing []int
	for b, block := range s.blocks {
		matrix, isSparse := block.rows.(*sparseRows)
		switch {
		case isSparse:
			s.addTasks(b, min(max(len(matrix.value)/(16*n), 1), 16), newSum, 0)
		case n*len(s.blocks) <= privateSumValues || block.units() == 1:
			sum := newSum()
			s.addTasks(b, mostBlockTasks, func() []float64 { return sum }, 0)
		default:
			sharing = append(sharing, b)
		}
	}
	if len(sharing) > 0 || len(s.sums) == 0 {
		sum, private := newSum(), len(s.tasks)
		for t := range private {
			s.tasks[t].after = -1
		}
		for _, b := range sharing {
			s.addTasks(b, mostBlockTasks, func() []float64 { return sum }, int64(len(s.tasks)-private))
		}
	}
}

// addTasks cuts a block into at most count tasks of about equal size.
func (s *splitting) addTasks(b, count int, sum func() []float64, after int64) {
	cuts := s.blocks[b].cuts
	slots := cuts[len(cuts)-1]
	count = max(min(count, slots/leastTaskSlots), 1)
	for task, lo := 1, 0; lo < len(cuts)-1; task++ {
		hi := lo + 1
		for hi < len(cuts)-1 && cuts[hi]*count < slots*task {
			hi++
		}
		s.tasks = append(s.tasks, sweepTask{block: b, lo: lo, hi: hi, sum: sum(), after: after})
		lo = hi
	}
}

func (s *splitting) run(sweep sweep) {
	s.sweep = sweep
	s.finished.Store(0)
	s.team.Run(len(s.tasks), 1, (*sweeper)(s))
}

type sweeper splitting

func (w *sweeper) Do(worker, index, _ int) {
	s := (*splitting)(w)
	task := &s.tasks[index]
	block := s.blocks[task.block]
	task.residuals = backend.BlockResiduals{}
	for unit := task.lo; unit < task.hi; unit++ {
		var force []float64
		if s.sweep.measure {
			force = s.measureUnit(worker, task, unit)
		} else {
			force = s.stepUnit(worker, task.block, unit)
		}
		if unit == task.lo {
			s.await(task.after)
		}
		block.rows.scatter(task.sum, force, unit)
	}
	if task.after >= 0 {
		s.finished.Add(1)
	}
}

// await returns once that many tasks have finished. They have all begun, so the wait is short.
func (s *splitting) await(tasks int64) {
	const patience = 4000
	for turn := 0; s.finished.Load() < tasks; turn++ {
		if turn < patience {
			runtime.Gosched()
		} else {
			time.Sleep(50 * time.Microsecond)
		}
	}
}

// stepUnit advances a unit's rows, and returns ρ(2y − v).
func (s *splitting) stepUnit(worker, b, unit int) []float64 {
	block, scratch, step, combine := s.blocks[b], &s.scratch[worker], &s.sweep, s.vector.combine
	state, anchor := block.unit(unit)
	v, y := grow(&scratch.v, len(state)), grow(&scratch.y, len(state))

	block.rows.gather(v, s.x, unit)
	combine(v, (1-step.pull)*step.relax, v, 1-step.pull, state)
	if step.pull != 0 {
		combine(v, 1, v, step.pull, anchor)
	}
	penalty := block.penalty
	if penalty == 0 {
		penalty = step.restart[b]
	}
	block.prox.apply(worker, unit, y, v, penalty)
	if step.restart != nil {
		ratio := penalty / step.restart[b]
		combine(v, ratio, v, 1-ratio, y)
		copy(anchor, v)
		penalty = step.restart[b]
	}
	combine(state, 1, v, -step.nextRelax, y)
	combine(v, -penalty, v, 2*penalty, y)
	return v
}

// measureUnit adds a unit's rows to the task's residuals, and returns ρ(L x − y).
func (s *splitting) measureUnit(worker int, task *sweepTask, unit int) []float64 {
	block, scratch := s.blocks[task.block], &s.scratch[worker]
	v, anchor := block.unit(unit)
	mapped, origin, y := grow(&scratch.mapped, len(v)), grow(&scratch.origin, len(v)), grow(&scratch.y, len(v))
	block.rows.gather(mapped, s.x, unit)
	block.rows.gather(origin, s.origin, unit)
	block.prox.apply(worker, unit, y, v, block.penalty)

	var maxGap, maxValue, gaps, multipliers, primalMove, dualMove float64
	for i := range v {
		gap, multiplier, moved := mapped[i]-y[i], v[i]-y[i], mapped[i]-origin[i]
		rest := v[i] - anchor[i] - moved
		if size := math.Abs(gap); size > maxGap {
			maxGap = size
		}
		if size := math.Abs(y[i]); size > maxValue {
			maxValue = size
		}
		gaps += gap * gap
		multipliers += multiplier * multiplier
		primalMove += moved * moved
		dualMove += rest * rest
		v[i], mapped[i] = multiplier, block.penalty*gap
	}
	task.residuals.Merge(backend.BlockResiduals{
		MaxGap: maxGap, MaxValue: maxValue, Gap: gaps, Multiplier: multipliers, PrimalMove: primalMove, DualMove: dualMove,
	})
	return mapped
}

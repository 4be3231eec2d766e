package cpu

import (
	"runtime"
	"time"

	"example.org/fenchel/internal/sys/memory"
)

// sweepTask is a run of units of one block.
type sweepTask struct {
	block, lo, hi int
	sum           []float64
	after         *splitBlock // if not nil, it must be done with sum first
}

const (
	leastTaskSlots = 8192
	// privateSumValues is the total size of the sums up to which blocks get one each.
	privateSumValues = 1 << 20
	// sharedSums is the least number of blocks that can be under way at once.
	sharedSums = 2
)

// planTasks cuts the blocks into tasks. The tasks of a sparse map may meet on any
// unknown, so each has its own sum. Those of other maps never meet within a block, so
// their cuts do not affect the result; on large grids such blocks take turns on a few sums.
func (s *splitting) planTasks() {
	const entriesPerSumValue, mostSums, tasksPerWorker = 16, 16, 2
	n, count := len(s.x), tasksPerWorker*s.team.Size()
	newSum := func() []float64 {
		s.sums = append(s.sums, memory.Floats(n))
		return s.sums[len(s.sums)-1]
	}
	var sharing []int
	for b, block := range s.blocks {
		if matrix, isSparse := block.rows.(*sparseRows); isSparse {
			for _, task := range s.cutBlock(b, min(len(matrix.value)/(entriesPerSumValue*n), mostSums), sweepTask{}) {
				task.sum = newSum()
				s.tasks = append(s.tasks, task)
			}
		} else if block.units() == 1 {
			s.tasks = append(s.tasks, s.cutBlock(b, 1, sweepTask{sum: newSum()})...)
		} else if block.units() > 1 {
			sharing = append(sharing, b)
		}
	}
	sums := make([][]float64, min(max(privateSumValues/n, sharedSums), len(sharing)))
	for k, b := range sharing {
		var after *splitBlock
		if k < len(sums) {
			sums[k] = newSum()
		} else {
			after = s.blocks[sharing[k-len(sums)]]
		}
		s.tasks = append(s.tasks, s.cutBlock(b, count, sweepTask{sum: sums[k%len(sums)], after: after})...)
	}
	if len(s.sums) == 0 {
		newSum()
	}
}

// cutBlock returns up to count tasks of about equal size, with the other fields of like.
func (s *splitting) cutBlock(b, count int, like sweepTask) (tasks []sweepTask) {
	cuts := s.blocks[b].cuts
	units := len(cuts) - 1
	count = max(min(count, cuts[units]/leastTaskSlots), 1)
	for like.block = b; like.lo < units; like.lo = like.hi {
		like.hi = like.lo + 1
		for like.hi < units && cuts[like.hi]*count < cuts[units]*(len(tasks)+1) {
			like.hi++
		}
		tasks = append(tasks, like)
	}
	return tasks
}

func (s *splitting) run(sweep sweep) {
	s.sweep = sweep
	for _, block := range s.blocks {
		block.unitsLeft.Store(int64(block.units()))
	}
	s.team.Run(len(s.tasks), 1, (*sweeper)(s))
}

type sweeper splitting

func (w *sweeper) Do(worker, index, _ int) {
	s := (*splitting)(w)
	task := &s.tasks[index]
	block := s.blocks[task.block]
	if task.after != nil {
		task.after.await()
	}
	for unit := task.lo; unit < task.hi; unit++ {
		if s.sweep.measure {
			block.rows.scatter(task.sum, s.measureUnit(worker, task.block, unit), unit)
		} else {
			block.rows.scatter(task.sum, s.stepUnit(worker, task.block, unit), unit)
		}
	}
	block.unitsLeft.Add(int64(task.lo - task.hi))
}

// await returns once the block is swept. Its tasks have all begun, so the wait is short.
func (b *splitBlock) await() {
	const patience = 4000
	for turn := 0; b.unitsLeft.Load() > 0; turn++ {
		if turn < patience {
			runtime.Gosched()
		} else {
			time.Sleep(50 * time.Microsecond)
		}
	}
}

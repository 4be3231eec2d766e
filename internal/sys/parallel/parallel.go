// Package parallel spreads index ranges over goroutines (parallel.go), and carries a
// memory fault in any of them back to the caller (fault.go).
package parallel

import (
	"sync"
	"sync/atomic"
)

// Task is work over a range of indices. No two concurrent calls share a worker number.
type Task interface {
	Do(worker, lo, hi int)
}

// Team runs one Task at a time on a fixed number of goroutines, without allocating.
type Team struct {
	helpers  []func()
	task     Task
	n, grain int
	next     atomic.Int64
	running  sync.WaitGroup
	catching bool // the caller of Run is inside CatchFault
	fault    atomic.Pointer[Fault]
}

// NewTeam returns a team of the given size, at least 1. An idle team holds no goroutines.
func NewTeam(size int) *Team {
	t := &Team{}
	for worker := 1; worker < size; worker++ {
		t.helpers = append(t.helpers, func() {
			t.work(worker)
			t.running.Done()
		})
	}
	return t
}

// Size is the number of workers; worker numbers are below it.
func (t *Team) Size() int { return len(t.helpers) + 1 }

// Run covers [0, n) in chunks of grain. The chunks do not depend on the team's size.
func (t *Team) Run(n, grain int, task Task) {
	t.task, t.n, t.grain = task, n, max(grain, 1)
	t.next.Store(0)
	t.catching = catchingFaults()
	helpers := t.helpers[:min(len(t.helpers), max(n-1, 0)/t.grain)]
	t.running.Add(len(helpers))
	for _, help := range helpers {
		go help()
	}
	t.work(0)
	t.running.Wait()
	t.task = nil
	if fault := t.fault.Swap(nil); fault != nil {
		panic(*fault) // on to the caller's CatchFault
	}
}

func (t *Team) work(worker int) {
	if !t.catching {
		t.drain(worker)
		return
	}
	if fault := CatchFault(func() { t.drain(worker) }); fault != nil {
		t.fault.Store(&fault)
		t.next.Store(int64(t.n)) // no worker takes another chunk
	}
}

func (t *Team) drain(worker int) {
	for {
		lo := int(t.next.Add(1)-1) * t.grain
		if lo >= t.n {
			return
		}
		t.task.Do(worker, lo, min(lo+t.grain, t.n))
	}
}

// Func adapts a function to Task.
type Func func(worker, lo, hi int)

// Do calls f.
func (f Func) Do(worker, lo, hi int) { f(worker, lo, hi) }

// For covers [0, n) in chunks of grain on up to threads goroutines.
func For(threads, n, grain int, body func(worker, lo, hi int)) {
	NewTeam(threads).Run(n, grain, Func(body))
}

package gpu

import (
	"math"
	"slices"
)

// flow queues work that has loops in it without waiting to see when they end; shaders/flow.glsl
// is the device's side. Each loop gets an allowance of turns, from what it needed before.
type flow struct {
	arena
	loops   []*loop
	control *buffer

	// The uniforms of flow.glsl, for the kernel that is being queued.
	place, tick, loopIndex, turn int
	needsAsking, lastQueued      bool

	// resumeAt is the place of the loop that stalled, or 0. Everything before it has been done.
	resumeAt int
	// queued has the loop at each place, and the turns that it has been given in all.
	queued map[int]queuedLoop
}

type queuedLoop struct {
	*loop
	turns int
}

// loop is one loop of the code, which may come at many places in the queue.
type loop struct {
	index            int
	allowance, least int
}

const (
	// flowBinding and flowHeader are the binding of the block in flow.glsl, and its words before the array.
	flowBinding, flowHeader = 7, 2
	// noLimit is the limit of a loop that ends by itself.
	noLimit = math.MaxInt32
)

// newLoop declares a loop, with its first allowance and the least that it will get. It precedes the first run.
func (f *flow) newLoop(first, least int) *loop {
	l := &loop{index: len(f.loops), allowance: first, least: least}
	f.loops = append(f.loops, l)
	return l
}

// run calls work to queue kernels, and reads the results in one blocking read. If a loop outran its
// allowance, it calls work again to queue what is left. So work must change nothing but through kernels.
func (f *flow) run(work func() (results []readout)) {
	state := make([]int32, flowHeader+len(f.loops))
	if f.control == nil {
		f.control = f.zeros(int32s, len(state))
	}
	f.active, f.resumeAt, f.queued = f, 0, map[int]queuedLoop{}
	defer func() { f.active = nil }()
	for f.err == nil {
		f.fill(f.control, 0)
		f.place, f.tick = 0, 0
		f.readBack(append(work(), readoutOf(state, f.control))...)
		if f.err != nil {
			return
		}
		f.resumeAt = int(state[0])
		f.adapt(state[flowHeader:])
		if f.resumeAt == 0 {
			return
		}
	}
}

// adapt sets the allowances from the highest turn of each loop that asked for another.
// A spare turn costs only an empty dispatch, so they rise at once and fall slowly.
func (f *flow) adapt(asked []int32) {
	for _, l := range f.loops {
		wanted := l.least
		if asked[l.index] > 0 {
			wanted = max(wanted, 3*int(asked[l.index])/2+3)
		}
		if f.resumeAt == 0 {
			l.allowance = l.allowance * 3 / 4
		}
		l.allowance = max(l.allowance, wanted)
	}
	if stalled, ok := f.queued[f.resumeAt]; ok {
		stalled.allowance = max(stalled.allowance, 2*stalled.turns)
	}
}

// repeat queues turns of a loop, of which there are at most limit. A kernel of each turn asks for the next.
func (f *flow) repeat(l *loop, limit int, turn func()) {
	f.place++
	if f.place >= f.resumeAt {
		done := 0
		if f.place == f.resumeAt {
			done = f.queued[f.place].turns
		}
		last := min(done+l.allowance, limit)
		f.queued[f.place], f.loopIndex = queuedLoop{l, last}, l.index
		for f.turn = done + 1; f.turn <= last && f.err == nil; f.turn++ {
			f.tick++
			f.needsAsking, f.lastQueued = f.turn > done+1, f.turn == last && last < limit
			turn()
		}
	}
	f.turn, f.needsAsking, f.lastQueued = 0, false, false
	f.place++
}

// skipping reports whether the kernels now being queued ran before the last stall.
func (f *flow) skipping() bool { return f != nil && f.place < f.resumeAt }

// uniform returns the value of a uniform of flow.glsl, or nil for any other.
func (f *flow) uniform(name string) any {
	names := [...]string{"place", "tick", "loopIndex", "turn", "needsAsking", "lastQueued"}
	if k := slices.Index(names[:], name); k >= 0 && f != nil {
		return [...]any{f.place, f.tick, f.loopIndex, f.turn, f.needsAsking, f.lastQueued}[k]
	}
	return nil
}

package cpu

import (
	"context"
	"math"
	"sync/atomic"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/parallel"
)

// surveyTask is the state of a survey. A hull's first slope is the least slope of any chord from its first
// node, and its last slope the greatest to its last node. So finite data needs no hulls, and is read once in
// memory order. Only if that meets a value that is not finite is the array read again, a line at a time.
type surveyTask struct {
	*traversal
	// fromFirst and fromLast are the inverse distances to a line's ends; +Inf at the end itself.
	fromFirst, fromLast []float64
	nonFinite           atomic.Bool
}

// streamTask reads rows of a finite array, and hullTask blocks of lines of any array.
// They round a finite line's slopes alike, so a survey in tiles equals that of the whole.
type (
	streamTask surveyTask
	hullTask   surveyTask
)

// streamChunk is the most values of one row that a worker takes at a time.
const streamChunk = 1 << 14

func (d *device) Survey(ctx context.Context, src backend.Buffer, lines backend.Lines) (backend.Survey, error) {
	n := len(lines.X)
	s := d.begin(ctx, floats(src)[:lines.Outer*n*lines.Inner], lines, lines.X[:1])
	t := &s.survey
	t.traversal = s
	t.nonFinite.Store(false)
	t.fromFirst, t.fromLast = resize(t.fromFirst, n), resize(t.fromLast, n)
	for i, x := range lines.X {
		t.fromFirst[i], t.fromLast[i] = 1/(x-lines.X[0]), 1/(lines.X[n-1]-x)
	}
	streams := !s.axis.tinyStep && (lines.Inner == 1 || lines.Inner >= 2*vectorLen)
	var found backend.Survey
	if streams {
		if lines.Inner == 1 {
			found = t.gather(d.team, rowGroups(lines.Outer), 1+nodesPerChunk/n, (*streamTask)(t))
		} else {
			count := lines.Outer * rowGroups(n) * t.chunksPerRow()
			found = t.gather(d.team, count, 1+nodesPerChunk/lines.Inner, (*streamTask)(t))
		}
	}
	if !streams || t.nonFinite.Load() {
		count, grain := s.blocks()
		found = t.gather(d.team, count, grain, (*hullTask)(t))
	}
	return found, s.end()
}

func (t *surveyTask) chunksPerRow() int { return (t.Inner + streamChunk - 1) / streamChunk }

// gather runs a task and joins what the workers found.
func (t *surveyTask) gather(team *parallel.Team, count, grain int, task parallel.Task) backend.Survey {
	for k := range t.workers {
		t.workers[k].found, t.workers[k].absent = noExtremes, false
	}
	team.Run(count, grain, task)
	all, absent := noExtremes, false
	for k := range t.workers {
		w := &t.workers[k]
		widen(&all, w.found[0], w.found[1], w.found[2], w.found[3])
		absent = absent || w.absent
	}
	return backend.Survey{Lo: all[0], Hi: -all[1], Min: all[2], Max: all[3], Absent: absent}
}

func rowGroups(rows int) int {
	if rows < rowsAtOnce {
		return rows
	}
	return (rows + rowsAtOnce - 1) / rowsAtOnce
}

// rowGroup returns the first row of a group and the step to the next. The last group
// overlaps the one before it. Too few rows for a group are read one at a time.
func rowGroup(group, rows int) (first, step int) {
	if rows < rowsAtOnce {
		return group, 0
	}
	return min(group*rowsAtOnce, rows-rowsAtOnce), 1
}

// read runs a vector kernel, and its portable twin on the remainder, into w.least.
func (w *worker) read(
	vector, portable extremesKernel, v []float64, stride int, first, last []float64,
) (nonFinite bool) {
	whole := len(v) &^ (vectorLen - 1)
	w.least = noExtremes
	if whole < len(v) {
		nonFinite = portable(&w.least, v[whole:], stride, first[whole:], last[whole:], &w.ends)
	}
	if rest := w.least; whole > 0 {
		nonFinite = vector(&w.least, v[:whole], stride, first, last, &w.ends) || nonFinite
		widen(&w.least, rest[0], rest[1], rest[2], rest[3])
	}
	return nonFinite
}

// readLines reads the line that starts v, and those that follow it stride apart.
func (t *surveyTask) readLines(w *worker, v []float64, stride int) (nonFinite bool) {
	n := t.axis.n
	for row := range rowsAtOnce {
		w.ends[0][row], w.ends[1][row] = v[row*stride], v[row*stride+n-1]
	}
	return w.read(t.kernels.lineExtremes, lineExtremes, v[:n], stride, t.fromFirst, t.fromLast)
}

func (t *streamTask) Do(number, lo, hi int) {
	if t.stopped() {
		return
	}
	w, n := &t.workers[number], t.axis.n
	groups, chunks := rowGroups(n), (*surveyTask)(t).chunksPerRow()
	for k := lo; k < hi && !t.nonFinite.Load(); k++ {
		var nonFinite bool
		if t.Inner == 1 {
			line, step := rowGroup(k, t.Outer)
			nonFinite = (*surveyTask)(t).readLines(w, t.src[line*n:], step*n)
		} else {
			// Rows vary fastest, so the first and last rows of a chunk stay in cache.
			i, step := rowGroup(k%groups, n)
			for row := range rowsAtOnce {
				w.ends[0][row], w.ends[1][row] = t.fromFirst[i+row*step], t.fromLast[i+row*step]
			}
			column := k / groups % chunks * streamChunk
			slab := t.src[k/groups/chunks*n*t.Inner+column:]
			values := slab[i*t.Inner:][:min(streamChunk, t.Inner-column)]
			nonFinite = w.read(t.kernels.rowExtremes, rowExtremes, values, step*t.Inner, slab, slab[(n-1)*t.Inner:])
		}
		// At a line's own end the slope is 0·Inf, which the kernels pass over.
		widen(&w.found, w.least[0], w.least[1], w.least[2], w.least[3])
		if nonFinite {
			t.nonFinite.Store(true)
		}
	}
}

func (t *hullTask) Do(number, lo, hi int) {
	if t.stopped() {
		return
	}
	w, inf := t.worker(number), math.Inf(1)
	// bound takes in the range of a line's finite values. The slopes that the kernel also gives are not used.
	bound := func(finite []float64) {
		stride := len(finite) / rowsAtOnce // the line is read as overlapping rows
		w.read(t.kernels.rowExtremes, rowExtremes, finite[:len(finite)-(rowsAtOnce-1)*stride], stride, finite, finite)
		widen(&w.found, inf, inf, w.least[2], w.least[3])
		w.absent = w.absent || len(finite) < t.axis.n
	}
	for k := lo; k < hi; k++ {
		for line := range t.load(w, k).width {
			h, v := &w.hull, t.slot(w, line+1)
			if !t.axis.tinyStep && !(*surveyTask)(t).readLines(w, v, 0) {
				widen(&w.found, w.least[0], w.least[1], w.least[2], w.least[3])
				continue
			}
			if !h.build(&t.axis, v, false, bound) {
				t.bad.Store(true)
				return
			}
			// The last edge lies in the last run or, if that is a lone vertex, is the bridge to it.
			if len(h.runs) == 0 {
				w.absent = true
			} else if last := h.runs[len(h.runs)-1]; last.last > last.first {
				widen(&w.found, h.slope[0], -h.slope[last.last-1], inf, -inf)
			} else if len(h.runs) > 1 {
				widen(&w.found, h.slope[0], -h.slope[h.runs[len(h.runs)-2].last], inf, -inf)
			}
		}
	}
}

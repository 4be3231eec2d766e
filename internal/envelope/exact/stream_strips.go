package exact

import (
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"example.org/fenchel/internal/sys/parallel"
)

// groupFill is the share of its room that a group of strips is planned to take, since the cuts come from a sample.
const groupFill = 0.7

// stripGroup is some neighbouring strips, with one run of vertices from every filled row.
type stripGroup struct {
	*stream
	slopes []float64   // of all cuts
	runs   []storedRun // by filled row
	// cursors holds, by filled row, the vertex at which the next group starts.
	cursors []int32
	room    []float64
	used    atomic.Int64
}

// hullStrips hulls all strips, and returns what they and the rim leave to be drawn.
func (s *stream) hullStrips() (*spill, error) {
	slices.Sort(s.sample)
	c := &cuts{rowHulls: &rowHulls{surface: s.layout, filled: s.filled}}
	c.slopes = quantiles(s.sample, len(s.sample)*max(s.stripSize/samplesPerStrip, 1)/s.stripSize+1)

	const spillShare = 4 // the spill's buffers take this part of the arena
	split := len(s.arena) - len(s.arena)/spillShare
	drawings := newSpill(s, s.arena[split:])
	g := &stripGroup{stream: s, slopes: c.slopes, room: s.arena[:split]}
	g.runs, g.cursors = make([]storedRun, len(s.filled)), make([]int32, len(s.filled))

	workers := make([]*stripWorker, s.workers)
	for k := range workers {
		workers[k] = newStripWorker(c, &Options{})
		workers[k].surface = s.layout.withoutValues()
		workers[k].stored = g
		workers[k].spill = drawings.writer(k)
	}
	strips := len(c.slopes) + 1
	if len(s.filled) < 2 {
		strips = 0
	}
	perGroup := max(int(groupFill*float64(split/2-len(s.filled)))/s.stripSize, 1)
	for first := 0; first < strips; first += perGroup {
		end := min(first+perGroup, strips)
		g.load(end - 1)
		parallel.For(len(workers), end-first, 1, func(worker, k, _ int) {
			if s.failure() == nil {
				g.gather(workers[worker], first+k)
				workers[worker].hullGathered(first + k)
			}
		})
		if err := s.advance(1, end, strips); err != nil {
			return nil, err
		}
	}
	s.layout.scanRim(s.ends, drawings.writer(0).node)
	drawings.flush()
	return drawings, s.failure()
}

// load reads the runs from the cursors to the end of the given strip.
func (g *stripGroup) load(strip int) {
	const rowsAtOnce = 64
	g.used.Store(0)
	lines := make([]storedRun, g.team.Size())
	g.team.Run(len(g.filled), rowsAtOnce, parallel.Func(func(worker, lo, hi int) {
		if lines[worker] == nil {
			lines[worker] = make(storedRun, 2*g.f.columns)
		}
		guess := len(g.room) / 2 / len(g.filled)
		for line := lo; line < hi && g.failure() == nil; line++ {
			run := g.readUpTo(strip, line, guess, lines[worker])
			g.runs[line], guess = g.keep(run), run.len()
			g.cursors[line] += int32(run.len() - 1)
		}
	}))
}

// readUpTo reads a filled row's run into buffer. It has about guess vertices.
func (g *stripGroup) readUpTo(strip, line, guess int, buffer storedRun) storedRun {
	const slack = 16
	i, first := g.filled[line], int(g.cursors[line])
	left, have := int(g.counts[i])-first, 0
	for want := guess + guess/8 + slack; ; want *= 2 {
		want = min(want, left)
		g.readRun(buffer.slice(have, want), i, first+have)
		have = want
		last := have - 1
		if strip < len(g.slopes) && g.failure() == nil {
			last = buffer.slice(0, have).place(g.layout.y.At, g.slopes[strip], guess)
		}
		if last < have-1 || have == left {
			return buffer.slice(0, last+1)
		}
	}
}

// keep copies a run to the group's room or, should that be full, to memory of its own.
func (g *stripGroup) keep(run storedRun) storedRun {
	end := int(g.used.Add(int64(len(run))))
	if end > len(g.room) {
		return slices.Clone(run)
	}
	kept := g.room[end-len(run) : end]
	copy(kept, run)
	return kept
}

// gather is stripWorker.gather from the group's runs.
func (g *stripGroup) gather(w *stripWorker, strip int) {
	y := g.layout.y.At
	w.starts, w.firsts = append(w.starts[:0], 0), w.firsts[:0]
	first, last := 0, 0
	for line, run := range g.runs {
		if strip > 0 {
			first = run.place(y, g.slopes[strip-1], first)
		}
		if strip < len(g.slopes) {
			last = run.place(y, g.slopes[strip], last)
		} else {
			last = run.len() - 1
		}
		w.firsts = append(w.firsts, int32(first))
		w.starts = append(w.starts, w.starts[line]+int32(last+1-first))
	}
	w.reset(int(w.starts[len(g.runs)]))
	for line, i := range g.filled {
		vertices := w.vertices[w.starts[line]:w.starts[line+1]]
		run := g.runs[line][2*w.firsts[line]:]
		for k := range vertices {
			v, j := &vertices[k], run.column(k)
			v.X, v.Y, v.F, v.i, v.j = g.layout.x.At[i], y[j], run.value(k), int32(i), int32(j)
		}
		if line > 0 && line < len(g.filled)-1 {
			w.inner[i] = [2]int32{vertices[0].j, vertices[len(vertices)-1].j}
		}
	}
}

// valueAt returns f at a node: from the group if it is one of its vertices, and otherwise from the input.
func (g *stripGroup) valueAt(i, j int) float64 {
	if line, filled := slices.BinarySearch(g.filled, i); filled {
		run := g.runs[line]
		k := sort.Search(run.len(), func(k int) bool { return run.column(k) >= j })
		if k < run.len() && run.column(k) == j {
			return run.value(k)
		}
	}
	value := []float64{math.Inf(1)}
	g.fail(g.f.Read(value, g.f.at(i, j)))
	return value[0]
}

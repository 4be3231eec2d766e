package points

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/sys/parallel"
)

const (
	// copyChunk is the number of points that a thread takes at a time in loops that only move numbers.
	copyChunk = 1 << 14
	// programmeChunk is the number of neighbouring places that are solved in a row, each starting from the last.
	programmeChunk = 64
	// sweepRounds is the number of rounds in which a cloud's own points are solved.
	sweepRounds = 16
	// rebuildShare is the share of the tree's points that must have proved to be above the hull for a new tree to pay.
	rebuildShare = 0.15
)

// forChunks is parallel.For, but sets up no team for a single chunk.
func forChunks(threads, n, chunk int, body func(worker, lo, hi int)) {
	if n > chunk {
		parallel.For(threads, n, chunk, body)
	} else if n > 0 {
		body(0, 0, n)
	}
}

// team gives each worker a simplex.
type team struct {
	hull    *Hull
	members []*simplex
}

func (h *Hull) newTeam(threads int) team { return team{h, make([]*simplex, threads)} }

// start returns a worker's simplex, reset to search a tree.
func (t team) start(worker int, tree *tree) *simplex {
	if t.members[worker] == nil {
		t.members[worker] = newSimplex(t.hull)
	}
	t.members[worker].reset(tree)
	return t.members[worker]
}

// standing is what is known of a point.
type standing uint8

const (
	open standing = iota
	touching
	above
	skipped
)

// sweep solves a programme at each point of a cloud. What a round learns serves the later ones: points above the
// hull leave the tree, and the corners of a supporting plane need no programme of their own.
type sweep struct {
	*Hull
	out      *output
	standing []standing
}

// witness lists points that a chunk has found to touch the hull, and for each a slope if those are wanted.
type witness struct {
	ids    []int32
	slopes []float64
}

func (h *Hull) sweepOwn(ctx context.Context, out *output) {
	w := &sweep{Hull: h, out: out, standing: make([]standing, h.size())}
	for id, row := range h.rows {
		if int(row) < out.From {
			w.standing[id] = skipped
		}
	}
	team, index := h.newTeam(out.Threads), h.tree()
	chunks := (h.size() + programmeChunk - 1) / programmeChunk
	const leastPerRound = 8 // chunks, to keep the threads busy
	rounds := min(sweepRounds, 1+chunks/leastPerRound)
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		witnesses := make([]witness, (chunks-round+rounds-1)/rounds)
		forChunks(out.Threads, len(witnesses), 1, func(worker, k, _ int) {
			lo := (round + k*rounds) * programmeChunk
			hi := min(lo+programmeChunk, h.size())
			witnesses[k] = w.solveChunk(ctx, team.start(worker, index), int32(lo), int32(hi))
			out.advance(worker, hi-lo)
		})
		if round+1 < rounds {
			w.hear(witnesses)
			index = w.thin(index)
		}
	}
	h.tree = func() *tree { return index }
}

func (w *sweep) solveChunk(ctx context.Context, s *simplex, lo, hi int32) (seen witness) {
	for id := lo; id < hi && ctx.Err() == nil; id++ {
		if w.standing[id] != open {
			continue
		}
		a := s.solve(ctx, w.point(id), id)
		w.standing[id] = above
		if w.out.storeOwn(id, a) {
			w.standing[id] = touching
		}
		if !s.supports {
			continue
		}
		for _, corner := range s.corner {
			height := w.height(corner)
			switch {
			case !s.vouchesFor(height, math.Abs(height), 0):
			case corner >= lo && corner < hi:
				w.touch(corner, a.slope)
			case w.out.Options.Gradient:
				seen.ids, seen.slopes = append(seen.ids, corner), append(seen.slopes, a.slope...)
			default:
				seen.ids = append(seen.ids, corner)
			}
		}
	}
	return seen
}

func (w *sweep) touch(id int32, slope []float64) {
	if w.standing[id] == open {
		w.standing[id] = touching
		w.out.storeContact(id, slope)
	}
}

func (w *sweep) hear(witnesses []witness) {
	for _, seen := range witnesses {
		for k, id := range seen.ids {
			var slope []float64
			if seen.slopes != nil {
				slope = seen.slopes[k*w.Span():]
			}
			w.touch(id, slope)
		}
	}
}

// thin returns a tree without the points that are known to be above the hull, if they are many.
func (w *sweep) thin(t *tree) *tree {
	kept := slices.DeleteFunc(slices.Clone(t.ids), func(id int32) bool { return w.standing[id] == above })
	if float64(len(kept)) > (1-rebuildShare)*float64(len(t.ids)) {
		return t
	}
	return newTree(w.cloud, kept, w.threads)
}

// solvePlaces finds the envelope at places that are not points of the cloud, and stores it in the given rows.
func (h *Hull) solvePlaces(ctx context.Context, places cloud, rows []int32, out *output) {
	if len(rows) == 0 {
		return
	}
	if h.facets != nil {
		h.readPlaces(ctx, places, rows, out)
		return
	}
	team, index, order := h.newTeam(out.Threads), h.tree(), compactOrder(places, out.Threads)
	forChunks(out.Threads, len(order), programmeChunk, func(worker, lo, hi int) {
		s := team.start(worker, index)
		for k := lo; k < hi && ctx.Err() == nil; k++ {
			if i := order[k]; math.IsNaN(places.height(i)) {
				out.store(rows[i], &answer{outside: true})
			} else {
				out.store(rows[i], s.solve(ctx, places.point(i), none))
			}
		}
		out.advance(worker, hi-lo)
	})
}

package along

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/parallel"
)

// projectGrain is the lines that a thread packs at a time: as many as share a few cache lines.
const projectGrain = 32

// projection fits lines in plain least squares, which is their projection onto the convex sequences.
// The known values of a batch of lines are packed one line after another, and projected by one kernel.
type projection struct {
	*Fitter
	x    []float64 // increasing
	even bool

	lines             []float64 // the batch, line after line
	frames            []lineFrame
	offsets           backend.Offsets
	position          []float64
	packed, projected []float64
}

// lineFrame takes the chord of its known ends out of a line, and scales the rest to a size of at most 1.
// The projection commutes with that, and its tolerance then applies to the line's shape and not to its level.
type lineFrame struct {
	first, last, known  int
	level, slope, scale float64 // the scale is negative for a concave fit
}

func newProjection(f *Fitter, x []float64) *projection {
	return &projection{Fitter: f, x: increasing(x), even: grid.Even(x)}
}

func (p *projection) chord(frame *lineFrame, i int) float64 {
	return frame.level + frame.slope*(p.x[i]-p.x[frame.first])
}

// fit fits the lines from first on, one for each outcome.
func (p *projection) fit(ctx context.Context, b *Block, out []float64, first int, outcomes []lineOutcome) error {
	n, count, limit := len(p.x), len(outcomes), transform.LargestValue(p.x)
	p.lines, p.frames = resized(p.lines, count*n), resized(p.frames, count)
	eachLine := func(visit func(k int, line []float64)) {
		parallel.For(b.Threads, count, projectGrain, func(_, lo, hi int) {
			for k := lo; k < hi; k++ {
				visit(k, p.lines[k*n:][:n])
			}
		})
	}
	eachLine(func(k int, line []float64) {
		b.Gather(line, b.Values, first+k)
		if i := firstBadValue(line, limit); i >= 0 {
			outcomes[k].err = &BadValue{Node: b.Node(first+k, i), Value: line[i]}
			clear(line)
		}
		p.frames[k] = p.frame(line)
	})
	p.layOut()
	eachLine(p.pack)
	if err := p.project(ctx); err != nil {
		return err
	}
	eachLine(func(k int, line []float64) {
		outcomes[k].Totals = p.unpack(k, line)
		b.scatter(out, line, first+k)
	})
	return nil
}

func resized[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }

func isKnown(v float64) bool { return v <= math.MaxFloat64 }

func (p *projection) frame(line []float64) lineFrame {
	frame := lineFrame{first: slices.IndexFunc(line, isKnown), last: len(line) - 1}
	if frame.first < 0 {
		return frame
	}
	for !isKnown(line[frame.last]) {
		frame.last--
	}
	frame.level = line[frame.first]
	if frame.last > frame.first {
		frame.slope = (line[frame.last] - frame.level) / (p.x[frame.last] - p.x[frame.first])
	}
	frame.scale = math.SmallestNonzeroFloat64
	for i, v := range line {
		if !isKnown(v) {
			continue
		}
		frame.known++
		if size := math.Abs(v - p.chord(&frame, i)); size > frame.scale {
			frame.scale = size
		}
	}
	if p.Data.Concave {
		frame.scale = -frame.scale
	}
	return frame
}

// layOut gives each line its rows. Positions are left out if all lines are evenly spaced, which is much faster.
func (p *projection) layOut() {
	even, rows := p.even, 0
	p.offsets = append(p.offsets[:0], 0)
	for _, frame := range p.frames {
		rows += frame.known
		p.offsets = append(p.offsets, int32(rows))
		even = even && (frame.known == 0 || frame.known == frame.last-frame.first+1)
	}
	p.packed, p.projected = resized(p.packed, rows), resized(p.projected, rows)
	if even {
		p.position = nil
	} else {
		p.position = resized(p.position, rows)
	}
}

func (p *projection) pack(k int, line []float64) {
	frame, row := &p.frames[k], p.offsets[k]
	for i, v := range line {
		if !isKnown(v) {
			continue
		}
		p.packed[row] = (v - p.chord(frame, i)) / frame.scale
		if p.position != nil {
			p.position[row] = p.x[i] - p.x[frame.first]
		}
		row++
	}
}

func (p *projection) project(ctx context.Context) error {
	if len(p.packed) == 0 {
		return ctx.Err()
	}
	src, err := backend.Import(p.Device, p.packed)
	if err != nil {
		return err
	}
	defer src.Release()
	dst, err := p.Device.Mirror(p.projected)
	if err != nil {
		return err
	}
	defer dst.Release()
	projector, err := p.Device.Projector(backend.Convex{Offsets: p.offsets, Position: p.position})
	if err != nil {
		return err
	}
	defer projector.Release()
	return errors.Join(projector.Project(ctx, dst, src), p.Device.Download(p.projected, dst))
}

// unpack replaces a line by its fit, which runs straight over missing values and on past the last known one.
func (p *projection) unpack(k int, line []float64) (totals Totals) {
	frame, row := &p.frames[k], p.offsets[k]
	if frame.known == 0 {
		for i := range line {
			line[i] = math.Inf(1)
		}
		return Totals{EmptyLines: 1}
	}
	// fill continues the edge between two fitted nodes over the missing ones from lo to hi.
	fill := func(from, to, lo, hi int) {
		slope := 0.0
		if to > from {
			slope = (line[to] - line[from]) / (p.x[to] - p.x[from])
		}
		for i := lo; i < hi; i++ {
			if math.IsNaN(line[i]) {
				line[i] = line[from] + slope*(p.x[i]-p.x[from])
			}
		}
	}
	before, previous := frame.first, frame.first
	for i := frame.first; i <= frame.last; i++ {
		if !isKnown(line[i]) {
			continue
		}
		fitted := p.chord(frame, i) + frame.scale*p.projected[row]
		totals.Objective += (fitted - line[i]) * (fitted - line[i]) / 2
		line[i] = fitted
		if i > frame.first && previous == frame.first {
			fill(previous, i, 0, i)
		} else if i > previous+1 {
			fill(previous, i, previous+1, i)
		}
		before, previous, row = previous, i, row+1
	}
	if frame.known == 1 {
		fill(before, previous, 0, previous)
	}
	fill(before, previous, previous+1, len(line))
	return totals
}

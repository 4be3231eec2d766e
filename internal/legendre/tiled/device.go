package tiled

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// ProgramBytes is what the process holds with no data in it.
const ProgramBytes = 24 << 20

// What a process holds besides that and its tiles: for each thread a block of
// lines in the CPU backend, which is at least linesPerThread long lines.
const (
	threadBytes    = 3 << 20
	linesPerThread = 12
	sharedLines    = 16
)

// arraysPerPass counts a pass's source, destination and cap.
const arraysPerPass = 3

// Device is a transform.Device whose buffers are Arrays. It keeps one tile in memory
// and has another backend compute on it.
type Device struct {
	inner   backend.Backend
	threads int
	folder  string
	room    int // values in a tile, all of its arrays together
	arena   []float64
	held    []Array
}

// roomShare of a budget is for data. The rest stays free for the collector and for buffers that come and go.
const roomShare = 0.75

// Room returns the bytes of data that a process may hold within a budget.
func Room(budget int64) float64 { return roomShare * (float64(budget) - ProgramBytes) }

// BudgetFor is the inverse of Room.
func BudgetFor(room float64) float64 { return ProgramBytes + room/roomShare }

// NewDevice returns a device that keeps the process within budget bytes, for lines of
// up to longest nodes, with its scratch files in folder.
func NewDevice(inner backend.Backend, threads int, budget int64, longest int, folder string) (*Device, error) {
	if inner.Info().Single {
		return nil, errors.New("tiles are computed in 64 bits; drop the 32-bit precision")
	}
	line := 8 * float64(longest)
	overhead := ProgramBytes + float64(threads)*max(threadBytes, linesPerThread*line) + sharedLines*line
	room := Room(budget) - roomShare*(overhead-ProgramBytes)
	if room < arraysPerPass*line {
		return nil, &memory.LimitError{
			What: fmt.Sprintf("a tile of lines of %d nodes, with %d threads,", longest, threads),
			Need: overhead + 4*line, Limit: budget,
		}
	}
	// Larger tiles only leave the caches.
	const mostUseful = 1 << 25
	values := min(room/8, max(mostUseful, arraysPerPass*line/8))
	return &Device{inner: inner, threads: threads, folder: folder, room: int(values)}, nil
}

// Close drops the scratch files that the device made for itself.
func (d *Device) Close() {
	for _, array := range d.held {
		array.Release()
	}
	d.held, d.arena = nil, nil
}

// DropTile gives up the tile's memory until it is needed again.
func (d *Device) DropTile() {
	if d.arena != nil {
		d.arena = nil
		debug.FreeOSMemory()
	}
}

// Info describes the backend that computes.
func (d *Device) Info() backend.Info { return d.inner.Info() }

// Alloc makes a scratch file.
func (d *Device) Alloc(n int) (backend.Buffer, error) { return NewScratch(d.folder, n) }

// Mirror fails: whole arrays are never in memory.
func (*Device) Mirror([]float64) (backend.Buffer, error) { return nil, errors.ErrUnsupported }

// Upload fails, as Mirror does.
func (*Device) Upload(backend.Buffer, []float64) error { return errors.ErrUnsupported }

// Download reads an array's first values.
func (*Device) Download(host []float64, src backend.Buffer) error { return src.(Array).Read(host, 0) }

// space returns n values of the tile's memory, from position at.
func (d *Device) space(at, n int) []float64 {
	if d.arena == nil {
		d.arena = memory.Floats(d.room)
	}
	return d.arena[at : at+n]
}

// spare is the half of the tile's memory that readLines leaves alone. It holds at least one line.
func (d *Device) spare() []float64 { return d.space(d.room/2, d.room/2) }

// tile is some whole slabs of an Outer × n × Inner array, or some columns of one slab.
type tile struct {
	backend.Lines
	slab, column int // where the tile starts
	arrayInner   int // the whole array's Inner
}

// eachTile covers the lines with tiles of at most count of them.
func eachTile(ctx context.Context, lines backend.Lines, count int, visit func(tile) error) error {
	slabs, columns := max(count/lines.Inner, 1), min(count, lines.Inner)
	if columns < lines.Inner && columns > 8 {
		columns &^= 7 // whole vectors
	}
	for slab := 0; slab < lines.Outer; slab += slabs {
		for column := 0; column < lines.Inner; column += columns {
			part := lines
			part.Outer, part.Inner = min(slabs, lines.Outer-slab), min(columns, lines.Inner-column)
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := visit(tile{Lines: part, slab: slab, column: column, arrayInner: lines.Inner}); err != nil {
				return err
			}
		}
	}
	return nil
}

// move reads or writes a tile of an array whose lines have n nodes, on all threads.
func (d *Device) move(t tile, n int, values []float64, transfer func(values []float64, at int) error) error {
	const chunk = 1 << 17
	// The tile lies in the file as runs of values, step apart. Whole slabs are contiguous, and move in chunks.
	run, step := t.Inner, t.arrayInner
	if t.Inner == t.arrayInner {
		run, step = chunk, chunk
	}
	start := t.slab*n*t.arrayInner + t.column
	var failure error
	var once sync.Once
	parallel.For(d.threads, (len(values)+run-1)/run, chunk/run, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			if err := transfer(values[k*run:min((k+1)*run, len(values))], start+k*step); err != nil {
				once.Do(func() { failure = err })
				return
			}
		}
	})
	return failure
}

// stagedTile places the arrays of one tile side by side, and on the inner backend.
type stagedTile struct {
	tile
	device  *Device
	used    int
	buffers []backend.Buffer
	err     error
}

// stage returns room for lines of n nodes, filled from array unless that is nil.
func (s *stagedTile) stage(array backend.Buffer, n int) (values []float64, buffer backend.Buffer) {
	values = s.device.space(s.used, s.Outer*n*s.Inner)
	s.used += len(values)
	if s.err == nil && array != nil {
		s.err = s.device.move(s.tile, n, values, array.(Array).Read)
	}
	if s.err == nil {
		buffer, s.err = s.device.inner.Mirror(values)
	}
	if s.err == nil {
		s.buffers = append(s.buffers, buffer)
	}
	if s.err == nil && array != nil {
		s.err = s.device.inner.Upload(buffer, values)
	}
	return values, buffer
}

func (s *stagedTile) release() {
	for _, buffer := range s.buffers {
		buffer.Release()
	}
}

// Pass implements backend.Transformer, without Argmax.
func (d *Device) Pass(ctx context.Context, p *backend.Pass) error {
	if p.Argmax != nil {
		return errors.ErrUnsupported
	}
	n, m := len(p.X), p.OutLen()
	inPlace, perLine := n == m && !p.Merge, n
	if !inPlace {
		perLine += m
	}
	if p.Cap != nil {
		perLine += m
	}
	return eachTile(ctx, p.Lines, d.room/perLine, func(t tile) error {
		s, part := stagedTile{tile: t, device: d}, *p
		defer s.release()
		var result []float64
		result, part.Src = s.stage(p.Src, n)
		switch {
		case inPlace:
			part.Dst = part.Src
		case p.Merge:
			result, part.Dst = s.stage(p.Dst, m)
		default:
			result, part.Dst = s.stage(nil, m)
		}
		if p.Cap != nil {
			_, part.Cap = s.stage(p.Cap, m)
		}
		if s.err != nil {
			return s.err
		}
		part.Lines, part.Last = t.Lines, true
		if err := d.inner.Pass(ctx, &part); err != nil {
			return err
		}
		if err := d.inner.Download(result, part.Dst); err != nil {
			return err
		}
		return d.move(t, m, result, p.Dst.(Array).Write)
	})
}

// Survey implements backend.Transformer.
func (d *Device) Survey(ctx context.Context, src backend.Buffer, lines backend.Lines) (backend.Survey, error) {
	inf := math.Inf(1)
	all := backend.Survey{Lo: inf, Hi: -inf, Min: inf, Max: -inf}
	err := eachTile(ctx, lines, d.room/len(lines.X), func(t tile) error {
		s := stagedTile{tile: t, device: d}
		defer s.release()
		_, buffer := s.stage(src, len(lines.X))
		if s.err != nil {
			return s.err
		}
		part, err := d.inner.Survey(ctx, buffer, t.Lines)
		all = all.Join(part)
		return err
	})
	return all, cmp.Or(err, ctx.Err())
}

// readLines copies lines of an array of shape ? × n × inner to into, one after another.
func (d *Device) readLines(a Array, n, inner, first int, into []float64) error {
	if inner == 1 {
		return a.Read(into, first*n)
	}
	for len(into) > 0 {
		width := min(len(into)/n, inner-first%inner, max(d.room/(2*n), 1))
		t := tile{slab: first / inner, column: first % inner, arrayInner: inner}
		t.Outer, t.Inner = 1, width
		rows := d.space(0, width*n)
		if err := d.move(t, n, rows, a.Read); err != nil {
			return err
		}
		for at, v := range rows {
			into[at%width*n+at/width] = v
		}
		into, first = into[width*n:], first+width
	}
	return nil
}

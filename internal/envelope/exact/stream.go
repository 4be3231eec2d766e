package exact

import (
	"cmp"
	"context"
	"math"
	"sync"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// Stream takes the steps of Envelope on a grid that lives in a file:
//
//  1. Band by band of rows, the vertices of the row hulls go to a scratch file (stream_rows.go).
//  2. A group of strips at a time takes one run of them from every row, and is hulled (stream_strips.go).
//     What its facets would draw is sorted by band into a second scratch file (spill.go).
//  3. Band by band, that is drawn over the input and written out (stream_draw.go).
//
// The triangulation is unique and each node is evaluated by the same code, so the values are those of Envelope.

// Array is a row-major array outside memory. Several goroutines may use different parts at once.
type Array interface {
	Read(values []float64, at int) error
	// Write may scramble the values.
	Write(values []float64, at int) error
}

// StreamOptions configures Stream. No option changes the values.
type StreamOptions struct {
	Threads int
	// Room is the bytes that Stream may hold: LeastRoom or more.
	Room float64
	// Vertices and Spill are scratch arrays that grow as they are written to.
	Vertices, Spill Array
	Progress        func(done, total int)
}

const (
	// haloRows lie on each side of a band: a gap is judged by the slopes three steps away.
	haloRows = 3
	// narrowestStrip is the least mean number of vertices in a row. Below it, strips mostly repeat each other.
	narrowestStrip = 3
	// rowBytes is what is held for each row, and columnBytes by each thread for each column.
	rowBytes, columnBytes = 160, 32
	// stageSteps is the share of each stage in the progress reports.
	stageSteps = 1000
)

// stream is the state of Stream.
type stream struct {
	StreamOptions
	ctx  context.Context
	team *parallel.Team
	// layout has the axes, with strides as in a band, and no values.
	layout    *surface
	f, out    rowFile
	bandRows  int
	workers   int // that hull strips
	stripSize int // in vertices
	// arena holds a band's input and output, or a group's vertices and the spill's buffers.
	arena []float64

	counts []int32    // of each row's vertices
	ends   []vertex   // the last vertex of each row that has one
	filled []int      // those rows
	sample []float64  // of the slopes of the row hulls' edges
	mu     sync.Mutex // guards sample and err
	err    error      // the first failure
}

// LeastRoom returns the bytes that Stream needs for a grid.
func LeastRoom(shape []int) float64 {
	n, m := float64(shape[0]), float64(shape[1])
	if rowsRunAlongFirstAxis(shape[0], shape[1]) {
		n, m = m, n
	}
	// Half of what is left holds the meshes, and half a band of one row at least.
	half := max(workerBytes*(narrowestStrip+1)*n, 2*8*(1+2*haloRows)*m)
	return rowBytes*n + columnBytes*m + 2*half
}

// Stream writes the envelope of a 2-D function f, on ascending axes, to out. Its errors are those of Envelope.
func Stream(ctx context.Context, axes [][]float64, f, out Array, o StreamOptions) error {
	layout, err := newSurface(&grid.Grid{Axes: axes}, nil)
	if err != nil {
		return err
	}
	n, m := layout.x.Len(), layout.y.Len()
	layout.x.Stride, layout.y.Stride = m, 1
	s := &stream{StreamOptions: o, ctx: ctx, layout: layout}
	s.f = rowFile{Array: f, rows: n, columns: m, transposed: layout.yAxis == 0}
	s.out = s.f
	s.out.Array = out
	s.shareRoom(n, m)

	if err := s.hullRows(); err != nil {
		return err
	}
	drawings, err := s.hullStrips()
	if err != nil {
		return err
	}
	return s.draw(drawings)
}

// shareRoom gives half of the room to the arena, and half to the strips' meshes.
func (s *stream) shareRoom(n, m int) {
	const lineShare = 8 // the threads' lines take this part of the room at most, unless there is only one
	threads := min(s.Threads, int(s.Room/lineShare/float64(columnBytes*m)))
	s.team = parallel.NewTeam(max(threads, 1))
	half := (s.Room - float64(rowBytes*n+columnBytes*m*s.team.Size())) / 2

	meshVertices := int(half / workerBytes)
	s.workers = max(min(s.team.Size(), meshVertices/((narrowestStrip+1)*n)), 1)
	s.stripSize = max(min(meshVertices/s.workers-n, max(stripWidth*n, minStrip)), n)

	s.bandRows = min(max(int(half/(2*8))/m-2*haloRows, 1), n)
	bandValues := 2 * (s.bandRows + 2*haloRows) * m
	s.arena = memory.Floats(max(bandValues, int(math.Min(half/8, 4*float64(n)*float64(m)))))
}

func (s *stream) bands() int { return (s.f.rows + s.bandRows - 1) / s.bandRows }

// loadBand returns the surface of a band's rows lo ≤ i < hi. It has their input, with the halo, and room for output.
func (s *stream) loadBand(band int) (window *surface, lo, hi int) {
	lo, hi = band*s.bandRows, min((band+1)*s.bandRows, s.f.rows)
	first, end := max(lo-haloRows, 0), min(hi+haloRows, s.f.rows)
	size := (end - first) * s.f.columns
	window = s.layout.withoutValues()
	window.f, window.out, window.origin = s.arena[:size], s.arena[size:2*size], first*s.f.columns
	s.fail(s.f.readRows(s.team, window.f, first))
	return window, lo, hi
}

// fail keeps the first error.
func (s *stream) fail(err error) {
	if err != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.err = cmp.Or(s.err, err)
	}
}

// failure returns why the work must stop, or nil.
func (s *stream) failure() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return cmp.Or(s.err, s.ctx.Err())
}

// advance reports that a stage, counted from 0, has done some of its parts, and returns any failure.
func (s *stream) advance(stage, done, parts int) error {
	const stages = 3
	if s.Progress != nil {
		s.Progress(stage*stageSteps+stageSteps*done/parts, stages*stageSteps)
	}
	return s.failure()
}

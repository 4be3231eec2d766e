package exact

import "sync"

// The kinds of record in a spill, and their lengths. A node is its number among the nodes, which a float64 holds.
const (
	nodeRecords     = iota // a node, and the hull's height and slack there
	triangleRecords        // three times a node and its value
	recordKinds

	nodeLen, triangleLen = 3, 6
	// longestChunk values are written at a time, if there is room to gather them.
	longestChunk = 6 << 13
)

// spill sorts what is to be drawn by band of rows, into chunks of a scratch file.
type spill struct {
	*stream
	chunkLen int
	writers  []spillWriter

	lock   sync.Mutex
	end    int       // of the file
	chunks [][]chunk // by band
}

type chunk struct{ kind, at, len int }

// spillWriter gathers one worker's records.
type spillWriter struct {
	*spill
	buffers [][recordKinds][]float64 // by band
}

// newSpill takes the writers' buffers from room, as far as that goes.
func newSpill(s *stream, room []float64) *spill {
	p := &spill{stream: s, chunks: make([][]chunk, s.bands()), writers: make([]spillWriter, s.workers)}
	p.chunkLen = min(len(room)/(s.workers*s.bands()*recordKinds), longestChunk) / triangleLen * triangleLen
	if p.chunkLen == 0 {
		p.chunkLen = triangleLen
		room = make([]float64, s.workers*s.bands()*recordKinds*triangleLen)
	}
	for k := range p.writers {
		buffers := make([][recordKinds][]float64, s.bands())
		for band := range buffers {
			for kind := range recordKinds {
				buffers[band][kind], room = room[:0:p.chunkLen], room[p.chunkLen:]
			}
		}
		p.writers[k] = spillWriter{p, buffers}
	}
	return p
}

func (p *spill) writer(worker int) *spillWriter { return &p.writers[worker] }

func (w *spillWriter) node(i, j int, h height) {
	w.add(i/w.bandRows, nodeRecords, float64(i*w.f.columns+j), h.value, h.slack)
}

// triangle notes t in each band in which it may own a node.
func (w *spillWriter) triangle(t *triangle) {
	number := func(k int) float64 { return float64(w.layout.number(&t[k])) }
	for band := int(t[0].i) / w.bandRows; band*w.bandRows < t.lastRow(); band++ {
		w.add(band, triangleRecords, number(0), t[0].F, number(1), t[1].F, number(2), t[2].F)
	}
}

func (w *spillWriter) add(band, kind int, record ...float64) {
	buffer := &w.buffers[band][kind]
	*buffer = append(*buffer, record...)
	if len(*buffer) == w.chunkLen {
		w.write(band, kind)
	}
}

func (w *spillWriter) write(band, kind int) {
	records := w.buffers[band][kind]
	if len(records) == 0 {
		return
	}
	w.lock.Lock()
	at := w.end
	w.end += len(records)
	w.chunks[band] = append(w.chunks[band], chunk{kind, at, len(records)})
	w.lock.Unlock()
	w.fail(w.Spill.Write(records, at))
	w.buffers[band][kind] = records[:0]
}

// flush writes what the writers still hold.
func (p *spill) flush() {
	for k := range p.writers {
		for band := range p.chunks {
			for kind := range recordKinds {
				p.writers[k].write(band, kind)
			}
		}
	}
}

// draw draws a chunk's records on the rows lo ≤ i < hi of a window. buffer has room for a chunk.
func (p *spill) draw(c chunk, window *surface, lo, hi int, buffer []float64) {
	records, m := buffer[:c.len], p.f.columns
	if err := p.Spill.Read(records, c.at); err != nil {
		p.fail(err)
		return
	}
	for ; c.kind == nodeRecords && len(records) > 0; records = records[nodeLen:] {
		node := int(records[0])
		window.lower(node/m, node%m, height{records[1], records[2]})
	}
	for ; c.kind == triangleRecords && len(records) > 0; records = records[triangleLen:] {
		var t triangle
		for k := range t {
			node := int(records[2*k])
			t[k] = window.vertexWith(node/m, node%m, records[2*k+1])
		}
		window.drawRows(&t, max(int(t[0].i), lo), min(t.lastRow(), hi))
	}
}

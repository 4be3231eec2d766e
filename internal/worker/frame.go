package worker

import (
	"bufio"
	"encoding/binary"
	"io"
	"sync"

	"example.org/fenchel/internal/sys/memory"
)

// A frame is the length of its JSON and the length of its arrays, each as 8 little-endian bytes, and then those two.

const (
	// pipeBuffer is the size up to which a frame moves in one system call.
	pipeBuffer = 64 << 10
	// alignment is what the offset of every array is a multiple of, in a frame or in the arena.
	alignment = 64
)

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

func readFrame(r io.Reader) (text, arrays []byte, err error) {
	var prefix [16]byte
	if _, err := io.ReadFull(r, prefix[:]); err != nil {
		return nil, nil, err
	}
	textBytes, arrayBytes := binary.LittleEndian.Uint64(prefix[:]), binary.LittleEndian.Uint64(prefix[8:])
	if err := memory.Check("a request", float64(textBytes)+float64(arrayBytes)); err != nil {
		return nil, nil, err
	}
	text = make([]byte, textBytes)
	arrays = memory.Bytes(memory.Floats(roundUp(int(arrayBytes), 8) / 8))[:arrayBytes] // aligned for float64
	if _, err := io.ReadFull(r, text); err != nil {
		return nil, nil, err
	}
	_, err = io.ReadFull(r, arrays)
	return text, arrays, err
}

// blob collects the arrays of a frame without copying them.
type blob struct {
	parts [][]byte
	size  int
}

// add returns the offset of data.
func (b *blob) add(data []byte) int {
	at := roundUp(b.size, alignment)
	b.parts = append(b.parts, make([]byte, at-b.size), data)
	b.size = at + len(data)
	return at
}

// frameWriter lets several goroutines write whole frames.
type frameWriter struct {
	w        io.Writer
	mu       sync.Mutex
	buffered *bufio.Writer
}

func (f *frameWriter) write(text []byte, arrays blob) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.buffered == nil {
		f.buffered = bufio.NewWriterSize(f.w, pipeBuffer)
	}
	prefix := binary.LittleEndian.AppendUint64(nil, uint64(len(text)))
	prefix = binary.LittleEndian.AppendUint64(prefix, uint64(arrays.size))
	for _, part := range append([][]byte{prefix, text}, arrays.parts...) {
		_, _ = f.buffered.Write(part) // Flush returns any error
	}
	return f.buffered.Flush()
}

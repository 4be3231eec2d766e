package npy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// chunk is the number of elements read at once: few enough to be still in cache when they are converted.
const chunk = 32 << 10

var scratch = sync.Pool{New: func() any { return new([2 * chunk]float64) }}

// Read fills dst with the next elements of r. Elements of 8 bytes go straight into dst.
func (t Type) Read(r io.Reader, dst []float64) error {
	var spare *[2 * chunk]float64
	if t.Size != 8 {
		spare = scratch.Get().(*[2 * chunk]float64)
		defer scratch.Put(spare)
	}
	for part := range slices.Chunk(dst, chunk) {
		raw := memory.Bytes(part)
		if spare != nil {
			raw = memory.Bytes(spare[:])[:len(part)*t.Size]
		}
		if _, err := io.ReadFull(r, raw); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return fmt.Errorf("the file is truncated: it ends before the %s of data that its header claims",
				memory.Format(float64(len(dst))*float64(t.Size)))
		} else if err != nil {
			return err
		}
		t.Decode(part, raw)
	}
	return nil
}

// ReadAt fills dst with the elements from number first on, in the file's own order.
// Several goroutines may call it at once.
func (h Header) ReadAt(file io.ReaderAt, dst []float64, first int64) error {
	size := int64(h.Type.Size)
	return h.Type.Read(io.NewSectionReader(file, h.Offset+first*size, int64(len(dst))*size), dst)
}

// ReadAll fills dst with the whole array, in the file's own order, on several
// threads. They call inspect on each piece while it is in cache.
func (h Header) ReadAll(
	ctx context.Context, file io.ReaderAt, dst []float64, threads int, inspect func([]float64),
) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	parallel.For(threads, len(dst), 32*chunk, func(_, lo, hi int) {
		for ; lo < hi && ctx.Err() == nil; lo += chunk {
			piece := dst[lo:min(lo+chunk, hi)]
			if err := h.ReadAt(file, piece, int64(lo)); err != nil {
				fail(err)
			}
			inspect(piece)
		}
	})
	return context.Cause(ctx)
}

// Write stores a row-major slice of a type that Raw takes, without copying it, or a []string.
func Write(w io.Writer, data any, shape []int) error {
	if texts, ok := data.([]string); ok {
		return writeStrings(w, texts, shape)
	}
	t, raw, ok := Raw(data)
	h := Header{Type: t, Shape: shape}
	if !ok || len(raw) != h.Len()*t.Size {
		return fmt.Errorf("a %T of %d bytes is no array of shape %v", data, len(raw), shape)
	}
	header := h.Bytes()
	if file, ok := w.(interface{ Reserve(size int64) error }); ok {
		if err := file.Reserve(int64(len(header) + len(raw))); err != nil {
			return err
		}
	}
	if _, err := w.Write(header); err != nil {
		return err
	}
	_, err := w.Write(raw)
	return err
}

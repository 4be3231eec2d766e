package format

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"example.org/fenchel/internal/sys/memory"
)

// source is a file or a stream whose first bytes have been looked at.
type source struct {
	head   []byte
	stream io.Reader         // from the first byte
	file   *io.SectionReader // nil unless any part can be read at any time
}

func newSource(ctx context.Context, r io.Reader) (*source, error) {
	in := &source{}
	if file, ok := r.(*os.File); ok {
		info, err := file.Stat()
		if err == nil && info.IsDir() {
			return nil, errors.New("it is a folder")
		}
		offset, seekErr := file.Seek(0, io.SeekCurrent)
		if err == nil && seekErr == nil && info.Mode().IsRegular() && info.Size() > offset {
			in.file = io.NewSectionReader(file, offset, info.Size()-offset)
		}
	}
	buffered := bufio.NewReader(cancellable{ctx, r})
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	in.head, in.stream = bytes.Clone(head), buffered
	return in, nil
}

func (in *source) startsWith(magic string) bool { return bytes.HasPrefix(in.head, []byte(magic)) }

// wholeFileLimit bounds what is held in memory whole, and leaves room for the numbers in it.
func wholeFileLimit() int64 { return memory.Limit() / 3 }

func checkWholeFile(size int64, qualifier string) error {
	if size > wholeFileLimit() {
		return fmt.Errorf("it is %s%s long, and the limit for this format is %s, a third of the memory here; "+
			"a .npy file may be larger",
			qualifier, memory.Format(float64(size)), memory.Format(float64(wholeFileLimit())))
	}
	return nil
}

// all returns every byte.
func (in *source) all() ([]byte, error) {
	if in.file != nil {
		size := in.file.Size()
		if err := checkWholeFile(size, ""); err != nil {
			return nil, err
		}
		data := memory.Of[byte](int(size))
		_, err := io.ReadFull(in.stream, data)
		return data, err
	}
	var pieces [][]byte
	for size := int64(0); ; {
		piece := make([]byte, min(max(size, 4<<10), 4<<20))
		n, err := io.ReadFull(in.stream, piece)
		pieces, size = append(pieces, piece[:n]), size+int64(n)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return bytes.Join(pieces, nil), nil
		}
		err = errors.Join(err, checkWholeFile(size, "at least "))
		if err != nil {
			return nil, err
		}
	}
}

// randomAccess returns the file itself, or else all of the stream.
func (in *source) randomAccess() (*io.SectionReader, error) {
	if in.file != nil {
		return in.file, nil
	}
	data, err := in.all()
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), err
}

type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p[:min(len(p), 64<<20)])
}

// Beyond freeExpansion bytes, compressed text may be at most maxExpansion times its packed size.
const (
	freeExpansion = 256 << 20
	maxExpansion  = 200
)

func checkExpansion(packed, expanded float64) error {
	if limit := max(freeExpansion, maxExpansion*packed); expanded > limit {
		return fmt.Errorf("%s of it expand to %s or more, and the limit is %s or %d times the packed size; "+
			"if that is as it should be, unpack it first",
			memory.Format(packed), memory.Format(expanded), memory.Format(freeExpansion), maxExpansion)
	}
	return nil
}

func (in *source) gunzip(ctx context.Context) (*source, error) {
	g := &gunzipper{packed: &countingReader{r: in.stream}}
	var err error
	g.r, err = gzip.NewReader(bufio.NewReaderSize(g.packed, 64<<10))
	if err != nil {
		return nil, fmt.Errorf("the gzip header is truncated or damaged: %w", err)
	}
	return newSource(ctx, g)
}

type countingReader struct {
	r     io.Reader
	count float64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.count += float64(n)
	return n, err
}

// gunzipper bounds the expansion, and keeps a cut stream from passing for the end of the file.
type gunzipper struct {
	r        io.Reader
	packed   *countingReader
	expanded float64
}

func (g *gunzipper) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	g.expanded += float64(n)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = fmt.Errorf("the file is truncated: its gzip stream breaks off after %s", memory.Format(g.packed.count))
	case err == nil:
		err = checkExpansion(g.packed.count, g.expanded)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		n = 0 // io.ReadFull would drop an error that comes with the last bytes
	}
	return n, err
}

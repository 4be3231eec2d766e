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
	"runtime"
	"strings"

	"example.org/fenchel/internal/format/matfile"
	"example.org/fenchel/internal/format/npy"
	"example.org/fenchel/internal/format/sheet"
	"example.org/fenchel/internal/memory"
)

// contents is a decoded file: named arrays, or a sheet of rows.
type contents struct {
	kind   string // for the description
	arrays *archive
	sheet  *sheet.Sheet
}

// Read reads a grid, or points if the options allow them, from a file of any format.
func Read(ctx context.Context, r io.Reader, o Options) (*Dataset, error) {
	c, err := decode(ctx, r, &o)
	if err != nil {
		return nil, err
	}
	var d *Dataset
	if c.arrays != nil {
		d, err = c.arrays.dataset(ctx, o)
	} else {
		d, err = interpret(c.sheet, o)
	}
	if err != nil {
		return nil, err
	}
	if d.HasCoordinates && o.Domain != nil {
		d.warnf("it has its own coordinates, so --domain is ignored")
	}
	if o.Even && d.HasCoordinates && len(d.Axes) > 1 {
		d.evenOutAxes()
	}
	summary := count(len(d.Values), "point") + fmt.Sprintf(" in %d-D", len(d.Points))
	if d.Axes != nil {
		summary = DescribeGrid(d.Axes, d.Names)
	}
	d.Description = fmt.Sprintf("%s (%s; %s)", summary, c.describe(), d.Description)
	return d, nil
}

// ReadTable reads the columns of a file of any format.
func ReadTable(ctx context.Context, r io.Reader, o Options) (*Table, error) {
	c, err := decode(ctx, r, &o)
	if err == nil && c.arrays != nil {
		c.sheet, err = c.arrays.sheet(ctx, o)
	}
	if err != nil {
		return nil, err
	}
	s := c.sheet
	dropRowNumbers(s, o)
	columns, err := pickColumns(s, o.Columns)
	if err != nil {
		return nil, err
	}
	for i := range s.Columns {
		if o.Columns == nil {
			columns = append(columns, i)
		}
	}
	if err := s.Fault(columns...); err != nil {
		return nil, err
	}
	t := &Table{Warnings: s.Warnings, Description: fmt.Sprintf("%s of %s (%s)", count(s.Rows, "row"), count(len(columns), "column"), c.describe())}
	for _, column := range columns {
		t.Names, t.Columns = append(t.Names, columnName(s, column)), append(t.Columns, s.Column(column))
	}
	return t, nil
}

func (c *contents) describe() string {
	if c.sheet == nil {
		return c.kind
	}
	return strings.Join(append([]string{c.kind}, c.sheet.Notes...), ", ")
}

func (o *Options) check() error {
	switch {
	case o.Layout < LayoutAuto || o.Layout > LayoutNodes, o.NaN < NaNRefuse || o.NaN > NaNUnchecked, o.Repeats < RepeatsRefuse || o.Repeats > RepeatsHighest:
		return errors.New("the layout, or the rule for NaN or for repeats, is not one of the named constants")
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("the decimal mark is a point or a comma, not %q", o.Decimal)
	case o.Dims < 0 || o.Dims > 4:
		return fmt.Errorf("%d dimensions were asked for; 1 to 4 are supported", o.Dims)
	case o.Columns != nil && o.Layout != LayoutAuto && o.Layout != LayoutNodes:
		return errors.New("--columns is for a file with one row per node, not for a matrix")
	}
	if len(o.Columns) == 0 {
		o.Columns = nil
	}
	if o.Threads <= 0 || o.Threads > runtime.GOMAXPROCS(0) {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	return nil
}

// foreign lists formats that are known by their first bytes and not read, with the remedy.
var foreign = [][2]string{
	{"\x89HDF", "an HDF5 file; save the array with numpy.save, or in MATLAB with save -v7"},
	{"\xd0\xcf\x11\xe0", "an old Excel (.xls) or password-protected workbook; save it as plain .xlsx or CSV"},
	{"# vtk DataFile", "a VTK file, which is written for ParaView and not read back; use .npz or .csv"},
	{"BZh", "compressed with bzip2; pipe it through bzcat"},
	{"\xfd7zXZ", "compressed with xz; pipe it through xzcat"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through zstdcat"},
	{"PAR1", "a Parquet file; export it as CSV"},
	{"version https://git-lfs", "a Git LFS pointer, not the data; run git lfs pull"},
}

func decode(ctx context.Context, r io.Reader, o *Options) (*contents, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	in, err := newSource(ctx, r)
	if err != nil {
		return nil, err
	}
	prefix := ""
	if in.startsWith("\x1f\x8b") {
		if in, err = in.gunzip(ctx); err != nil {
			return nil, err
		}
		prefix = "gzipped "
	}
	c, err := in.decode(ctx, *o)
	if err != nil {
		return nil, err
	}
	c.kind = prefix + c.kind
	return c, nil
}

func (in *source) decode(ctx context.Context, o Options) (*contents, error) {
	for _, format := range foreign {
		if in.startsWith(format[0]) {
			return nil, errors.New("this is " + format[1])
		}
	}
	switch {
	case len(in.head) == 0:
		return nil, errors.New("it is empty")
	case in.startsWith(npy.Magic), bytes.HasPrefix([]byte(npy.Magic), in.head):
		return openNPY(in, o)
	case in.startsWith("PK\x03\x04"), in.startsWith("PK\x05\x06"):
		return openZip(ctx, in, o)
	case matfile.Is(in.head):
		return openMAT(in)
	case !sheet.IsText(in.head):
		return nil, errors.New("this is neither text nor a .npy, .npz, .xlsx or level 5 .mat file")
	case o.Array != "":
		return nil, errors.New("--array is for .npz, .mat and .xlsx files, and this is text; pick from it with --columns")
	}
	text, err := in.all()
	if err != nil {
		return nil, err
	}
	s, err := sheet.Parse(ctx, text, sheet.Options{Decimal: byte(o.Decimal), Encoding: o.Encoding, Threads: o.Threads})
	return &contents{kind: "text", sheet: s}, err
}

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
		if offset, seekErr := file.Seek(0, io.SeekCurrent); err == nil && seekErr == nil && info.Mode().IsRegular() && info.Size() > offset {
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
		return fmt.Errorf("it is %s%s long, and the limit for this format is %s, a third of the memory here; a .npy file may be larger",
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
		if err = errors.Join(err, checkWholeFile(size, "at least ")); err != nil {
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
		return fmt.Errorf("%s of it expand to %s or more, and the limit is %s or %d times the packed size; if that is as it should be, unpack it first",
			memory.Format(packed), memory.Format(expanded), memory.Format(freeExpansion), maxExpansion)
	}
	return nil
}

func (in *source) gunzip(ctx context.Context) (*source, error) {
	g := &gunzipper{packed: &countingReader{r: in.stream}}
	var err error
	if g.r, err = gzip.NewReader(bufio.NewReaderSize(g.packed, 64<<10)); err != nil {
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

package format

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/matfile"
	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/files/format/sheet"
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
		d.warnf("it has its own coordinates, so %s is ignored", optionDomain)
	}
	if o.Even && d.HasCoordinates && len(d.Axes) > 1 {
		d.evenOutAxes()
	}
	summary := count(len(d.Values), "point") + fmt.Sprintf(" in %d-D", len(d.Points))
	if d.Axes != nil {
		summary = DescribeGrid(d.Axes, d.Names)
	}
	d.Description = advice.Sprintf("%s (%s; %s)", summary, c.describe(), d.layout)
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
	dropDefaultLabels(s, o)
	dropRowNumbers(s, o)
	columns, err := pickColumns(s, o.Columns)
	if err != nil {
		return nil, err
	}
	for i, c := range s.Columns {
		if o.Columns == nil && (!c.Labels || hasNumber(s, i)) {
			columns = append(columns, i)
		} else if o.Columns == nil {
			s.Notef("column %d skipped as labels", c.Number)
		}
	}
	if err := s.Fault(columns...); err != nil {
		return nil, err
	}
	t := &Table{Reading: Reading{Warnings: s.Warnings}}
	t.Description = advice.Sprintf("%s of %s (%s)", count(s.Rows, "row"), count(len(columns), "column"), c.describe())
	for _, column := range columns {
		t.Names, t.Columns = append(t.Names, columnName(s, column)), append(t.Columns, s.Column(column))
	}
	return t, nil
}

func (c *contents) describe() advice.Message {
	parts := []advice.Message{advice.Sprintf("%s", c.kind)}
	if c.sheet != nil {
		parts = append(parts, c.sheet.Notes...)
	}
	return advice.Join(parts, ", ")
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
		in, err = in.gunzip(ctx)
		if err != nil {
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
		return nil, advice.Errorf("%s is for .npz, .mat and .xlsx files, and this is text; pick from it with %s",
			optionArray, optionColumns)
	}
	text, err := in.all()
	if err != nil {
		return nil, err
	}
	s, err := sheet.Parse(ctx, text, sheet.Options{Decimal: byte(o.Decimal), Encoding: o.Encoding, Threads: o.Threads})
	return &contents{kind: "text", sheet: s}, err
}

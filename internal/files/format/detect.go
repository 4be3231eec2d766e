package format

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/envi"
	"example.org/fenchel/internal/files/format/gridfile"
	"example.org/fenchel/internal/files/format/matfile"
	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/files/meshio"
)

// request is what a caller wants of a file.
type request struct {
	*Options
	keepText bool // cells and arrays of text are kept
}

// binaryFormats are told by their first bytes, and tried in this order.
var binaryFormats = []struct {
	is   func(*source) bool
	open func(context.Context, *source, *request) (*contents, error)
}{
	{func(in *source) bool { return in.startsWith(npy.Magic) || bytes.HasPrefix([]byte(npy.Magic), in.head) }, openNPY},
	{func(in *source) bool { return in.startsWith("PK\x03\x04") || in.startsWith("PK\x05\x06") }, openZip},
	{func(in *source) bool { return matfile.Is(in.head) }, openMAT},
	{func(in *source) bool { return meshio.IsBinaryGmsh(in.head) }, openBinaryGmsh},
	{func(in *source) bool { return !sheet.IsText(in.head) }, openUnmarked},
}

// textFormats are told by the decoded text, and tried in this order. Any other text is a table.
var textFormats = []struct {
	is   func(text []byte) bool
	open func(text []byte, q *request) (*contents, error)
}{
	{envi.IsHeader, func([]byte, *request) (*contents, error) { return nil, errENVIStream }},
	{meshio.IsGmsh, openMesh("Gmsh", meshio.ReadGmsh)},
	{gridfile.IsXPM, openGrids("GROMACS XPM", gridfile.ReadXPM)},
	{gridfile.IsCube, openGrids("Gaussian cube", gridfile.ReadCube)},
	{gridfile.IsDX, openGrids("OpenDX", gridfile.ReadDX)},
	{isOctave, openOctave},
	{meshio.IsOBJ, openMesh("OBJ", meshio.ReadOBJ)},
	{meshio.IsTextSTL, openMesh("STL", meshio.ReadSTL)},
}

// decode is the one place that tells formats apart, for every command. It goes by contents alone.
func decode(ctx context.Context, r io.Reader, q *request) (*contents, error) {
	if err := q.check(); err != nil {
		return nil, err
	}
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	// The raw data of an ENVI cube have no mark but the header beside them.
	if cube, err := readENVI(ctx, r, q); cube != nil || err != nil {
		return cube, err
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
	c, err := in.decode(ctx, q)
	if err != nil {
		return nil, err
	}
	c.kind = prefix + c.kind
	return c, nil
}

func (in *source) decode(ctx context.Context, q *request) (*contents, error) {
	if len(in.head) == 0 {
		return nil, errors.New("it is empty")
	}
	if err := refuseForeign(in.head); err != nil {
		return nil, err
	}
	for _, format := range binaryFormats {
		if format.is(in) {
			return format.open(ctx, in, q)
		}
	}
	raw, err := in.all()
	if err != nil {
		return nil, err
	}
	if meshio.IsBinarySTL(raw, int64(len(raw))) { // its first bytes are free, and may pass for UTF-16
		return openMesh("binary STL", meshio.ReadSTL)(raw, q)
	}
	text, notes, err := sheet.Decode(raw, q.Encoding)
	if err != nil {
		return nil, err
	}
	c, err := decodeText(ctx, text, q)
	if err != nil {
		return nil, err
	}
	c.notes = append(notes, c.notes...)
	return c, nil
}

func decodeText(ctx context.Context, text []byte, q *request) (*contents, error) {
	if err := refuseForeignText(text); err != nil {
		return nil, err
	}
	for _, format := range textFormats {
		if format.is(text) {
			return format.open(text, q)
		}
	}
	options := sheet.Options{Decimal: byte(q.Decimal), Set: q.Array, KeepText: q.keepText, Threads: q.Threads}
	s, err := sheet.Parse(ctx, text, options)
	if err == nil && q.Array != "" && s.Sets == 1 {
		err = advice.Errorf("%s is for .npz, .mat and .xlsx files, and this is text; pick from it with %s",
			optionArray, optionColumns)
	}
	return &contents{kind: "text", sheet: s}, err
}

// openUnmarked takes binary data that start with no known mark. Of our formats only STL has none.
func openUnmarked(_ context.Context, in *source, q *request) (*contents, error) {
	errUnknown := fmt.Errorf("this is neither text nor a .npy, .npz, .xlsx, level 5 .mat or mesh file: "+
		"byte %d is zero", 1+bytes.IndexByte(in.head, 0))
	if in.file != nil && !meshio.IsBinarySTL(in.head, in.file.Size()) {
		return nil, errUnknown
	}
	data, err := in.all()
	if err != nil {
		return nil, err
	}
	if !meshio.IsBinarySTL(data, int64(len(data))) {
		return nil, errUnknown
	}
	return openMesh("binary STL", meshio.ReadSTL)(data, q)
}

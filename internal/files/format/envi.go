package format

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/envi"
	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// ENVIExtension is that of an ENVI header. A cube is two files, so it is written by WriteENVI and not by Write.
const ENVIExtension = ".hdr"

// maxENVIHeader bounds a header, which may list a name for every spectrum of a library.
const maxENVIHeader = 64 << 20

var errENVIStream = errors.New("this is an ENVI header, whose values are in another file; " +
	"give the path of either, unpacked")

// enviHeaderText returns the decoded text of a file on disk, or nil if it is no ENVI header.
func enviHeaderText(path, encoding string) ([]byte, error) {
	const startLen = 512
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, nil //nolint:nilerr // the reader of other formats says what is wrong
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil //nolint:nilerr // likewise
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, startLen)) // an error shows again below, or in another reader
	if text, _, err := sheet.Decode(start, ""); !envi.IsHeader(start) && (err != nil || !envi.IsHeader(text)) {
		return nil, nil
	}
	raw, err := io.ReadAll(io.NewSectionReader(file, 0, maxENVIHeader+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > maxENVIHeader {
		return nil, fmt.Errorf("an ENVI header may be up to %s long", memory.Format(maxENVIHeader))
	}
	text, _, err := sheet.Decode(raw, encoding)
	return text, err
}

// OpenENVI opens a cube by the path of its header or of its data, and describes it in a dataset that has no values.
// It returns nil if the path is neither. The caller releases the cube.
func OpenENVI(path string, o Options) (*envi.Cube, *Dataset, error) {
	cube, err := findENVI(path, o.Encoding)
	if cube == nil {
		return nil, nil, err
	}
	if o.NaN == NaNMissing || o.NaN == NaNUnchecked {
		cube.Absent = math.NaN()
	}
	wavelengths, reordered := cube.Wavelengths()
	d := &Dataset{
		Names: append(cube.Names(), "f"), HasCoordinates: wavelengths != nil, Cube: cube.Header,
		layout: cube.Describe(),
	}
	if d.HasCoordinates {
		o.Domain = nil
	}
	d.Axes, err = DomainAxes(cube.Shape(), o.Domain)
	if err != nil {
		cube.Release()
		return nil, nil, err
	}
	if d.HasCoordinates {
		d.Axes[len(d.Axes)-1] = wavelengths
	}
	d.Description = advice.Sprintf("%s (ENVI; %s)", DescribeGrid(d.Axes, d.Names), d.layout)
	if reordered {
		d.warnf("its wavelengths are out of order or repeated, so the bands are sorted; " +
			"an ENVI output has them as the input does")
	}
	if cube.Excess > 0 {
		d.warnf("its data file is %s longer than the header says; check the data type and the sizes",
			memory.Format(float64(cube.Excess)))
	}
	return cube, d, nil
}

func findENVI(path, encoding string) (*envi.Cube, error) {
	if text, err := enviHeaderText(path, encoding); err != nil {
		return nil, err
	} else if text != nil {
		return envi.Open(text, path)
	}
	header := envi.HeaderFile(path)
	text, err := enviHeaderText(header, encoding)
	if text == nil {
		return nil, err
	}
	cube, err := envi.Open(text, header)
	switch {
	case err != nil && envi.DataFiles(header)[0] == path:
		return nil, fmt.Errorf("by its header %s: %w", header, err)
	case err == nil && cube.Path() == path:
		return cube, nil
	case err == nil:
		cube.Release()
	}
	return nil, nil // the header belongs to another file
}

// readENVI reads a whole cube, or returns nil if r is not one of its files.
func readENVI(ctx context.Context, r io.Reader, q *request) (*contents, error) {
	file, onDisk := r.(*os.File)
	if !onDisk || file == os.Stdin {
		return nil, nil
	}
	cube, d, err := OpenENVI(file.Name(), *q.Options)
	if cube == nil {
		return nil, err
	}
	defer cube.Release()
	if q.Array != "" {
		d.warnf("an ENVI file holds one array, so %s is ignored", optionArray)
	}
	if err := CheckGridMemory(cube.Shape(), 1); err != nil {
		return nil, err
	}
	d.Values = memory.Floats(cube.Len())
	return &contents{kind: "ENVI", grid: d}, inPieces(ctx, d.Values, q.Threads, cube.Read)
}

// WriteENVI writes a grid as a header at path, and a data file beside it. original may be nil.
func WriteENVI(ctx context.Context, path string, g *grid.Grid, original *envi.Header, threads int) error {
	out, err := envi.Create(path, g.Axes, original)
	if err != nil {
		return err
	}
	defer out.Release()
	if err := inPieces(ctx, g.Values, threads, out.Write); err != nil {
		return err
	}
	return out.Commit(g.Axes)
}

// inPieces moves all of an array to or from a cube, on several threads.
func inPieces(ctx context.Context, values []float64, threads int, move func([]float64, int) error) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	parallel.For(threads, len(values), envi.PieceLen, func(_, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		if err := move(values[lo:hi], lo); err != nil {
			fail(err)
		}
	})
	return context.Cause(ctx)
}

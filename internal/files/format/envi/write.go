package envi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/internal/sys/memory"
)

// usualNoData marks nodes without a value, unless the original has a no-data value of at most leastDeepNoData.
// A shallower one, such as 0, is a likely result.
const usualNoData, leastDeepNoData = -9999, -999

// The entries of an original header that a result does not inherit.
var (
	// ownKeys describe the storage or the original's values.
	ownKeys = []string{
		"samples", "lines", "bands", "header offset", "file type", "data type", "interleave", "byte order", "bbl",
		"data ignore value", "reflectance scale factor", "data gain values", "data offset values", "file compression",
		"data reflectance gain values", "data reflectance offset values", "z plot range", "default stretch",
		"classes", "class names", "class lookup",
	}
	// bandKeys hold only as long as the bands are the same, and imageKeys as long as the image's shape is.
	bandKeys  = []string{"wavelength", "wavelength units", "fwhm", "band names", "default bands", "solar irradiance"}
	imageKeys = []string{"map info", "geo points", "rpc info", "pixel size", "x start", "y start", "spectra names"}
)

// Output is a float64 cube that is being written. Nothing is replaced until Commit.
type Output struct {
	layout
	header, data *atomicfile.File
	original     *Header
	// These say whether the bands, and the lines and samples, are those of the original.
	keptBands, keptImage bool
	sawAbsent            atomic.Bool
}

// Create starts the header at path, and the data file beside it, for an array on 2 or 3 axes. If original is not nil,
// the result takes over its interleave, and the entries and the order of bands that hold for the axes that are the
// same. The coordinates of any other axis are needed only at Commit. The caller defers Release.
func Create(path string, axes [][]float64, original *Header) (*Output, error) {
	shape := grid.Shape(axes)
	if len(shape) != 2 && len(shape) != 3 {
		return nil, fmt.Errorf("an ENVI file holds 2 or 3 dimensions, and the grid has %d", len(shape))
	}
	original = cmp.Or(original, &Header{})
	h := &Header{
		Interleave: cmp.Or(original.Interleave, "bip"), ScaleFactor: original.ScaleFactor,
		lines: shape[0], samples: shape[1], bands: 1, noData: usualNoData,
	}
	if len(shape) == 3 {
		h.bands = shape[2]
	} else if original.library {
		h.library, h.samples, h.bands, h.Interleave = true, 1, shape[1], "bip"
	}
	if !slices.Contains(interleaves, h.Interleave) {
		return nil, fmt.Errorf("the interleave is %q; it must be bsq, bil or bip", h.Interleave)
	}
	if original.noData <= leastDeepNoData && original.noData >= -math.MaxFloat64 {
		h.noData = original.noData
	}
	out := &Output{original: original}
	out.keptBands = h.bands == original.bands && (h.bands == 1 || original.hasBands(axes[len(axes)-1]))
	out.keptImage = countsTo(axes[0], original.lines) && (h.library || countsTo(axes[1], original.samples))
	h.order = inFileOrder(h.bands)
	if out.keptBands {
		h.order, h.BadBands = original.order, original.BadBands
	}
	out.layout = newLayout(h)
	if err := out.open(path); err != nil {
		out.Release()
		return nil, err
	}
	return out, nil
}

func (o *Output) open(path string) (err error) {
	data := outputDataFile(path, o.library)
	if owner := HeaderFile(data); owner != "" && !isFile(path) {
		return fmt.Errorf("the data of %s would replace %s, which belongs to %s; choose another name",
			path, data, owner)
	}
	o.header, err = atomicfile.Create(path)
	if err != nil {
		return err
	}
	o.data, err = atomicfile.Create(data)
	if err != nil {
		return err
	}
	if err := o.data.Reserve(8 * int64(o.size())); err != nil {
		return fmt.Errorf("cannot write %s: %w", data, err)
	}
	return nil
}

// outputDataFile returns where the data for a header go: to the file that a header there has now, if any.
func outputDataFile(header string, library bool) string {
	stem := strings.TrimSuffix(header, filepath.Ext(header))
	switch extension := strings.ToLower(filepath.Ext(stem)); {
	case isFile(header) && DataFiles(header) != nil:
		return DataFiles(header)[0]
	case isFile(stem + ".img"): // which a reader would take first
	case extension != "" && slices.Contains(dataExtensions, extension):
		return stem
	case library:
		return stem + ".sli"
	}
	return stem + ".img"
}

// countsTo reports whether an axis is 0, 1, … n − 1.
func countsTo(axis []float64, n int) bool {
	return len(axis) == n && slices.Equal(axis, grid.Linspace(0, float64(n-1), n))
}

func (h *Header) hasBands(axis []float64) bool {
	if h.wavelengths == nil {
		return countsTo(axis, h.bands)
	}
	return slices.Equal(axis, h.wavelengths)
}

// Len returns the number of values.
func (o *Output) Len() int { return o.size() }

// Read fails.
func (*Output) Read([]float64, int) error { return errors.ErrUnsupported }

// Write stores values from a row-major position on. Those that are not finite become the no-data value.
func (o *Output) Write(values []float64, at int) error {
	return o.eachPiece(values, at, func(p *piece, part []float64, _ int) error {
		sawAbsent := false
		for k, place := range p.places {
			v := part[place]
			if v == o.noData {
				v = math.Nextafter(v, 0)
			} else if math.IsNaN(v - v) {
				v, sawAbsent = o.noData, true
			}
			p.values[k] = v
		}
		if sawAbsent {
			o.sawAbsent.Store(true)
		}
		rest := p.values
		for _, r := range p.runs {
			if _, err := o.data.WriteAt(memory.Bytes(rest[:r.count]), 8*r.start); err != nil {
				return err
			}
			rest = rest[r.count:]
		}
		return nil
	})
}

// Commit moves both files into place. The array's last axis gives the wavelengths, unless the bands were kept.
func (o *Output) Commit(axes [][]float64) error {
	if _, err := o.header.WriteString(o.text(axes[len(axes)-1])); err != nil {
		return err
	}
	if err := o.data.Commit(); err != nil {
		return err
	}
	return o.header.Commit()
}

// Release drops whatever has not been committed.
func (o *Output) Release() {
	for _, file := range []*atomicfile.File{o.header, o.data} {
		if file != nil {
			file.Discard()
		}
	}
}

func (o *Output) text(lastAxis []float64) string {
	var text strings.Builder
	set := func(key string, value any) { fmt.Fprintf(&text, "%s = %v\n", key, value) }
	samples, bands, interleave, fileType := o.samples, o.bands, o.Interleave, "ENVI Standard"
	if o.library {
		samples, bands, interleave, fileType = o.bands, 1, "bsq", "ENVI Spectral Library"
	}
	byteOrder := 0
	if npy.Float64.BigEndian {
		byteOrder = 1
	}
	text.WriteString("ENVI\n")
	set("samples", samples)
	set("lines", o.lines)
	set("bands", bands)
	set("header offset", 0)
	set("file type", fileType)
	set("data type", 5)
	set("interleave", interleave)
	set("byte order", byteOrder)
	if o.sawAbsent.Load() || o.original.noData == o.noData {
		set("data ignore value", o.noData)
	}
	if o.ScaleFactor != 0 {
		set("reflectance scale factor", o.ScaleFactor)
	}
	if !o.keptBands && o.bands > 1 {
		set("wavelength", list(lastAxis))
	}
	if len(o.BadBands) == o.bands {
		good := make([]float64, o.bands)
		for b, bad := range o.BadBands {
			if !bad {
				good[o.order[b]] = 1
			}
		}
		set("bbl", list(good))
	}
	for _, e := range o.original.entries {
		outdated := !o.keptBands && slices.Contains(bandKeys, e.key) ||
			!o.keptImage && slices.Contains(imageKeys, e.key)
		if !outdated && !slices.Contains(ownKeys, e.key) {
			set(e.key, e.value)
		}
	}
	return text.String()
}

// list writes numbers in braces, on lines that stay short.
func list(values []float64) string {
	const perLine = 6
	var lines []string
	for chunk := range slices.Chunk(values, perLine) {
		var words []string
		for _, v := range chunk {
			words = append(words, strconv.FormatFloat(v, 'g', -1, 64))
		}
		lines = append(lines, strings.Join(words, ", "))
	}
	return "{" + strings.Join(lines, ",\n ") + "}"
}

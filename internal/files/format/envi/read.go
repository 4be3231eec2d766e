package envi

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/internal/sys/memory"
)

// dataExtensions are tried in this order, in lower and in upper case, in place of a header's .hdr.
var dataExtensions = []string{".img", "", ".bsq", ".bil", ".bip", ".sli", ".raw", ".bin", ".envi", ".dat"}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// DataFiles lists the files beside a header that may hold its data, the likeliest first.
func DataFiles(header string) (paths []string) {
	stem := strings.TrimSuffix(header, filepath.Ext(header))
	for _, extension := range dataExtensions {
		for _, path := range []string{stem + extension, stem + strings.ToUpper(extension)} {
			if path != header && isFile(path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// HeaderFile returns the path of a file beside a data file that has the name of its header, or "".
func HeaderFile(data string) string {
	stem := strings.TrimSuffix(data, filepath.Ext(data))
	for _, path := range []string{data + ".hdr", data + ".HDR", stem + ".hdr", stem + ".HDR"} {
		if isFile(path) && slices.Contains(DataFiles(path), data) {
			return path
		}
	}
	return ""
}

// Cube is an open data file, as a read-only array.
type Cube struct {
	layout
	// Absent is what no-data values, NaN and bad bands read as. It is +Inf at first.
	Absent float64
	// Excess is the number of bytes that follow the values in the data file.
	Excess int64
	// Unchanged fails if the data file has been written to since it was opened.
	Unchanged func() error
	file      *os.File
}

// Open takes the decoded text of a header and its path. It checks the length of the data file.
func Open(text []byte, path string) (*Cube, error) {
	e, err := parseEntries(text)
	if err != nil {
		return nil, err
	}
	h, err := parseStorage(e)
	if err != nil {
		return nil, err
	}
	candidates := DataFiles(path)
	if candidates == nil {
		stem := filepath.Base(strings.TrimSuffix(path, filepath.Ext(path)))
		return nil, fmt.Errorf("this ENVI header has no data file beside it, such as %s.img or %[1]s", stem)
	}
	need := float64(h.offset) + float64(h.size())*float64(h.element.Size)
	fitting := slices.IndexFunc(candidates, func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && float64(info.Size()) == need
	})
	data := candidates[max(fitting, 0)]
	info, err := os.Stat(data)
	if err != nil {
		return nil, err
	}
	if need > float64(info.Size()) {
		return nil, fmt.Errorf("%s is truncated, or the header is wrong: %d lines, %d samples and %d bands of %s "+
			"take %s, and it has %s", filepath.Base(data), h.lines, h.samples, h.bands, h.element,
			memory.Format(need), memory.Format(float64(info.Size())))
	}
	if err := h.parseBands(); err != nil {
		return nil, err
	}
	file, err := os.Open(data)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", filepath.Base(data), errors.Unwrap(err))
	}
	return &Cube{
		layout: newLayout(h), Absent: math.Inf(1), Excess: info.Size() - int64(need),
		Unchanged: atomicfile.Watch(file), file: file,
	}, nil
}

// Release closes the data file.
func (c *Cube) Release() { _ = c.file.Close() }

// Path returns that of the data file.
func (c *Cube) Path() string { return c.file.Name() }

// Len returns the number of values.
func (c *Cube) Len() int { return c.size() }

// Shape returns the array's shape.
func (c *Cube) Shape() []int { return c.shape() }

// Wavelengths returns the coordinates of the last axis, or nil, and whether the file has them in another order.
func (c *Cube) Wavelengths() (axis []float64, reordered bool) {
	return slices.Clone(c.wavelengths), c.reordered
}

// Names returns a name for each axis.
func (c *Cube) Names() []string {
	band := "band"
	if c.wavelengths != nil {
		band = "wavelength"
	}
	if c.library {
		return []string{"spectrum", band}
	}
	return []string{"line", "sample", band}[:len(c.shape())]
}

// Describe says how the values are stored and read.
func (c *Cube) Describe() string {
	text := fmt.Sprintf("%s in %s, %s", c.element, filepath.Base(c.file.Name()), strings.ToUpper(c.Interleave))
	if bad := len(slices.DeleteFunc(slices.Clone(c.BadBands), func(bad bool) bool { return !bad })); bad > 0 {
		text += fmt.Sprintf(", %d of %d bands skipped as bad", bad, c.bands)
	}
	if !math.IsNaN(c.noData) {
		text += fmt.Sprintf(", %g for no data", c.noData)
	}
	if c.gain != nil {
		text += ", gains and offsets applied"
	}
	return text
}

// Read fills values from a row-major position on.
func (c *Cube) Read(values []float64, at int) error {
	storage := npy.Header{Type: c.element, Offset: c.offset}
	return c.eachPiece(values, at, func(p *piece, part []float64, at int) error {
		rest := p.values
		for _, r := range p.runs {
			if err := storage.ReadAt(c.file, rest[:r.count], r.start); err != nil {
				return err
			}
			rest = rest[r.count:]
		}
		for k, place := range p.places {
			part[place] = p.values[k]
		}
		c.interpret(part, at%c.bands)
		return nil
	})
}

// Write fails.
func (*Cube) Write([]float64, int) error { return errors.ErrUnsupported }

// interpret turns stored numbers into values. The first is in the given band.
func (c *Cube) interpret(values []float64, band int) {
	// The header's no-data value is decimal, so it is rounded as the data were.
	lo, hi := c.noData, c.noData
	if c.element.Kind == 'f' && c.element.Size == 4 {
		lo = float64(float32(max(min(lo, math.MaxFloat32), -math.MaxFloat32)))
		hi = lo
	}
	if size := math.Abs(lo); size > hugeNoData && size <= math.MaxFloat64 {
		lo, hi = lo-sixDigits*size, hi+sixDigits*size
	}
	for i, v := range values {
		switch {
		case v >= lo && v <= hi, math.IsNaN(v), c.BadBands != nil && c.BadBands[band]:
			values[i] = c.Absent
		case c.gain != nil:
			values[i] = float64(c.gain[band]*v) + c.bias[band]
		}
		band++
		if band == c.bands {
			band = 0
		}
	}
}

// A no-data value past hugeNoData in size, such as -3.40282e+38, is matched to the six digits that are often printed.
const hugeNoData, sixDigits = 1e30, 1e-5

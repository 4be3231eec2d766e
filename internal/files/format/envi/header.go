// Package envi reads and writes ENVI images, spectral cubes and spectral libraries: a file of raw numbers, and a
// text header (.hdr) beside it.
//
// Whatever the file's interleave, a cube is presented as a row-major array of lines × samples × bands, with the bands
// in order of wavelength. An image of one band is lines × samples, and a library is spectra × bands.
//
//  1. The header's text is cut into entries (entries.go), from which its meaning is taken (header.go).
//  2. Any range of the array is mapped to runs of the data file (layout.go).
//  3. Those runs are read (read.go) or written (write.go), by several goroutines at once if need be.
package envi

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
)

// Header is what an ENVI header says besides the values and their axes.
type Header struct {
	// Interleave is "bsq", "bil" or "bip".
	Interleave string
	// BadBands is nil, or marks the bands that the bad band list rejects, in the order of the grid's last axis.
	BadBands []bool
	// ScaleFactor is the reflectance scale factor, or 0. It is not applied to the values.
	ScaleFactor float64

	lines, samples, bands int
	library               bool
	element               npy.Type
	offset                int64
	noData                float64 // NaN if there is none

	wavelengths []float64 // in the grid's order, or nil
	order       []int     // the file's number for each of the grid's bands
	reordered   bool
	gain, bias  []float64 // in the grid's order, or nil
	entries     entries
}

// elementTypes holds the real types of "data type".
var elementTypes = map[int]npy.Type{
	1: {Kind: 'u', Size: 1}, 2: {Kind: 'i', Size: 2}, 3: {Kind: 'i', Size: 4}, 4: {Kind: 'f', Size: 4},
	5: {Kind: 'f', Size: 8}, 12: {Kind: 'u', Size: 2}, 13: {Kind: 'u', Size: 4}, 14: {Kind: 'i', Size: 8},
	15: {Kind: 'u', Size: 8},
}

var interleaves = []string{"bsq", "bil", "bip"}

// parseStorage reads what locates the values in the data file. It allocates nothing of their size.
func parseStorage(e entries) (*Header, error) {
	var faults []error
	whole := func(key string, least, most, fallback int) int {
		value, err := e.integer(key, least, most, fallback)
		faults = append(faults, err)
		return value
	}
	h := &Header{
		lines:   whole("lines", 1, grid.MaxAxis, required),
		samples: whole("samples", 1, grid.MaxAxis, required),
		bands:   whole("bands", 1, grid.MaxAxis, required),
		offset:  int64(whole("header offset", 0, math.MaxInt/2, 0)),
		library: strings.Contains(strings.ToLower(e.text("file type")), "spectral library"),
		entries: e,

		Interleave: strings.ToLower(e.text("interleave")),
	}
	dataType, compressed := whole("data type", 1, 15, required), whole("file compression", 0, 1, 0)
	element, known := elementTypes[dataType]
	h.element, h.element.BigEndian = element, whole("byte order", 0, 1, 0) == 1
	if h.Interleave == "" && h.bands == 1 {
		h.Interleave = "bsq"
	}
	switch err := errors.Join(faults...); {
	case err != nil:
		return nil, err
	case !known:
		return nil, fmt.Errorf("data type %d is not a real number type; 1 to 5 and 12 to 15 are", dataType)
	case !slices.Contains(interleaves, h.Interleave):
		return nil, fmt.Errorf("the interleave is %q; it must be bsq, bil or bip", h.Interleave)
	case compressed == 1:
		return nil, errors.New("the data file is compressed; gunzip it, and remove the line \"file compression\"")
	case strings.ContainsAny(e.text("major frame offsets")+e.text("minor frame offsets"), "123456789"):
		return nil, errors.New("frame offsets are not supported; save the cube again without them")
	case h.library && h.bands != 1:
		return nil, fmt.Errorf("a spectral library has one band, and this has %d", h.bands)
	}
	if h.library { // whose samples are the wavelengths
		h.samples, h.bands, h.Interleave = 1, h.samples, "bip"
	}
	return h, nil
}

// parseBands reads what gives the values their meaning.
func (h *Header) parseBands() error {
	var faults []error
	perBand := func(key string) []float64 {
		values, err := h.entries.numbers(key, h.bands)
		if err == nil && slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v - v) }) {
			err = fmt.Errorf("%q has a value that is not finite", key)
		}
		faults = append(faults, err)
		return values
	}
	single := func(key string, fallback float64) float64 {
		values, err := h.entries.numbers(key, 1)
		faults = append(faults, err)
		return append(values, fallback)[0]
	}
	wavelengths, good := perBand("wavelength"), perBand("bbl")
	gain, bias := perBand("data gain values"), perBand("data offset values")
	h.noData, h.ScaleFactor = single("data ignore value", math.NaN()), single("reflectance scale factor", 0)
	if err := errors.Join(faults...); err != nil {
		return err
	}
	h.order = inFileOrder(h.bands)
	if slices.ContainsFunc(wavelengths, func(w float64) bool { return w != wavelengths[0] }) {
		h.wavelengths, h.order, h.reordered = grid.Order(wavelengths)
	}
	if gain != nil || bias != nil {
		h.gain, h.bias = h.inGridOrder(gain, 1), h.inGridOrder(bias, 0)
	}
	if slices.Contains(good, 0) {
		for _, flag := range h.inGridOrder(good, 1) {
			h.BadBands = append(h.BadBands, flag == 0)
		}
	}
	return nil
}

// Reordered reports whether the file has the bands in another order than the grid.
func (h *Header) Reordered() bool { return !slices.IsSorted(h.order) }

func inFileOrder(bands int) []int {
	order := make([]int, bands)
	for b := range order {
		order[b] = b
	}
	return order
}

// inGridOrder reorders a list with a value for each band, or repeats a fallback if there is no list.
func (h *Header) inGridOrder(list []float64, fallback float64) []float64 {
	ordered := slices.Repeat([]float64{fallback}, h.bands)
	for b := range list {
		ordered[b] = list[h.order[b]]
	}
	return ordered
}

func (h *Header) shape() []int {
	switch {
	case h.library:
		return []int{h.lines, h.bands}
	case h.bands == 1:
		return []int{h.lines, h.samples}
	}
	return []int{h.lines, h.samples, h.bands}
}

func (h *Header) size() int { return grid.Size([]int{h.lines, h.samples, h.bands}) }

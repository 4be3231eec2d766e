// Package npy reads and writes NumPy's .npy format, versions 1 to 3: the header (header.go),
// the element types and their conversion to float64 (types.go), and the data (data.go).
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

// maxHeader is the longest header accepted, in bytes. A real array's takes about 128.
const maxHeader = 1 << 16

// Header describes an array.
type Header struct {
	Type    Type
	Fortran bool // the first index runs fastest
	Shape   []int
	Offset  int64 // where the data start in the file; set by ReadHeader
}

// Len returns the number of elements, saturating at math.MaxInt.
func (h Header) Len() int { return grid.Size(h.Shape) }

// CheckSize refuses a file, of the given size with its header, that is too short for the array.
func (h Header) CheckSize(size int64) error {
	need := float64(h.Type.Size)
	for _, n := range h.Shape {
		need *= float64(n)
	}
	if have := float64(size - h.Offset); have < need {
		return fmt.Errorf("the file is truncated: its header claims a %s array of %s (%s), and %s of data follow",
			grid.FormatShape(h.Shape), h.Type, memory.Format(need), memory.Format(max(have, 0)))
	}
	return nil
}

var errShortHeader = errors.New("the file is truncated inside its .npy header")

// ReadHeader reads up to the first byte of data.
func ReadHeader(r io.Reader) (Header, error) {
	var start [12]byte
	if err := readHeaderPart(r, start[:10]); err != nil {
		return Header{}, err
	}
	if string(start[:6]) != Magic {
		return Header{}, errors.New("this is not a .npy file")
	}
	offset := 10
	switch start[6] {
	case 1:
	case 2, 3:
		offset = 12
	default:
		return Header{}, fmt.Errorf(".npy version %d.%d is unknown; versions 1 to 3 are supported", start[6], start[7])
	}
	if err := readHeaderPart(r, start[10:offset]); err != nil {
		return Header{}, err
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxHeader {
		return Header{}, fmt.Errorf("the .npy header claims %d bytes, and the limit is %d", length, maxHeader)
	}
	text := make([]byte, length)
	if err := readHeaderPart(r, text); err != nil {
		return Header{}, err
	}
	if bytes.HasSuffix(text, []byte("\r")) { // its line feed has become two bytes, as have all in the data
		return Header{}, errors.New("the .npy file was damaged by a conversion of line endings; copy it as binary")
	}
	h, err := parseDictionary(string(text))
	h.Offset = int64(offset) + int64(length)
	return h, err
}

func readHeaderPart(r io.Reader, part []byte) error {
	_, err := io.ReadFull(r, part)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errShortHeader
	}
	return err
}

// parseDictionary reads {'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }.
func parseDictionary(text string) (h Header, err error) {
	text = strings.ReplaceAll(strings.Join(strings.Fields(text), ""), `"`, "'")
	damaged := func(key string) error { return fmt.Errorf("the .npy header has no valid %q", key) }
	entry := func(key, open, end string) (string, bool) {
		_, rest, found := strings.Cut(text, "'"+key+"':"+open)
		value, _, closed := strings.Cut(rest, end)
		return value, found && closed
	}
	if strings.Contains(text, "'descr':[") {
		return h, unsupported("a structured (record) array")
	}
	descr, ok := entry("descr", "'", "'")
	if !ok {
		return h, damaged("descr")
	}
	// The shape of an array of text is returned with the error.
	var typeErr error
	h.Type, typeErr = parseType(descr)
	if typeErr != nil && !h.Type.isText() {
		return h, typeErr
	}
	h.Fortran = strings.Contains(text, "'fortran_order':True")
	if !h.Fortran && !strings.Contains(text, "'fortran_order':False") {
		return h, damaged("fortran_order")
	}
	shape, ok := entry("shape", "(", ")")
	if !ok {
		return h, damaged("shape")
	}
	for field := range strings.FieldsFuncSeq(shape, func(c rune) bool { return c == ',' }) {
		n, err := strconv.ParseUint(strings.TrimSuffix(field, "L"), 10, 64) // Python 2 wrote 3L
		if err != nil || n > math.MaxInt {
			return h, damaged("shape")
		}
		h.Shape = append(h.Shape, int(n))
	}
	return h, typeErr
}

// Bytes returns the header as a version 1 file starts, padded to a multiple of 64 bytes.
func (h Header) Bytes() []byte {
	shape := strings.ReplaceAll(grid.FormatShape(h.Shape), "x", ", ")
	if len(h.Shape) == 1 {
		shape += ","
	}
	order := "False"
	if h.Fortran {
		order = "True"
	}
	out := fmt.Appendf(nil, "%s\x01\x00\x00\x00{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }",
		Magic, h.Type.descr(), order, shape)
	out = append(append(out, bytes.Repeat([]byte{' '}, 63-len(out)%64)...), '\n')
	binary.LittleEndian.PutUint16(out[8:], uint16(len(out)-10))
	return out
}

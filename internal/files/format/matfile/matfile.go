// Package matfile reads the real, full arrays of MATLAB's level 5 files (save -v6 and -v7).
package matfile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

const headerSize = 128

// Types of data elements.
const (
	typeMatrix     = 14
	typeCompressed = 15
)

// storedTypes maps an element's type to how its numbers are stored, which may be narrower than the array's class.
var storedTypes = map[uint32]npy.Type{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1},
	3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4},
	7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8},
}

var classes = []string{
	"unknown", "cell", "struct", "object", "char", "sparse", "double", "single",
	"int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "function", "object",
}

const (
	classSparse, classDouble, classUint64, classOpaque = 5, 6, 15, 17

	flagComplex = 0x800
)

var errTruncated = errors.New("the .mat file is truncated or damaged")

// Is reports whether a file with these first bytes is MATLAB's, of level 5.
func Is(head []byte) bool {
	if bytes.HasPrefix(head, []byte("MATLAB 5.0 MAT-file")) {
		return true
	}
	return len(head) >= headerSize && (string(head[124:128]) == "\x00\x01IM" || string(head[124:128]) == "\x01\x00MI")
}

// Variable is an array in a file. Its first index runs fastest.
type Variable struct {
	Name, Class string
	Shape       []int
	Fault       error // why it cannot be read, such as being a cell array

	element    *io.SectionReader
	compressed bool
	order      binary.ByteOrder
}

// List reads the header of every variable.
func List(file *io.SectionReader) ([]*Variable, error) {
	var header [headerSize]byte
	if _, err := file.ReadAt(header[:], 0); err != nil {
		return nil, fmt.Errorf("%w: it has %d bytes, and its header takes %d", errTruncated, file.Size(), headerSize)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if header[126] == 'M' {
		order = binary.BigEndian
	}
	var variables []*Variable
	for offset := int64(headerSize); offset < file.Size(); {
		var tag [8]byte
		if _, err := file.ReadAt(tag[:], offset); err != nil {
			return nil, fmt.Errorf("%w at byte %d", errTruncated, offset)
		}
		kind, size := order.Uint32(tag[:]), int64(order.Uint32(tag[4:]))
		if left := file.Size() - offset - 8; size > left {
			return nil, fmt.Errorf("%w: the variable at byte %d claims %s, and %s follow",
				errTruncated, offset, memory.Format(float64(size)), memory.Format(float64(left)))
		}
		v := &Variable{
			element: io.NewSectionReader(file, offset+8, size), compressed: kind == typeCompressed, order: order,
		}
		if kind != typeMatrix && !v.compressed {
			return nil, fmt.Errorf("%w: there is no variable at byte %d", errTruncated, offset)
		}
		_, _, v.Fault = v.Open()
		if v.Fault != nil && v.Name == "" && !errors.As(v.Fault, new(*npy.UnsupportedError)) {
			return nil, v.Fault
		}
		if v.Name != "" { // MATLAB keeps the insides of objects in a nameless variable
			variables = append(variables, v)
		}
		offset += 8 + size
	}
	return variables, nil
}

// Open reads the variable's header, and returns a reader at its first
// number, with the type that the numbers are stored in.
func (v *Variable) Open() (io.Reader, npy.Type, error) {
	in := &elements{r: bufio.NewReader(io.NewSectionReader(v.element, 0, v.element.Size())), order: v.order}
	most := float64(v.element.Size())
	if v.compressed {
		in.r, in.err = zlib.NewReader(in.r)
		if in.err == nil {
			in.tag()
		}
		most *= 1040 // the most that deflate expands
	}
	flags := in.word(in.small())
	class := flags & 0xff
	if class > classOpaque {
		class = 0
	}
	v.Shape, v.Class = nil, classes[class]
	if class != classOpaque {
		for dims := in.small(); len(dims) >= 4; dims = dims[4:] {
			v.Shape = append(v.Shape, int(in.word(dims)&0x7fffffff))
		}
	}
	v.Name = string(in.small())
	switch {
	case in.err != nil:
		return nil, npy.Type{}, errTruncated
	case class == classSparse:
		return nil, npy.Type{}, &npy.UnsupportedError{What: "a sparse matrix, which full() would convert"}
	case class < classDouble || class > classUint64:
		return nil, npy.Type{}, &npy.UnsupportedError{What: "a MATLAB " + v.Class + " array"}
	case flags&flagComplex != 0:
		return nil, npy.Type{}, &npy.UnsupportedError{What: "a complex array"}
	}
	kind, size, _ := in.tag()
	t, known := storedTypes[kind]
	t.BigEndian = v.order == binary.ByteOrder(binary.BigEndian)
	need := float64(grid.Size(v.Shape)) * float64(t.Size)
	if in.err != nil || !known || need != float64(size) || need > most {
		return nil, t, fmt.Errorf("%w: a %s array needs %s, and the variable holds at most %s",
			errTruncated, grid.FormatShape(v.Shape), memory.Format(need), memory.Format(min(float64(size), most)))
	}
	return in.r, t, nil
}

// Finish reads the padding after a variable's numbers, which verifies the checksum of a compressed one.
func Finish(r io.Reader) error {
	if _, err := io.CopyN(io.Discard, r, 16); errors.Is(err, zlib.ErrChecksum) {
		return fmt.Errorf("%w: %w", errTruncated, err)
	}
	return nil
}

// elements reads tagged data, and keeps the first error.
type elements struct {
	r     io.Reader
	order binary.ByteOrder
	err   error
}

func (e *elements) read(n int) []byte {
	data := make([]byte, n)
	if e.err == nil {
		_, e.err = io.ReadFull(e.r, data)
	}
	return data
}

func (e *elements) word(data []byte) uint32 {
	if len(data) < 4 {
		e.err = errTruncated
		return 0
	}
	return e.order.Uint32(data)
}

// tag returns an element's type and size, and its size with padding. Up to 4 bytes of data may share the tag's 8.
func (e *elements) tag() (kind, size, padded uint32) {
	kind = e.word(e.read(4))
	if kind>>16 != 0 {
		return kind & 0xffff, kind >> 16, 4
	}
	size = e.word(e.read(4))
	return kind, size, (size + 7) &^ 7
}

// small reads an element of a variable's header.
func (e *elements) small() []byte {
	_, size, padded := e.tag()
	if size > padded || size > 4096 {
		e.err = errTruncated
		return nil
	}
	return e.read(int(padded))[:size]
}

package meshio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// A binary STL file is a header, a count, and for each triangle a normal, three corners and two spare bytes.
const (
	stlHeaderBytes   = 80
	stlTriangleBytes = 50
	stlPeek          = 512 // bytes that tell binary from text
)

// ReadSTL reads an ASCII or binary STL file, and joins the corners that coincide. It ignores normals.
func ReadSTL(r io.Reader) (*Mesh, error) {
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(stlPeek)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	w := welder{numbers: map[[3]float64]int{}}
	if isBinarySTL(start) {
		err = w.readBinary(buffered)
	} else {
		err = w.readText(newLineReader(buffered))
	}
	if err != nil {
		return nil, err
	}
	if len(w.mesh.Triangles) == 0 {
		return nil, errors.New(`there are no triangles; an STL file is binary, or lists them as "vertex x y z"`)
	}
	return &w.mesh, nil
}

// isBinarySTL does not trust the word "solid", with which many binary headers start too. A count below 2²⁴
// ends in a zero byte, which text holds only in UTF-16, after a byte-order mark.
func isBinarySTL(start []byte) bool {
	utf16 := bytes.HasPrefix(start, []byte{0xff, 0xfe}) || bytes.HasPrefix(start, []byte{0xfe, 0xff})
	return !utf16 && len(start) > stlHeaderBytes && bytes.IndexByte(start[stlHeaderBytes:], 0) >= 0
}

type welder struct {
	mesh    Mesh
	numbers map[[3]float64]int
}

func (w *welder) vertex(p [3]float64) int {
	number, known := w.numbers[p]
	if !known {
		number = len(w.mesh.Vertices)
		w.numbers[p], w.mesh.Vertices = number, append(w.mesh.Vertices, p)
	}
	return number
}

// readBinary takes a count of 0, which programs that stream their output leave, to mean all that follows.
func (w *welder) readBinary(r io.Reader) error {
	var header [stlHeaderBytes + 4]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return fmt.Errorf("the binary STL header is cut short: %w", err)
	}
	count := int64(binary.LittleEndian.Uint32(header[stlHeaderBytes:]))
	var record [stlTriangleBytes]byte
	for k := int64(1); k <= count || count == 0; k++ {
		switch _, err := io.ReadFull(r, record[:]); {
		case count == 0 && errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			return fmt.Errorf("the binary STL file ends in triangle %d of %d", k, count)
		case err != nil:
			return err
		}
		var triangle [3]int
		for c := range triangle {
			var p [3]float64
			for a := range p {
				p[a] = float64(math.Float32frombits(binary.LittleEndian.Uint32(record[12*(c+1)+4*a:])))
				if math.IsNaN(p[a]) || math.IsInf(p[a], 0) {
					return fmt.Errorf("triangle %d: %v is not a finite coordinate", k, p[a])
				}
			}
			triangle[c] = w.vertex(p)
		}
		w.mesh.Triangles = append(w.mesh.Triangles, triangle)
	}
	return nil
}

// readText reads any number of solids. Keywords may have any case, and a facet may share its line with others.
func (w *welder) readText(lines *lineReader) error {
	var corners []int
	for lines.next() {
		for k, field := range lines.fields {
			word := strings.ToLower(field)
			if k == 0 && (word == "solid" || word == "endsolid") &&
				!strings.Contains(strings.ToLower(strings.Join(lines.fields, " ")), " outer loop ") {
				break // the rest is a name
			}
			switch {
			case word == "vertex":
				corners = append(corners, w.vertex(lines.point(k+1)))
			case word == "endloop" && len(corners) < 3:
				lines.fail("a facet needs 3 vertices, and this has %d", len(corners))
			case word == "endloop":
				w.mesh.addPolygon(corners)
				corners = corners[:0]
			}
		}
	}
	if len(corners) > 0 {
		lines.fail("the file ends inside a facet")
	}
	return lines.err
}

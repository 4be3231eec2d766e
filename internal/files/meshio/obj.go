package meshio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// ReadOBJ reads the vertices and faces of a Wavefront OBJ file, and cuts polygons into
// triangles. It skips normals, textures, colours and groups. A missing z is 0.
func ReadOBJ(r io.Reader) (*Mesh, error) {
	type face struct {
		line    int
		corners []int
	}
	var faces []face // a face may precede its vertices
	m, lines := &Mesh{}, newLineReader(r)
	for lines.nextStatement() {
		switch lines.fields[0] {
		case "v":
			if len(lines.fields) == 3 {
				lines.fields = append(lines.fields, "0")
			}
			m.Vertices = append(m.Vertices, lines.point(1))
		case "f":
			faces = append(faces, face{lines.number, lines.objCorners(len(m.Vertices))})
		}
	}
	if lines.err != nil {
		return nil, lines.err
	}
	if len(m.Vertices) == 0 {
		return nil, errors.New(`there are no vertices; an OBJ file lists them as "v x y z"`)
	}
	for _, f := range faces {
		if last := slices.Max(f.corners); last >= len(m.Vertices) {
			return nil, fmt.Errorf("line %d: the face uses vertex %d, and there are %d",
				f.line, last+1, len(m.Vertices))
		}
		m.addPolygon(f.corners)
	}
	return m, nil
}

// nextStatement moves to the next OBJ statement: it drops comments and joins lines that end in a backslash.
func (l *lineReader) nextStatement() bool {
	var statement []string
	for l.next() {
		continued := false
		for k, field := range l.fields {
			field, _, comment := strings.Cut(field, "#")
			if k == len(l.fields)-1 && !comment {
				field, continued = strings.CutSuffix(field, `\`)
			}
			if field != "" {
				statement = append(statement, field)
			}
			if comment {
				break
			}
		}
		// A Windows path in a name may end in a backslash too.
		if len(statement) > 0 && (!continued || (statement[0] != "v" && statement[0] != "f")) {
			break
		}
	}
	l.fields = statement
	return len(statement) > 0 && l.err == nil
}

// objCorners returns a face's vertices, counted from 0. Negative numbers count back from the last vertex read.
func (l *lineReader) objCorners(vertices int) []int {
	if len(l.fields) < 4 {
		l.fail("a face needs 3 vertices, and this has %d", len(l.fields)-1)
	}
	var corners []int
	for _, field := range l.fields[1:] {
		text, _, _ := strings.Cut(field, "/")
		number, err := strconv.Atoi(text)
		if number < 0 {
			number += vertices + 1
		}
		if err != nil || number < 1 {
			l.fail("%.40q does not name a vertex; they are numbered from 1", field)
		}
		corners = append(corners, number-1)
	}
	return corners
}

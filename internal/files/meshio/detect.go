package meshio

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"slices"
	"strings"
)

// firstStatements returns the words of the first lines of UTF-8 that are neither empty nor comments.
func firstStatements(text []byte, most int) [][]string {
	const longest = 200 // bytes of a line that are looked at
	var statements [][]string
	for line := range bytes.Lines(text) {
		words := strings.Fields(string(line[:min(len(line), longest)]))
		if len(words) > 0 && words[0][0] != '#' {
			statements = append(statements, words)
		}
		if len(statements) == most {
			break
		}
	}
	return statements
}

// IsGmsh reports UTF-8 that starts with one of Gmsh's sections.
func IsGmsh(text []byte) bool {
	statements := firstStatements(text, 1)
	sections := []string{"$MeshFormat", "$Comments", "$Nodes", "$NOD"}
	return statements != nil && slices.Contains(sections, statements[0][0])
}

var binaryGmshStart = regexp.MustCompile(`^\$MeshFormat\s+(\S+) +1 +(\d+)\r?\n`)

// IsBinaryGmsh goes by the first bytes of a file.
func IsBinaryGmsh(head []byte) bool { return binaryGmshStart.Match(head) }

// IsOBJ reports UTF-8 whose first lines start with OBJ's keywords, a vertex among them. A table's header
// may start with v or f too, but its rows do not.
func IsOBJ(text []byte) bool {
	const tried = 200
	keywords := strings.Fields("v vt vn vp f l p o g s mg mtllib usemtl cstype deg curv surf parm end")
	statements := firstStatements(text, tried)
	known, vertices := 0, 0
	for i, words := range statements {
		continued := i > 0 && strings.HasSuffix(statements[i-1][len(statements[i-1])-1], `\`)
		if slices.Contains(keywords, words[0]) || continued {
			known++
		}
		if words[0] == "v" && len(words) > 1 && strings.ContainsAny(words[1], `0123456789\`) ||
			words[0] == "f" && i > 0 {
			vertices++
		}
	}
	return vertices > 0 && 3*known > 2*len(statements)
}

var textSTLStart = regexp.MustCompile(`(?is)^\s*(solid\b.*|#.*)?\bfacet\b.*\bouter\s+loop\b`)

// IsTextSTL reports UTF-8 with a facet near its start.
func IsTextSTL(text []byte) bool {
	const searched = 1 << 10
	return textSTLStart.Match(text[:min(len(text), searched)])
}

// IsBinarySTL goes by the first bytes of a file and by its size, since the format has no mark. The size must
// fit the count of triangles, unless the header speaks for STL: then reading tells what is wrong.
func IsBinarySTL(head []byte, size int64) bool {
	const start = stlHeaderBytes + 4
	if len(head) < start || !isBinarySTL(head[:min(len(head), stlPeek)]) {
		return false
	}
	count, room := int64(binary.LittleEndian.Uint32(head[stlHeaderBytes:])), size-start
	if count > 0 && room/stlTriangleBytes == count || count == 0 && room > 0 && room%stlTriangleBytes == 0 {
		return true
	}
	header := bytes.ToLower(head[:stlHeaderBytes])
	return bytes.HasPrefix(header, []byte("solid")) || bytes.Contains(header, []byte("stl"))
}

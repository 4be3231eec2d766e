package meshio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A binary Gmsh file keeps the names of its sections, the tags of its views and, in version 2,
// the numbers of nodes and elements as lines of text. The rest is 32-bit integers, doubles and,
// in version 4.1, counts and tags of the size that the header gives.

// gmshNodes is the number of nodes of each type of element. A binary file does not repeat it.
var gmshNodes = map[int]int{
	15: 1,                                                                 // a point
	1:  2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11, // lines
	2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21, // triangles
	3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36, 39: 12, 40: 16, 41: 20, // quadrangles
	4: 4, 11: 10, 29: 20, 30: 35, 31: 56, // tetrahedra
	5: 8, 12: 27, 17: 20, 92: 64, 93: 125, // hexahedra
	6: 6, 13: 18, 18: 15, 7: 5, 14: 14, 19: 13, // prisms and pyramids
}

// binaryGmsh reads like lineReader: the first error sticks, and after it numbers read as 0.
type binaryGmsh struct {
	data, rest []byte
	order      binary.ByteOrder
	sizeBytes  int
	mesh       *gmshMesh
	err        error
}

// ReadBinaryGmsh is ReadGmsh for a file that IsBinaryGmsh reports.
func ReadBinaryGmsh(data []byte) (*Mesh, error) {
	start := binaryGmshStart.FindSubmatch(data)
	if start == nil {
		return nil, errors.New("this is not a binary Gmsh file")
	}
	g := &binaryGmsh{data: data, rest: data[len(start[0]):], order: binary.LittleEndian}
	g.mesh = newGmshMesh(g.fail)
	g.format(string(start[1]), string(start[2]))
	for g.err == nil && len(bytes.TrimSpace(g.rest)) > 0 {
		name, isSection := strings.CutPrefix(g.line(), "$")
		switch {
		case !isSection:
			g.fail("a section should start here")
		case name == "Nodes":
			g.nodes()
		case name == "ParametricNodes":
			g.parametricNodes()
		case name == "Elements":
			g.elements()
		case name == "NodeData", name == "ElementNodeData":
			g.values(name)
		default:
			g.skipTo("$End" + name)
		}
		g.expect("$End" + name)
	}
	if g.err != nil {
		return nil, g.err
	}
	return g.mesh.finish()
}

func (g *binaryGmsh) fail(format string, args ...any) {
	if g.err == nil {
		g.err = fmt.Errorf("byte %d: %s", len(g.data)-len(g.rest), fmt.Sprintf(format, args...))
	}
}

// format tells the byte order from the integer 1 that follows the version.
func (g *binaryGmsh) format(version, size string) {
	g.mesh.setVersion(version)
	g.sizeBytes, _ = strconv.Atoi(size)
	if g.sizeBytes != 8 && (g.sizeBytes != 4 || !g.mesh.blocks) {
		g.fail("numbers of %.10s bytes are not supported", size)
	}
	if bytes.HasPrefix(g.rest, []byte{0, 0, 0, 1}) {
		g.order = binary.BigEndian
	}
	if g.integer() != 1 {
		g.fail("the mark of the byte order is damaged")
	}
	g.expect("$EndMeshFormat")
}

// take returns the next bytes, which are at most 8.
func (g *binaryGmsh) take(n int) []byte {
	if n > len(g.rest) {
		g.fail("the file is truncated")
	}
	if g.err != nil {
		return make([]byte, 8)
	}
	taken := g.rest[:n]
	g.rest = g.rest[n:]
	return taken
}

func (g *binaryGmsh) integer() int { return int(int32(g.order.Uint32(g.take(4)))) }

func (g *binaryGmsh) double() float64 { return math.Float64frombits(g.order.Uint64(g.take(8))) }

// size reads a count or a tag.
func (g *binaryGmsh) size() int {
	if !g.mesh.blocks || g.sizeBytes == 4 {
		return g.integer()
	}
	return int(g.order.Uint64(g.take(8)))
}

// line returns the next line of text that is not empty.
func (g *binaryGmsh) line() string {
	line, rest, _ := bytes.Cut(bytes.TrimLeft(g.rest, "\r\n"), []byte{'\n'})
	if len(line) == 0 {
		g.fail("the file is truncated")
	}
	g.rest = rest
	return string(bytes.TrimSpace(line))
}

func (g *binaryGmsh) countOnLine() int {
	line := g.line()
	n, err := strconv.Atoi(line)
	if err != nil || n < 0 {
		g.fail("%.40q is not a count or an index", line)
	}
	return n
}

func (g *binaryGmsh) expect(end string) {
	if g.line() != end {
		g.fail("expected %.40s; the section is not as long as its header says", end)
	}
}

func (g *binaryGmsh) skipTo(end string) {
	at := bytes.Index(g.rest, []byte(end))
	if at < 0 {
		g.fail("the file is truncated before %.40s", end)
		return
	}
	g.rest = g.rest[at:]
}

// repeat stops at the first error, so a damaged count costs no more than the file's length.
func (g *binaryGmsh) repeat(n int, read func()) {
	for ; n > 0 && g.err == nil; n-- {
		read()
	}
}

func (g *binaryGmsh) point() (p [3]float64) {
	for a := range p {
		p[a] = g.double()
		if math.IsNaN(p[a]) || math.IsInf(p[a], 0) {
			g.fail("%v is not a finite coordinate", p[a])
		}
	}
	return p
}

// eachBlock reads the blocks of version 4.1. Each has its entity's dimension and tag, one more integer and a count.
func (g *binaryGmsh) eachBlock(read func(dims, detail, n int)) {
	blocks := g.size()
	g.repeat(3, func() { g.size() }) // the total, and the least and greatest tag
	g.repeat(blocks, func() {
		dims, _, detail := g.integer(), g.integer(), g.integer()
		read(dims, detail, g.size())
	})
}

func (g *binaryGmsh) nodes() {
	if !g.mesh.blocks {
		g.repeat(g.countOnLine(), func() { g.mesh.addNode(g.integer(), g.point()) })
		return
	}
	g.eachBlock(func(dims, parametric, n int) {
		var tags []int
		g.repeat(n, func() { tags = append(tags, g.size()) })
		for _, tag := range tags {
			g.mesh.addNode(tag, g.point())
			g.repeat(dims*parametric, func() { g.double() })
		}
	})
}

// parametricNodes is for version 2. A node also has its entity, and its place on that if it is a curve or a surface.
func (g *binaryGmsh) parametricNodes() {
	g.repeat(g.countOnLine(), func() {
		g.mesh.addNode(g.integer(), g.point())
		if dims, _ := g.integer(), g.integer(); dims < 3 {
			g.repeat(dims, func() { g.double() })
		}
	})
}

func (g *binaryGmsh) elements() {
	if g.mesh.blocks {
		g.eachBlock(func(_, kind, n int) { g.repeat(n, func() { g.element(kind, 0) }) })
		return
	}
	for left := g.countOnLine(); left > 0 && g.err == nil; {
		kind, n, tags := g.integer(), g.integer(), g.integer()
		g.repeat(n, func() { g.element(kind, tags) })
		left -= n
	}
}

// element reads its own tag, so many others, and its nodes.
func (g *binaryGmsh) element(kind, otherTags int) {
	tag := g.size()
	g.repeat(otherTags, func() { g.integer() })
	if gmshNodes[kind] == 0 {
		g.fail("elements of type %d are not supported in a binary file; save it as ASCII", kind)
	}
	g.mesh.addElement(tag, kind, func(int) int { return g.size() })
	g.repeat(gmshNodes[kind]-gmshCorners[kind], func() { g.size() })
}

func (g *binaryGmsh) values(section string) {
	var names []string
	var tags []int
	g.repeat(g.countOnLine(), func() { names = append(names, strings.Trim(g.line(), `"`)) })
	g.repeat(g.countOnLine(), func() { g.line() }) // the real tags
	g.repeat(g.countOnLine(), func() { tags = append(tags, g.countOnLine()) })
	view := g.mesh.view(section, append(names, "")[0], tags)
	if view == nil {
		g.skipTo("$End" + section)
		return
	}
	g.repeat(tags[2], func() {
		tag := g.integer()
		if section == "NodeData" {
			view.add(g.mesh.find(tag), g.double())
			return
		}
		var values []float64
		g.repeat(g.integer(), func() { values = append(values, g.double()) })
		g.mesh.addCorners(view, tag, values)
	})
}

package meshio

import (
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// gmshCorners maps the triangle and quadrangle element types, of orders 1 to 5, to their corners.
var gmshCorners = map[int]int{
	2: 3, 9: 3, 20: 3, 21: 3, 22: 3, 23: 3, 24: 3, 25: 3,
	3: 4, 10: 4, 16: 4, 36: 4, 37: 4, 38: 4, 39: 4, 40: 4, 41: 4,
}

type gmshReader struct {
	*lineReader
	mesh   Mesh
	blocks bool // version 4.1 groups nodes and elements by entity
	vertex map[int]int
	seen   map[[4]int]bool
}

// ReadGmsh reads the nodes, triangles and quadrangles of an ASCII Gmsh file of
// version 2 or 4.1, and its first scalar $NodeData. Curved elements keep their corners.
func ReadGmsh(r io.Reader) (*Mesh, error) {
	g := &gmshReader{lineReader: newLineReader(r), vertex: map[int]int{}, seen: map[[4]int]bool{}}
	sections := map[string]func(){
		"MeshFormat": g.format, "Nodes": g.nodes, "ParametricNodes": g.nodes, "Elements": g.elements,
		"NodeData": g.nodeData,
	}
	for g.next() {
		name, isSection := strings.CutPrefix(g.fields[0], "$")
		if !isSection {
			continue
		}
		read := sections[name]
		if read != nil {
			read()
		}
		for g.require("$End"+name) && g.fields[0] != "$End"+name {
			if read != nil && name != "NodeData" {
				g.fail("expected $End%s; the section is longer than its header says", name)
			}
		}
	}
	if g.err != nil {
		return nil, g.err
	}
	if len(g.mesh.Vertices) == 0 {
		return nil, errors.New("there are no nodes; a Gmsh file lists them under $Nodes")
	}
	return &g.mesh, nil
}

func (g *gmshReader) format() {
	g.require("the version")
	version := g.field(0)
	g.blocks = version == "4.1"
	if !g.blocks && version != "2" && !strings.HasPrefix(version, "2.") {
		g.fail("Gmsh format %.10q is not supported; save as version 2.2 or 4.1", version)
	}
	if g.count(1) != 0 {
		g.fail("the Gmsh file is binary; save it as ASCII")
	}
}

// each calls read on each of the next n lines.
func (g *gmshReader) each(n int, what string, read func()) {
	for ; n > 0 && g.require("the last "+what); n-- {
		read()
	}
}

func (g *gmshReader) nodes() {
	g.require("the number of nodes")
	if g.mesh.Values != nil {
		g.fail("$Nodes comes after $NodeData")
	}
	if !g.blocks {
		g.each(g.count(0), "node", func() { g.addNode(g.count(0), g.point(1)) })
		return
	}
	g.each(g.count(0), "block of nodes", func() {
		var tags []int
		for n := g.count(3); len(tags) < n && g.require("the last node tag"); {
			for k := range g.fields {
				tags = append(tags, g.count(k))
			}
		}
		for _, tag := range tags {
			g.require("the last node")
			g.addNode(tag, g.point(0))
		}
	})
}

func (g *gmshReader) addNode(tag int, p [3]float64) {
	if _, taken := g.vertex[tag]; taken {
		g.fail("node %d is defined twice", tag)
	}
	g.vertex[tag] = len(g.mesh.Vertices)
	g.mesh.Vertices = append(g.mesh.Vertices, p)
}

func (g *gmshReader) elements() {
	g.require("the number of elements")
	if !g.blocks {
		g.each(g.count(0), "element", func() { g.addElement(g.count(1), 3+g.count(2)) })
		return
	}
	g.each(g.count(0), "block of elements", func() {
		kind := g.count(2)
		g.each(g.count(3), "element", func() { g.addElement(kind, 1) })
	})
}

// addElement reads the nodes from field first on. Version 2 repeats an element for each of its physical groups.
func (g *gmshReader) addElement(kind, first int) {
	corners := [4]int{-1, -1, -1, -1}
	n := gmshCorners[kind]
	for k := range n {
		corners[k] = g.node(first + k)
	}
	if n > 0 && g.err == nil && !g.seen[corners] {
		g.seen[corners] = true
		g.mesh.addPolygon(corners[:n])
	}
}

func (g *gmshReader) node(field int) int {
	vertex, known := g.vertex[g.count(field)]
	if !known {
		g.fail("node %d is not under $Nodes", g.count(field))
	}
	return vertex
}

func (g *gmshReader) nodeData() {
	for range 2 { // the string tags, then the real ones
		g.require("the tags of $NodeData")
		g.each(g.count(0), "tag", func() {})
	}
	g.require("the integer tags of $NodeData")
	var tags []int // time step, components, nodes
	g.each(g.count(0), "tag", func() { tags = append(tags, g.count(0)) })
	if g.mesh.Values != nil || len(tags) < 3 || tags[1] != 1 {
		return
	}
	g.mesh.Values = slices.Repeat([]float64{math.NaN()}, len(g.mesh.Vertices))
	g.each(tags[2], "value", func() {
		vertex := g.node(0)
		value, err := strconv.ParseFloat(g.field(1), 64)
		if err != nil {
			g.fail("%.40q is not a number", g.field(1))
		}
		if g.err == nil {
			g.mesh.Values[vertex] = value
		}
	})
}

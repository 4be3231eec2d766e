package meshio

import (
	"io"
	"strconv"
	"strings"
)

type gmshReader struct {
	*lineReader
	mesh *gmshMesh
}

// ReadGmsh reads the nodes, triangles and quadrangles of an ASCII Gmsh file of version 2 or 4.1,
// and its scalar $NodeData and $ElementNodeData. Curved elements keep their corners.
func ReadGmsh(r io.Reader) (*Mesh, error) {
	g := &gmshReader{lineReader: newLineReader(r)}
	g.mesh = newGmshMesh(g.fail)
	sections := map[string]func(){
		"MeshFormat": g.format, "Nodes": g.nodes, "ParametricNodes": g.nodes, "Elements": g.elements,
		"NOD": func() { g.mesh.setVersion("1") },
	}
	for g.next() {
		name, isSection := strings.CutPrefix(g.fields[0], "$")
		if !isSection {
			continue
		}
		read := sections[name]
		if read != nil {
			read()
		} else if name == "NodeData" || name == "ElementNodeData" {
			g.data(name)
		}
		for g.require("$End"+name) && g.fields[0] != "$End"+name {
			if read != nil {
				g.fail("expected $End%s; the section is longer than its header says", name)
			}
		}
	}
	if g.err != nil {
		return nil, g.err
	}
	return g.mesh.finish()
}

func (g *gmshReader) format() {
	g.require("the version")
	g.mesh.setVersion(g.field(0))
	if g.count(1) != 0 {
		g.fail("the Gmsh file says that it is binary, but it has been saved as text")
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
	if !g.mesh.blocks {
		g.each(g.count(0), "node", func() { g.mesh.addNode(g.count(0), g.point(1)) })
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
			g.mesh.addNode(tag, g.point(0))
		}
	})
}

func (g *gmshReader) elements() {
	g.require("the number of elements")
	if !g.mesh.blocks {
		g.each(g.count(0), "element", func() { g.element(g.count(1), 3+g.count(2)) })
		return
	}
	g.each(g.count(0), "block of elements", func() {
		kind := g.count(2)
		g.each(g.count(3), "element", func() { g.element(kind, 1) })
	})
}

// element reads a line that has its nodes from field first on.
func (g *gmshReader) element(kind, first int) {
	g.mesh.addElement(g.count(0), kind, func(corner int) int { return g.count(first + corner) })
}

func (g *gmshReader) data(section string) {
	name := ""
	g.require("the tags of $" + section)
	g.each(g.count(0), "tag", func() {
		if name == "" {
			name = strings.Trim(strings.Join(g.fields, " "), `"`)
		}
	})
	g.require("the real tags of $" + section)
	g.each(g.count(0), "tag", func() {})
	g.require("the integer tags of $" + section)
	var tags []int
	g.each(g.count(0), "tag", func() { tags = append(tags, g.count(0)) })
	view := g.mesh.view(section, name, tags)
	if view == nil {
		return
	}
	g.each(tags[2], "value", func() {
		if section == "NodeData" {
			view.add(g.mesh.find(g.count(0)), g.value(1))
			return
		}
		var values []float64
		for k := 0; k < g.count(1) && g.err == nil; k++ {
			values = append(values, g.value(2+k))
		}
		g.mesh.addCorners(view, g.count(0), values)
	})
}

func (g *gmshReader) value(field int) float64 {
	value, err := strconv.ParseFloat(g.field(field), 64)
	if err != nil {
		g.fail("%.40q is not a number", g.field(field))
	}
	return value
}

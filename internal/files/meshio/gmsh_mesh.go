package meshio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// gmshCorners maps the triangle and quadrangle element types, of orders 1 to 5, to their corners.
var gmshCorners = map[int]int{
	2: 3, 9: 3, 20: 3, 21: 3, 22: 3, 23: 3, 24: 3, 25: 3,
	3: 4, 10: 4, 16: 4, 36: 4, 37: 4, 38: 4, 39: 4, 40: 4, 41: 4,
}

// gmshMesh collects what the text and the binary form of a Gmsh file both hold.
type gmshMesh struct {
	Mesh
	fail     func(format string, args ...any) // reports a fault, with its place
	blocks   bool                             // version 4.1 groups nodes and elements by entity
	vertex   map[int]int                      // by a node's tag
	elements map[int][4]int                   // the corners of faces, by their tag; −1 for none
	seen     map[[4]int]bool
	views    map[gmshViewKey]*gmshView
}

// A view may come in several sections, one for each partition of the mesh.
type gmshViewKey struct {
	section, name string
	step          int
}

// gmshView averages the values that a vertex is given, one for each element around it.
type gmshView struct {
	*View
	counts []int
	scale  float64 // the largest value so far, by which rounding is judged
}

func newGmshMesh(fail func(format string, args ...any)) *gmshMesh {
	return &gmshMesh{
		fail: fail, vertex: map[int]int{}, elements: map[int][4]int{},
		seen: map[[4]int]bool{}, views: map[gmshViewKey]*gmshView{},
	}
}

func (g *gmshMesh) setVersion(version string) {
	g.blocks = version == "4.1"
	if !g.blocks && version != "2" && !strings.HasPrefix(version, "2.") {
		g.fail("Gmsh format %.10q is not supported; save as version 2.2 or 4.1", version)
	}
}

func (g *gmshMesh) addNode(tag int, p [3]float64) {
	if _, taken := g.vertex[tag]; taken {
		g.fail("node %d is defined twice", tag)
	}
	if len(g.Views) > 0 {
		g.fail("$Nodes comes after %s", g.Views[0].Section)
	}
	g.vertex[tag] = len(g.Vertices)
	g.Vertices = append(g.Vertices, p)
}

// find returns the vertex of a node's tag, or −1.
func (g *gmshMesh) find(tag int) int {
	vertex, known := g.vertex[tag]
	if !known {
		g.fail("node %d is not under $Nodes", tag)
		return -1
	}
	return vertex
}

// addElement keeps faces, and calls node for the tag of each corner. Version 2 repeats an element
// for each of its physical groups.
func (g *gmshMesh) addElement(tag, kind int, node func(corner int) int) {
	corners, n := [4]int{-1, -1, -1, -1}, gmshCorners[kind]
	for k := range n {
		corners[k] = g.find(node(k))
	}
	if n == 0 || slices.Contains(corners[:n], -1) {
		return
	}
	g.elements[tag] = corners
	if !g.seen[corners] {
		g.seen[corners] = true
		g.addPolygon(corners[:n])
	}
}

// view returns where the values of a section go, or nil if it has more than one number a node.
// The tags are the time step, the number of components and the number of entries.
func (g *gmshMesh) view(section, name string, tags []int) *gmshView {
	const mostViews = 100 // each takes room for every vertex, however few it names
	if len(tags) < 3 || tags[1] != 1 {
		return nil
	}
	key := gmshViewKey{section, name, tags[0]}
	if g.views[key] == nil && len(g.Views) < mostViews {
		if tags[0] > 0 {
			name = fmt.Sprintf("%s, step %d", name, tags[0])
		}
		view := &View{Name: name, Section: "$" + section, Values: slices.Repeat([]float64{math.NaN()}, len(g.Vertices))}
		g.views[key], g.Views = &gmshView{View: view, counts: make([]int, len(g.Vertices))}, append(g.Views, view)
	}
	return g.views[key]
}

func (v *gmshView) add(vertex int, value float64) {
	const rounding = 1e-9
	if vertex < 0 || vertex >= len(v.counts) {
		return // the fault has been reported
	}
	v.counts[vertex]++
	mean := &v.Values[vertex]
	if v.counts[vertex] == 1 {
		*mean = value
	}
	if value == *mean {
		return
	}
	if jump := math.Abs(value - *mean); jump > rounding*max(math.Abs(value), v.scale) {
		v.Jump = max(v.Jump, jump)
	}
	*mean += (value - *mean) / float64(v.counts[vertex])
}

// addCorners takes an element's values, of which those at the corners come first. It skips all but faces.
func (g *gmshMesh) addCorners(view *gmshView, element int, values []float64) {
	corners, isFace := g.elements[element]
	if !isFace {
		return
	}
	for _, value := range values {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			view.scale = max(view.scale, math.Abs(value))
		}
	}
	for k, vertex := range corners {
		if vertex >= 0 && k >= len(values) {
			g.fail("element %d has %d values, too few for its corners", element, len(values))
		} else if vertex >= 0 {
			view.add(vertex, values[k])
		}
	}
}

func (g *gmshMesh) finish() (*Mesh, error) {
	if len(g.Vertices) == 0 {
		return nil, errors.New("there are no nodes; a Gmsh file lists them under $Nodes")
	}
	return &g.Mesh, nil
}

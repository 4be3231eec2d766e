package gridfile

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"example.org/fenchel/internal/grid"
)

// A cube file has two lines of comment; the number of atoms, the origin and perhaps the number of values
// at each node; for each axis the number of nodes and the step as a vector; a line for each atom; and the
// values, with z running fastest. A negative number of atoms announces a list of orbitals after them, each
// with a value at every node. A negative number of nodes means ångströms in place of bohrs.

type cubeHeader struct {
	box
	comments       [2]string
	atoms, perNode int
	angstroms      bool
}

// longestCubeHeader bounds the text that is searched for the first six lines.
const longestCubeHeader = 4 << 10

// IsCube reports the six lines that start a cube file. A table of four columns could have their
// shape, so the steps must lie along the axes, or else the comments must name the format.
func IsCube(text []byte) bool {
	h := readCubeHeader(newCursor(text[:min(len(text), longestCubeHeader)]))
	if h == nil || len(parseNumbers([]byte(h.comments[1]))) == 4 {
		return false
	}
	comments := strings.ToUpper(h.comments[0] + h.comments[1])
	return h.isUpright() || strings.Contains(comments, "OUTER LOOP") || strings.Contains(comments, "CUBE FILE")
}

// readCubeHeader returns nil if there is none. It passes over empty lines, though the comments may be such.
func readCubeHeader(c *cursor) *cubeHeader {
	const mostComments = 8
	h := &cubeHeader{perNode: 1}
	var first []float64
	for comments := 0; first == nil; comments++ {
		if !c.next() || comments > mostComments {
			return nil
		}
		numbers := parseNumbers(c.line)
		if comments >= 2 && (len(numbers) == 4 || len(numbers) == 5) {
			first = numbers
		} else if len(c.line) > 0 {
			h.comments = [2]string{h.comments[1], string(c.line)}
		}
	}
	if !isCount(first[0]) || len(first) == 5 && (!isCount(first[4]) || first[4] < 1) {
		return nil
	}
	h.atoms, h.origin = int(first[0]), first[1:4]
	if len(first) == 5 {
		h.perNode = int(first[4])
	}
	for range 3 {
		c.nextFilled()
		axis := parseNumbers(c.line)
		if len(axis) != 4 || !isCount(axis[0]) || axis[0] == 0 {
			return nil
		}
		h.shape, h.steps = append(h.shape, int(math.Abs(axis[0]))), append(h.steps, axis[1:])
		h.angstroms = h.angstroms || axis[0] < 0
	}
	return h
}

// ReadCube returns a grid for each value that the nodes have, and for each cube where several follow one another.
func ReadCube(text []byte) ([]*Grid, error) {
	var grids []*Grid
	for c := newCursor(text); len(bytes.TrimSpace(c.rest)) > 0; {
		end := *c
		h := readCubeHeader(c)
		if h == nil {
			end.nextFilled()
			return nil, end.errorf("%.40q follows the last value, so the header's sizes or the data are wrong",
				end.line)
		}
		more, err := h.read(c)
		if err != nil {
			return nil, err
		}
		grids = append(grids, more...)
	}
	return grids, nil
}

func (h *cubeHeader) read(c *cursor) ([]*Grid, error) {
	if !h.isUpright() {
		return nil, errSkewed
	}
	for range max(h.atoms, -h.atoms) {
		// An atom has its number, its charge and its position. PLUMED leaves out the charge.
		if !c.nextFilled() {
			return nil, c.errorf("the file is truncated among its atoms")
		}
		if n := len(parseNumbers(c.line)); n != 4 && n != 5 {
			return nil, c.errorf("%.40q should be an atom", c.line)
		}
	}
	orbitals, err := h.readOrbitals(c)
	if err != nil {
		return nil, err
	}
	values, err := c.numbers(grid.Size(append([]int{h.perNode}, h.shape...)))
	if err != nil {
		return nil, err
	}
	grids, axes := make([]*Grid, h.perNode), h.axes()
	for k := range grids {
		g := &Grid{Axes: axes, Values: values, Note: "coordinates as written, which should be bohrs"}
		if h.angstroms {
			g.Note = "coordinates as written, which should be ångströms"
		}
		if strings.HasPrefix(h.comments[0], "PLUMED") {
			g.Warning = "PLUMED moves the middle of its grid to 0 in a cube file, and may rescale it, so these are " +
				"not the collective variables themselves; DUMPGRID keeps those"
		}
		if orbitals != nil {
			g.Title = fmt.Sprint("orbital ", orbitals[k])
		}
		if h.perNode > 1 {
			g.Values = make([]float64, len(values)/h.perNode)
			for node := range g.Values {
				g.Values[node] = values[node*h.perNode+k]
			}
		}
		grids[k] = g
	}
	return grids, nil
}

func (h *cubeHeader) readOrbitals(c *cursor) ([]float64, error) {
	if h.atoms >= 0 {
		return nil, nil
	}
	count, err := c.numbers(1)
	if err != nil {
		return nil, err
	}
	if !isCount(count[0]) || count[0] < 1 {
		return nil, c.errorf("%g should be the number of orbitals", count[0])
	}
	h.perNode = int(count[0])
	return c.numbers(h.perNode)
}

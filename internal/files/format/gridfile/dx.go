package gridfile

import (
	"bytes"
	"regexp"
	"slices"

	"example.org/fenchel/internal/grid"
)

// Colvars, APBS and VMD write a grid in OpenDX's format as the lines "object 1 class gridpositions counts …",
// "origin …", "delta …" for each axis and "object 3 class array … data follows", and then the values,
// with the last axis running fastest.

var dxStart = regexp.MustCompile(`^object\s+\S+\s+class\s+gridpositions\s+counts\s`)

// IsDX reports a regular grid in OpenDX's format.
func IsDX(text []byte) bool {
	c := newCursor(text)
	return c.nextStatement() && dxStart.Match(c.line)
}

func (c *cursor) nextStatement() bool {
	for c.nextFilled() {
		if c.line[0] != '#' {
			return true
		}
	}
	return false
}

// ReadDX returns a grid for each array.
func ReadDX(text []byte) ([]*Grid, error) {
	var grids []*Grid
	var b box
	c := newCursor(text)
	for c.nextStatement() {
		word := bytes.Fields(c.line)[0]
		switch start := dxStart.Find(c.line); {
		case start != nil:
			b = box{}
			for _, n := range parseNumbers(c.line[len(start):]) {
				if !isCount(n) || n < 1 {
					return nil, c.errorf("%g is no number of nodes", n)
				}
				b.shape = append(b.shape, int(n))
			}
		case string(word) == "origin":
			b.origin = parseNumbers(c.line[len(word):])
		case string(word) == "delta":
			b.steps = append(b.steps, parseNumbers(c.line[len(word):]))
		case bytes.HasSuffix(c.line, []byte("follows")):
			g, err := b.readDXArray(c)
			if err != nil {
				return nil, err
			}
			grids = append(grids, g)
		case len(parseNumbers(word)) > 0:
			return nil, c.errorf("there are more numbers than nodes; only one value a node is supported")
		}
	}
	if grids == nil {
		return nil, c.errorf("the file is truncated before its data, or keeps them elsewhere")
	}
	return grids, nil
}

func (b *box) readDXArray(c *cursor) (*Grid, error) {
	dims := len(b.shape)
	misfit := func(step []float64) bool { return len(step) != dims }
	switch {
	case dims < 1 || dims > grid.MaxDims:
		return nil, c.errorf("the grid has %d dimensions; 1 to %d are supported", dims, grid.MaxDims)
	case len(b.origin) != dims || len(b.steps) != dims || slices.ContainsFunc(b.steps, misfit):
		return nil, c.errorf("an origin and %d lines of delta, each with %d numbers, should come first", dims, dims)
	case !b.isUpright():
		return nil, errSkewed
	}
	values, err := c.numbers(grid.Size(b.shape))
	if err != nil {
		return nil, err
	}
	return &Grid{Axes: b.axes(), Values: values, Note: "coordinates as written"}, nil
}

// Package gridfile reads the text formats of molecular simulation that state their own grid:
// Gaussian cube files (cube.go), OpenDX (dx.go) and GROMACS's XPM matrices (xpm.go).
// Each takes UTF-8 whose lines end with \n, perhaps after \r.
package gridfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// Grid is one data set of a file.
type Grid struct {
	Title   string
	Axes    [][]float64
	Values  []float64 // row-major
	Names   []string  // of the axes and the value; nil or empty if the file has none
	Note    string    // how it was read
	Warning string
}

// cursor moves through a text.
type cursor struct {
	text, rest []byte
	line       []byte // the last that was read, without blanks around it
	offset     int    // of that line, or of the last fault
}

func newCursor(text []byte) *cursor { return &cursor{text: text, rest: text} }

// next reads a line, and reports whether there was one.
func (c *cursor) next() bool {
	if len(c.rest) == 0 {
		c.line = nil
		return false
	}
	c.offset = len(c.text) - len(c.rest)
	c.line, c.rest, _ = bytes.Cut(c.rest, []byte{'\n'})
	c.line = bytes.TrimSpace(c.line)
	return true
}

// nextFilled passes over empty lines.
func (c *cursor) nextFilled() bool {
	for c.next() {
		if len(c.line) > 0 {
			return true
		}
	}
	return false
}

func (c *cursor) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", 1+bytes.Count(c.text[:c.offset], []byte{'\n'}), fmt.Errorf(format, args...))
}

// numbers reads the next n, wherever the lines break. A file that is too short for them is refused first.
func (c *cursor) numbers(n int) ([]float64, error) {
	if n > len(c.rest) {
		return nil, c.errorf("the file is truncated: %d numbers should follow, and %s do",
			n, memory.Format(float64(len(c.rest))))
	}
	if err := memory.Check("the grid with its text", 16*float64(n)+float64(len(c.text))); err != nil {
		return nil, err
	}
	values := memory.Floats(n)
	rest, err := sheet.ScanNumbers(values, c.rest)
	c.rest, c.offset = rest, min(len(c.text)-len(rest), len(c.text)-1)
	if err != nil {
		return nil, c.errorf("%w", err)
	}
	return values, nil
}

// parseNumbers returns nil unless the text is numbers and nothing else.
func parseNumbers(text []byte) []float64 {
	values := make([]float64, len(bytes.Fields(text)))
	if rest, err := sheet.ScanNumbers(values, text); err != nil || len(bytes.TrimSpace(rest)) > 0 {
		return nil
	}
	return values
}

func isCount(v float64) bool { return v == math.Trunc(v) && math.Abs(v) <= math.MaxInt32 }

// box is a grid given by its first node, and by the number of nodes and the step along each axis.
type box struct {
	origin []float64
	shape  []int
	steps  [][]float64 // a vector for each axis
}

// isUpright reports that each axis runs along its own coordinate.
func (b *box) isUpright() bool {
	const rounding = 1e-9
	for a, step := range b.steps {
		for k, component := range step {
			if step[a] == 0 || k != a && !(math.Abs(component) <= rounding*math.Abs(step[a])) {
				return false
			}
		}
	}
	return true
}

var errSkewed = errors.New("its cell is skewed or turned, and only grids along x, y and z are supported; " +
	"save the values alone as .npy, and work in the cell's own coordinates")

// axes is called once the values have been read, so that the shape is known to be real.
func (b *box) axes() [][]float64 {
	var axes [][]float64
	for a, n := range b.shape {
		axes = append(axes, grid.Linspace(b.origin[a], b.origin[a]+float64(n-1)*b.steps[a][a], n))
	}
	return axes
}

package gridfile

import (
	"bytes"
	"fmt"
	"regexp"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// GROMACS writes a matrix as an XPM picture. Its strings are the sizes, a colour for each level, and
// the rows of pixels, from the last y down. Comments hold the rest: the labels, each level's value
// beside its colour, and the axes, as the pixels' centres or as their edges.

var (
	xpmMark    = []byte("/* XPM */")
	xpmComment = regexp.MustCompile(`^/\*\s*([a-z-]+):\s*"?(.*?)"?\s*\*/`)
	xpmLevel   = regexp.MustCompile(`/\*\s*"(.*)"\s*\*/`)
)

// IsXPM reports a picture in XPM format.
func IsXPM(text []byte) bool {
	c := newCursor(text)
	return c.nextStatement() && bytes.HasPrefix(c.line, xpmMark)
}

type xpmReader struct {
	*cursor
	labels map[string]string
	ticks  map[string][]float64
}

// ReadXPM returns each matrix of a file.
func ReadXPM(text []byte) ([]*Grid, error) {
	var grids []*Grid
	c := newCursor(text)
	for len(grids) == 0 || bytes.Contains(c.rest, xpmMark) {
		g, err := (&xpmReader{c, map[string]string{}, map[string][]float64{}}).matrix()
		if err != nil {
			return nil, err
		}
		grids = append(grids, g)
	}
	if bytes.IndexByte(c.rest, '"') >= 0 {
		return nil, c.errorf("more rows follow than the sizes say")
	}
	return grids, nil
}

// nextString moves to the next line that starts with a string, and takes in the comments on the way.
func (x *xpmReader) nextString(what string) ([]byte, error) {
	for x.nextFilled() {
		if x.line[0] == '"' {
			if text, _, closed := bytes.Cut(x.line[1:], []byte{'"'}); closed {
				return text, nil
			}
			break
		}
		if comment := xpmComment.FindSubmatch(x.line); comment != nil {
			key := string(comment[1])
			x.labels[key] = string(comment[2])
			if key == "x-axis" || key == "y-axis" { // a long one goes on over several comments
				x.ticks[key] = append(x.ticks[key], parseNumbers(comment[2])...)
			}
		}
	}
	return nil, x.errorf("the file is truncated or damaged where %s should be", what)
}

func (x *xpmReader) matrix() (*Grid, error) {
	text, err := x.nextString("the sizes")
	if err != nil {
		return nil, err
	}
	var width, height, levels, letters int
	_, err = fmt.Sscan(string(text), &width, &height, &levels, &letters)
	if err != nil || min(width, height, levels, letters) < 1 {
		return nil, x.errorf("%.40q should be the width, the height, the levels and the letters of a pixel", text)
	}
	if grid.Size([]int{width, height, letters}) > len(x.rest) {
		return nil, x.errorf("the file is truncated: it is too short for %dx%d pixels", width, height)
	}
	if err := memory.Check("the matrix", 8*float64(width)*float64(height)); err != nil {
		return nil, err
	}
	valueOf, err := x.levels(levels, letters)
	if err != nil {
		return nil, err
	}
	g := &Grid{Values: memory.Floats(width * height), Note: fmt.Sprintf("values rounded to %d levels", levels)}
	for j := height - 1; j >= 0; j-- {
		row, err := x.nextString("a row")
		if err != nil {
			return nil, err
		}
		if len(row) != width*letters {
			return nil, x.errorf("the row has %d letters, and needs %d", len(row), width*letters)
		}
		for i := range width {
			pixel := row[i*letters:][:letters]
			v, known := valueOf[string(pixel)]
			if !known {
				return nil, x.errorf("pixel %d, %q, is none of the levels", i+1, pixel)
			}
			g.Values[i*height+j] = v
		}
	}
	g.Title, g.Names = x.labels["title"], []string{x.labels["x-label"], x.labels["y-label"], x.labels["legend"]}
	for a, n := range []int{width, height} {
		axis, err := x.axis(grid.AxisName(a)+"-axis", n)
		if err != nil {
			return nil, err
		}
		g.Axes = append(g.Axes, axis)
	}
	return g, nil
}

func (x *xpmReader) levels(levels, letters int) (map[string]float64, error) {
	valueOf := map[string]float64{}
	for range levels {
		colour, err := x.nextString("a level")
		if err != nil {
			return nil, err
		}
		label := xpmLevel.FindSubmatch(x.line[len(colour)+2:])
		if label == nil || len(colour) < letters {
			return nil, x.errorf("the colour has no value beside it, so this is a picture and no matrix of GROMACS")
		}
		value := parseNumbers(label[1])
		if len(value) != 1 {
			return nil, x.errorf("the level %.40q is not a number", label[1])
		}
		valueOf[string(colour[:letters])] = value[0]
	}
	return valueOf, nil
}

func (x *xpmReader) axis(name string, pixels int) ([]float64, error) {
	ticks := x.ticks[name]
	switch _, given := x.labels[name]; {
	case !given:
		return grid.Linspace(0, float64(pixels-1), pixels), nil
	case len(ticks) == pixels+1:
		for i := range pixels {
			ticks[i] = (ticks[i] + ticks[i+1]) / 2
		}
	case len(ticks) != pixels:
		return nil, fmt.Errorf("the %s has %d numbers for %d pixels", name, len(ticks), pixels)
	}
	return ticks[:pixels], nil
}

// Package plot draws figures as PNG, SVG or PDF from a plain description.
//
// It uses the canvases of gonum/plot and lays out its own axes: the library's root package
// parses twelve fonts when a program starts, and its heat maps draw a polygon for each node.
//
// Figure.Write takes these steps:
//
//  1. The panels are placed on a page (figure.go), which is a canvas of the format (surface.go, pdf.go).
//  2. Each panel finds its ranges and ticks (axis.go), and draws its frame, legend and colour bar (view.go, text.go).
//  3. Its layers are drawn: curves and points (lines.go), grids (heat.go), meshes and coloured points (mesh.go) and
//     solids (solid.go), in the colours of color.go.
//
// Package figures, beside this one, describes each command's picture.
package plot

import (
	"errors"
	"fmt"
	"io"
)

// Format is a file format.
type Format string

// The formats that Figure.Write knows.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// Figure is a table of panels, filled row by row.
type Figure struct {
	Title   string
	Panels  []Panel
	Columns int // 0 picks up to three
}

// Panel is one pair of axes with its layers, drawn in order. Labelled layers get a legend.
type Panel struct {
	Title       string
	X, Y        Axis
	EqualAspect bool // a unit is as long on X as on Y, unless one side would be over 4 times the other
	Layers      []Layer
}

// Axis describes one direction of a panel. Values that a log axis cannot show are left out.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64 // used if Min < Max; otherwise the axis fits the data
}

// Layer is one of Line, Points, Segments, Heat, Outline, Scatter, Triangles and Solid.
type Layer interface {
	// measure checks the layer and adds its coordinates to the extents.
	measure(x, y *extent) error
	// render adds the layer's marks, legend entries and colour bar to the view.
	render(v *view)
}

// Write draws the figure.
func (f Figure) Write(w io.Writer, format Format) error {
	if len(f.Panels) == 0 {
		return errors.New("plot: the figure has no panels")
	}
	if _, err := typeface(); err != nil {
		return err
	}
	views := make([]*view, len(f.Panels))
	var cell margins
	var areaHeight float64
	for i, panel := range f.Panels {
		v, err := newView(panel)
		if err != nil {
			return fmt.Errorf("plot: panel %d: %w", i+1, err)
		}
		views[i], cell, areaHeight = v, cell.union(v.margins()), max(areaHeight, v.height)
	}
	columns := f.columns()
	rows := (len(views) + columns - 1) / columns
	lefts := make([]float64, columns+1)
	for column := range columns {
		var width float64
		for i := column; i < len(views); i += columns {
			width = max(width, cell.left+max(views[i].width, areaWidth*2/3)+views[i].margins().right)
		}
		lefts[column+1] = lefts[column] + width
	}
	cellHeight := cell.bottom + areaHeight + cell.top
	width, height := lefts[columns], float64(rows)*cellHeight
	if f.Title != "" {
		height += 24
	}
	s, err := newSurface(format, width, height)
	if err != nil {
		return err
	}
	drawText(s, shorten(f.Title, 12, width-8), point{width / 2, height - 18}, textStyle{size: 12, align: 0.5})
	for i, v := range views {
		top := float64(rows-i/columns)*cellHeight - cell.top
		v.draw(s, point{lefts[i%columns] + cell.left, top - v.height})
	}
	return s.writeTo(w)
}

func (f Figure) columns() int {
	switch n := len(f.Panels); {
	case f.Columns > 0:
		return min(f.Columns, n)
	case n == 4:
		return 2
	default:
		return min(n, 3)
	}
}

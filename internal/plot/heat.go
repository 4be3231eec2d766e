package plot

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sort"
)

// Heat colours the cells round the nodes of a grid. The axes are monotone, in either direction.
// Only one node for each pixel is read, so the cost does not grow with the grid.
type Heat struct {
	X, Y   []float64
	Values []float64              // Values[i*len(Y)+j] belongs to (X[i], Y[j])
	At     func(i, j int) float64 // used if Values is nil
	Scale  Scale
}

// Outline draws the border between the cells of a grid that are inside a region and the others.
type Outline struct {
	X, Y   []float64
	Inside func(i, j int) bool
	Label  string
	Color  Color // Auto is Red
}

func (h Heat) measure(x, y *extent) error {
	if (h.Values != nil || h.At == nil) && len(h.Values) != len(h.X)*len(h.Y) {
		return fmt.Errorf("%d values for a %d×%d grid", len(h.Values), len(h.X), len(h.Y))
	}
	x.addTight(h.X)
	y.addTight(h.Y)
	return nil
}

func (h Heat) render(v *view) {
	at := h.At
	if h.Values != nil {
		at = func(i, j int) float64 { return h.Values[i*len(h.Y)+j] }
	}
	values := v.sampleGrid(h.X, h.Y, at)
	v.paint(values, h.Scale.palette(v, values))
}

func (o Outline) measure(x, y *extent) error {
	if o.Inside == nil {
		return errors.New("an outline has no region")
	}
	x.addTight(o.X)
	y.addTight(o.Y)
	return nil
}

func (o Outline) render(v *view) {
	c := v.color(cmp.Or(o.Color, Red))
	v.addLegend(o.Label, lineKey(pen{color: c, width: 1.3}))
	inside := v.sampleGrid(o.X, o.Y, func(i, j int) float64 {
		if o.Inside(i, j) {
			return 1
		}
		return 0
	})
	img := v.addRaster()
	width, height := img.Rect.Dx(), img.Rect.Dy()
	for y := 1; y < height; y++ {
		for x := 1; x < width; x++ {
			k := y*width + x
			if here := inside[k] == 1; here != (inside[k-1] == 1) || here != (inside[k-width] == 1) {
				stampDisk(img, point{float64(x), float64(y)}, 1, c)
			}
		}
	}
}

// sampleGrid returns the value at the node nearest to each pixel, row by row from the top, and NaN off the grid.
func (v *view) sampleGrid(xs, ys []float64, at func(i, j int) float64) []float64 {
	columns := nearestNodes(v.x, xs, int(v.width)*pixelsPerPoint)
	rows := nearestNodes(v.y, ys, int(v.height)*pixelsPerPoint)
	values := v.blankValues()
	for x, i := range columns {
		for y, j := range rows {
			if i >= 0 && j >= 0 {
				values[(len(rows)-1-y)*len(columns)+x] = at(i, j)
			}
		}
	}
	return values
}

// nearestNodes returns the node nearest to each pixel along an axis, or −1 beyond the nodes.
func nearestNodes(a axis, nodes []float64, pixels int) []int {
	n := len(nodes)
	index := func(rank int) int {
		if nodes[0] > nodes[n-1] {
			return n - 1 - rank
		}
		return rank
	}
	position := func(rank int) float64 {
		if t := a.unit(nodes[index(rank)]); !math.IsNaN(t) {
			return t
		}
		return math.Inf(-1) // a negative node on a log axis
	}
	nearest := make([]int, pixels)
	for p := range nearest {
		t := (float64(p) + 0.5) / float64(pixels)
		above := sort.Search(n, func(rank int) bool { return position(rank) >= t })
		switch {
		case n == 1:
			nearest[p] = 0
		case above == 0 || above == n:
			nearest[p] = -1
		case position(above)-t < t-position(above-1):
			nearest[p] = index(above)
		default:
			nearest[p] = index(above - 1)
		}
	}
	return nearest
}

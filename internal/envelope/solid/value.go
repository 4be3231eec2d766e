package solid

import (
	"math"

	"example.org/fenchel/internal/envelope/frame"
	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/geom/regular"
)

// canvas is the output.
type canvas struct {
	*Hull
	out      []float64
	axisList []*frame.Axis
	// noise bounds the gaps that rounded coordinates can excuse.
	noise  float64
	doubts frame.Doubts
}

// newCanvas takes the largest finite |f|.
func newCanvas(h *Hull, out []float64, size float64) *canvas {
	c := &canvas{Hull: h, out: out}
	for a := range h.axes {
		c.axisList = append(c.axisList, &h.axes[a])
		c.noise += size * h.axes[a].WorstJitter()
	}
	return c
}

// draw gives a node its facet's height, unless it is in contact and so keeps its own.
func (c *canvas) draw(cursor *regular.Cursor, node int) {
	facet := c.facets[node]
	for k := range c.mesh.Dims() + 1 {
		if c.mesh.Vertex(facet, k).Rank == node {
			return
		}
	}
	index := c.nodes.Index(node)
	place := c.nodes.Place(&index)
	weights := cursor.Weights(facet, &place)
	value, slack := c.interpolate(facet, &weights)
	gap := c.f[node] - value
	if gap <= slack {
		return
	}
	if gap > slack+c.noise || !c.doubts.Excuse(c.f, node, gap-slack, c.axisList, index[:]) {
		c.out[node] = value
	}
}

// interpolate returns a facet's height at the given weights, and what the rounding of its heights and of
// the arithmetic may have done to that. It starts from the height nearest to zero among those that
// count. Flat facets then come out flat, and a huge height does not disturb nodes where its weight is zero.
func (h *Hull) interpolate(f regular.Facet, weights *predicate.Volumes) (value, slack float64) {
	var heights [len(weights)]float64
	base, largest := math.Inf(1), 0.0
	for k, w := range weights[:h.mesh.Dims()+1] {
		if w > 0 {
			heights[k] = h.mesh.Vertex(f, k).F
			largest = max(largest, math.Abs(heights[k]))
			if math.Abs(heights[k]) < math.Abs(base) {
				base = heights[k]
			}
		}
	}
	shrink, grow := 1.0, 1.0
	if largest > 0x1p900 { // a product with a weight could overflow
		shrink, grow = 0x1p-64, 0x1p64
	}
	base *= shrink
	var sum, size, total float64
	for k, w := range weights[:h.mesh.Dims()+1] {
		term := w * (shrink*heights[k] - base)
		sum, size, total = sum+term, size+math.Abs(term), total+w
	}
	value = max(-largest, min((base+sum/total)*grow, largest))
	return value, (frame.DataRounding*math.Abs(base) + frame.SlopeRounding*size/total) * grow
}

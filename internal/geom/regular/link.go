package regular

import "math/bits"

// smallRim is the largest rim, in faces, that linkEdges takes. Its table grows with the square of that.
const smallRim = 256

// linker is the scratch in which the two new cells at each ridge of a hole's rim find each other.
type linker struct {
	// ridges is a hash table.
	ridges []ridge
	// numbers gives each vertex of the rim, by point, a small number. It is 0 for all others.
	numbers []uint8
	// edges holds the new cell to the left of each directed edge, by the numbers of its ends.
	edges []Facet
}

// ridge is a face of a new cell that has the new point as a vertex. The key is its other vertices.
type ridge struct {
	key  ridgeKey
	when uint32
	face face
}

// ridgeKey holds up to three vertices in descending order, and then zeros.
type ridgeKey struct{ a, b, c int32 }

// link makes the new cells neighbours of each other. Each is given with the slot of the new vertex.
func (h *Hull) link(rim []face) {
	if h.span.dims == 3 && len(rim) <= smallRim {
		h.linkEdges(rim)
		return
	}
	in, n := &h.inserter, int32(h.span.dims+1)
	size := 1 << bits.Len(uint(2*int(n)*len(rim)))
	if len(in.ridges) < size {
		in.ridges = make([]ridge, size)
	}
	for _, side := range rim {
		for slot := range n {
			if slot != side.slot {
				h.linkRidge(in.ridges[:size], h.cells[side.cell].ridgeKey(n, side.slot, slot), face{side.cell, slot})
			}
		}
	}
}

// triangleSlots lists the other slots of a 3-D cell, in an order that turns the same way around each slot.
var triangleSlots = [4][3]uint8{{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}

// linkEdges is link in 3-D, where the rim is a sphere of triangles that all turn the same way. So each edge
// occurs once in each direction, and a plain table finds its twin.
func (h *Hull) linkEdges(rim []face) {
	in, cells := &h.inserter, h.cells
	width := len(rim)/2 + 3 // exceeds the number of vertices, by Euler's formula
	if len(in.edges) < width*width {
		in.edges = make([]Facet, width*width)
	}
	if len(in.numbers) < len(h.points) {
		in.numbers = make([]uint8, cap(h.points))
	}
	edges, numbers := in.edges, in.numbers
	var vertices [smallRim]int32 // by number
	var count uint8
	number := func(vertex int32) int {
		n := numbers[vertex]
		if n == 0 {
			count++
			n, numbers[vertex], vertices[count] = count, count, vertex
		}
		return int(n)
	}
	for _, side := range rim {
		v, slots := &cells[side.cell].vertices, &triangleSlots[side.slot]
		a, b, c := number(v[slots[0]]), number(v[slots[1]]), number(v[slots[2]])
		edges[a*width+b], edges[b*width+c], edges[c*width+a] = side.cell, side.cell, side.cell
	}
	for _, side := range rim {
		cell, slots := &cells[side.cell], &triangleSlots[side.slot]
		v := &cell.vertices
		a, b, c := int(numbers[v[slots[0]]]), int(numbers[v[slots[1]]]), int(numbers[v[slots[2]]])
		cell.across[slots[0]] = edges[c*width+b]
		cell.across[slots[1]] = edges[a*width+c]
		cell.across[slots[2]] = edges[b*width+a]
	}
	for _, vertex := range vertices[1 : count+1] {
		numbers[vertex] = 0
	}
}

// ridgeKey returns the key of the cell's n vertices less those in two slots.
func (c *cell) ridgeKey(n, skip, skipToo int32) (key ridgeKey) {
	for rest := uint(1<<n-1) &^ (1<<skip | 1<<skipToo); rest != 0; rest &= rest - 1 {
		v := c.vertices[bits.TrailingZeros(rest)]
		key.a, v = max(key.a, v), min(key.a, v)
		key.b, v = max(key.b, v), min(key.b, v)
		key.c = max(key.c, v)
	}
	return key
}

// linkRidge enters a face in the table or, if its twin is there already, makes their cells neighbours.
func (h *Hull) linkRidge(table []ridge, key ridgeKey, side face) {
	const mix = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio
	hash := ((uint64(key.a)<<32|uint64(key.b))*mix + uint64(key.c)) * mix
	for k := int(hash >> 33); ; k++ {
		entry := &table[k&(len(table)-1)]
		if entry.when != h.inserter.now {
			*entry = ridge{key, h.inserter.now, side}
			return
		}
		if twin := entry.face; entry.key == key {
			h.cells[side.cell].across[side.slot], h.cells[twin.cell].across[twin.slot] = twin.cell, side.cell
			return
		}
	}
}

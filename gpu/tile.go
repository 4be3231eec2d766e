package gpu

import (
	"iter"

	"example.org/fenchel/internal/backend"
)

const (
	bandNodes = 32 // one invocation's share of a line
	bandGroup = 64 // invocations in a group of the kernels that work on bands

	// maxTileNodes gives a dispatch 131,072 invocations, and keeps it far from any watchdog.
	maxTileNodes = 1 << 22
)

// copyRectangle has a kernel for each size of element.
var copyRectangle = map[int]*kernel{
	4: newKernel("rectangle.comp", alwaysDouble, 1, "WORD uint"),
	8: newKernel("rectangle.comp", alwaysDouble, 1, "WORD uvec2"),
}

// tileNodes is the most nodes in a tile, with each line rounded up to whole bands.
// It leaves room in a block for an aligned start, and for coordinates, which always take 8 bytes.
func (d *device) tileNodes() int {
	const unit = bandNodes * bandGroup
	return max(min((d.limits.BlockBytes-2*d.limits.Alignment)/8, maxTileNodes)/unit, 1) * unit
}

// tile is a set of whole lines: some values of the outer index with every inner
// one, or a single outer index with width inner ones from column on.
type tile struct {
	outer, outers int
	column, width int
	inner         int
}

func (t tile) lines() int { return t.outers * t.width }

// tiles cuts an array's lines into tiles of similar size, of at most limit lines.
func tiles(lines backend.Lines, limit int) iter.Seq[tile] {
	even := func(n, most int) int { return groupsFor(n, groupsFor(n, most)) }
	return func(yield func(tile) bool) {
		outers, width := 1, lines.Inner
		if width <= limit {
			outers = even(lines.Outer, limit/width)
		} else { // whole cache lines, if the limit allows
			width = min(groupsFor(even(width, limit), 32)*32, limit)
		}
		for outer := 0; outer < lines.Outer; outer += outers {
			for column := 0; column < lines.Inner; column += width {
				next := tile{outer, min(outers, lines.Outer-outer), column, min(width, lines.Inner-column), lines.Inner}
				if !yield(next) {
					return
				}
			}
		}
	}
}

// rectangle is rows runs of width elements of an array, stride apart.
type rectangle struct {
	offset, rows, width, stride int
}

// part locates nodes lo to hi of a tile's lines of length n. Only a tile of one outer index takes less than all.
func (t tile) part(n, lo, hi int) rectangle {
	return rectangle{(t.outer*n+lo)*t.inner + t.column, (t.outers-1)*n + hi - lo, t.width, t.inner}
}

func (r rectangle) size() int { return r.rows * r.width }

func (r rectangle) end() int { return r.offset + (r.rows-1)*r.stride + r.width }

func (r rectangle) contiguous() bool { return r.end()-r.offset == r.size() }

// packed is the rectangle's shape without gaps, at an offset.
func (r rectangle) packed(offset int) rectangle { return rectangle{offset, r.rows, r.width, r.width} }

// placement is a rectangle as a shader sees it.
type placement struct {
	view         view
	skip, stride int
}

// reach is the longest range of an array, in elements, that can be bound wherever it starts.
func (d *device) reach() int { return (d.limits.BlockBytes - 2*d.limits.Alignment) / d.real.bytes() }

// place binds a rectangle within reach where it is. The skip is the same for all element types.
func (d *device) place(b *buffer, r rectangle) placement {
	skip := r.offset % (d.limits.Alignment / 4)
	return placement{b.slice(r.offset-skip, r.end()), skip, r.stride}
}

// placeOrPack is place, or for a rectangle beyond reach a packed stand-in in spare, filled if load is set.
func (d *device) placeOrPack(b *buffer, r rectangle, spare **buffer, load bool) placement {
	if r.end()-r.offset <= d.reach() {
		return d.place(b, r)
	}
	d.reserve(spare, b.element, r.size())
	if load {
		d.move(*spare, r.packed(0), b, r)
	}
	return d.place(*spare, r.packed(0))
}

// unpack writes a stand-in back.
func (d *device) unpack(b *buffer, r rectangle, p placement) {
	if p.view.buffer != b {
		d.move(b, r, p.view.buffer, r.packed(0))
	}
}

// move copies between two rectangles of one shape, as many rows at a time as are within reach.
func (d *device) move(dst *buffer, to rectangle, src *buffer, from rectangle) {
	d.meter.countWork(2*to.size()*dst.element.bytes(), 0)
	if to.contiguous() && from.contiguous() {
		d.copy(dst.slice(to.offset, to.end()), src.slice(from.offset, from.end()))
		return
	}
	most := max((d.reach()-to.width)/max(to.stride, from.stride)+1, 1)
	for first := 0; first < to.rows; first += most {
		rows := min(most, to.rows-first)
		a := d.place(dst, rectangle{to.offset + first*to.stride, rows, to.width, to.stride})
		b := d.place(src, rectangle{from.offset + first*from.stride, rows, to.width, from.stride})
		d.dispatch(copyRectangle[dst.element.bytes()], groupsFor(rows*to.width, 8*256), uniforms{
			"rows": rows, "width": to.width,
			"destinationSkip": a.skip, "destinationStride": min(a.stride, d.reach()),
			"sourceSkip": b.skip, "sourceStride": min(b.stride, d.reach()),
		}, a.view, b.view)
	}
}

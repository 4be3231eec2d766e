package gpu

import (
	"math"
	"math/bits"
)

// The kernels that touch the caller's arrays come in two forms: see shaders/runs.glsl.
type runKernels struct{ direct, staged *kernel }

func newRunKernels(file string, steps int, defines ...string) runKernels {
	staged := newKernel(file, deviceReal, steps, append(defines, "STAGED")...)
	return runKernels{newKernel(file, deviceReal, steps, defines...), staged}
}

var (
	findBands   = newRunKernels("bands.comp", 4*bandNodes)
	findBridges = newKernel("bridges.comp", deviceReal, levelsAtOnce*(1+2*(deepestTree+bandBits+1)))
)

// The bits of workspace.flags, as in bands.comp.
const (
	sawAbsent = 1 << iota
	sawBadValue
)

const (
	bridgeWords   = 4   // at most, for a Bridge of hulls.glsl
	bridgeGroup   = 256 // invocations in a group of bridges.comp
	levelsAtOnce  = 7
	bandBits      = 5
	legBits       = 3  // of a LEG in runs.glsl
	deepestTree   = 17 // levels over the bands of a line of maxTileNodes
	narrowestRows = 4  // values side by side that make direct access fill a 32-byte sector
)

// workspace holds the transforms' device memory. It only grows, and a tile bounds each part.
type workspace struct {
	values, masks, bridges, x, slopes *buffer
	flags, ranges, totals             *buffer
	source, result, cap, argmax       *buffer // stand-ins for rectangles beyond reach
	lambda                            float64 // that of the pass under way, if it is a Moreau envelope
	joinedX                           []float64
	narrowX                           []float32
	upper                             bool // of the pass under way
}

// reserve returns the first n elements of a buffer that is kept between calls.
func (d *device) reserve(slot **buffer, e element, n int) view {
	if b := *slot; b == nil || b.length < n || b.id == 0 {
		b.Release()
		*slot = d.alloc(e, n)
	}
	return (*slot).slice(0, n)
}

// hulls describes the lower hulls of one tile, which shaders/hulls.glsl explains.
type hulls struct {
	lines, nodes, bands, depth int
	values, masks, bridges, x  view
	copied                     bool
	skip, lineStep, nodeStep   int // of the values, unless they are copied
}

func (h hulls) items() int { return h.lines * h.bands }

func (h hulls) valueBytes() int { return h.lines * h.nodes * h.values.buffer.element.bytes() }

// treeBytes is the size of the masks and bridges.
func (h hulls) treeBytes() int { return h.items() * 4 * (1 + bridgeWords) }

// dispatch runs a kernel that includes hulls.glsl, with more buffers from binding 4 on.
func (h hulls) dispatch(d *device, k *kernel, groups int, values uniforms, more ...viewer) {
	values["lines"], values["bands"], values["root"] = h.lines, h.bands, 1<<h.depth>>1
	values["copied"], values["valuesSkip"] = h.copied, h.skip
	values["lineStep"], values["nodeStep"] = h.lineStep, h.nodeStep
	values["lambda"] = d.work.lambda
	d.dispatch(k, groups, values, append([]viewer{h.values, h.masks, h.bridges, h.x}, more...)...)
}

// dispatchRuns runs a kernel that includes runs.glsl over an array with lines of length n.
func (h hulls) dispatchRuns(d *device, k runKernels, array placement, width, n int, values uniforms, more ...viewer) {
	values["skip"], values["stride"] = array.skip, min(array.stride, d.reach())
	values["width"], values["lineLength"] = width, n
	values["legBits"] = min(bits.Len(uint(n-1)), legBits)
	form := k.direct
	if width < narrowestRows {
		form = k.staged
	}
	h.dispatch(d, form, groupsFor(h.lines*groupsFor(n, bandNodes), bandGroup), values, more...)
}

// writeX puts coordinates on the device, for the next hulls.
func (d *device) writeX(x []float64) view {
	w := &d.work
	if d.real == float64s {
		v := d.reserve(&w.x, float64s, len(x))
		d.write(v, x)
		return v
	}
	w.narrowX = w.narrowX[:0]
	for _, value := range x {
		w.narrowX = append(w.narrowX, float32(value), float32(value-float64(float32(value))))
	}
	v := d.reserve(&w.x, float32s, 2*len(x))
	d.writeBytes(v, bytesOf(w.narrowX))
	return v
}

// purpose says what hulls are built for.
type purpose int

const (
	forPass      purpose = iota
	forOverwrite         // a pass whose results land on its source
	forSurvey            // which also fills workspace.ranges
)

// buildHulls reads a tile with lines of n nodes.
func (d *device) buildHulls(t tile, n int, x view, source placement, use purpose) hulls {
	w := &d.work
	h := hulls{lines: t.lines(), nodes: n, bands: groupsFor(n, bandNodes), x: x}
	h.depth = bits.Len(uint(h.bands - 1))
	h.values, h.skip, h.lineStep, h.nodeStep = source.view, source.skip, 1, min(source.stride, d.reach())
	if t.width == 1 && t.outers > 1 {
		h.lineStep = n * source.stride
	}
	// Without a copy, the source must last, its lines be evenly spaced, and a pass's reads be coalesced.
	h.copied = use == forOverwrite || t.width > 1 && t.outers > 1 || use == forPass && t.width < narrowestRows
	h.copied = h.copied || w.upper // only the copy holds the negated values
	if h.copied {
		h.values = d.reserve(&w.values, d.real, groupsFor(h.items(), bandGroup)*bandGroup*bandNodes)
		d.meter.countWork(h.valueBytes(), 0)
	}
	h.masks = d.reserve(&w.masks, int32s, h.items())
	h.bridges = d.reserve(&w.bridges, int32s, bridgeWords*h.items())
	ranges := d.reserve(&w.ranges, d.real, 2*h.items())
	values := uniforms{"surveying": use == forSurvey, "upper": w.upper}
	h.dispatchRuns(d, findBands, source, t.width, n, values, source.view, w.flags, ranges)
	d.meter.countWork(h.valueBytes()+h.treeBytes(), 4*bandNodes)

	for level := 0; level < h.depth; level += levelsAtOnce {
		levels := min(h.depth-level, levelsAtOnce)
		subtrees := h.lines * groupsFor(h.bands, 1<<(level+levels))
		groups := groupsFor(subtrees<<(levels-1), bridgeGroup)
		h.dispatch(d, findBridges, groups, uniforms{"firstLevel": level, "levels": levels})
		// On each side, a bridge of level k reads k others, and splits a band at most six times.
		bytes, turns := 0, 0
		for k := level; k < level+levels; k++ {
			eachSide := k*(4*bridgeWords+d.real.bytes()) + 2*(bandBits+1)*d.real.bytes()
			bytes += h.lines * groupsFor(h.bands, 2<<k) * 2 * eachSide
			turns += 1 + 2*(k+bandBits+1)
		}
		d.meter.countWork(bytes, turns)
	}
	return h
}

// fitsSingle reports whether float32 has room for an increasing axis and for sums of its products.
func fitsSingle(axis []float64) bool {
	return len(axis) == 0 || math.Max(-axis[0], axis[len(axis)-1]) < 1e30
}

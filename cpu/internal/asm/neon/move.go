package main

import (
	"fmt"
	"math"
)

// The bits of a store mode, as in cpu/kernels.go. That for streaming is not used.
const (
	negateBit = iota
	mergeBit
	capBit
	floorBit
)

// squareSide is the edge of the squares that are transposed in registers, and rowsAhead the prefetch distance.
const squareSide, rowsAhead = 4, 16

// quads holds runs of four values: the rows of a square, or the two halves of a stretch of a line.
type quads [][]vector

func (c *code) quads(count int) (q quads) {
	for range count {
		q = append(q, []vector{c.vector(), c.vector()})
	}
	return q
}

// eachRun visits runs that lie stride bytes apart from start, with scratch pointing at each in turn.
func (c *code) eachRun(q quads, start, stride register, visit func(run []vector)) {
	c.emit("MOVD %v, %v", start, scratch)
	for k, run := range q {
		if k > 0 {
			c.emit("ADD %v, %v", stride, scratch)
		}
		visit(run)
	}
}

func (c *code) loadRuns(q quads, start, stride register) {
	c.eachRun(q, start, stride, func(run []vector) { c.loadFour(run, scratch, 0) })
}

func (c *code) storeRuns(q quads, start, stride register) {
	c.eachRun(q, start, stride, func(run []vector) { c.storeFour(run, scratch, 0) })
}

func (c *code) transpose(columns, rows quads) {
	for column := range columns {
		for pair := range 2 {
			upper, lower := rows[2*pair][column/2], rows[2*pair+1][column/2]
			c.emit("VZIP%d %v.D2, %v.D2, %v.D2", 1+column%2, lower, upper, columns[column][pair])
		}
	}
}

// eachSquare walks a tile in bands of rows. In body, array points at a square's corner in the strided array,
// and line at its corner in the lines. Hardware does not follow the array's stride, so it is prefetched.
func (c *code) eachSquare(arrayStride, lineStride register, body func(array, line register)) {
	band, lines, rows := c.base("array"), c.base("lines"), c.word("rows")
	width, array, line, columns := c.word("columns"), c.register(), c.register(), c.register()
	c.loop("band", rows, squareSide, func() {
		c.emit("MOVD %v, %v", band, array)
		c.emit("MOVD %v, %v", lines, line)
		c.emit("MOVD %v, %v", width, columns)
		c.loop("square", columns, squareSide, func() {
			c.emit("ADD %v<<%d, %v, %v", arrayStride, int(math.Log2(rowsAhead)), array, scratch)
			for range squareSide {
				c.emit("PRFM (%v), PLDL2KEEP", scratch)
				c.emit("ADD %v, %v", arrayStride, scratch)
			}
			body(array, line)
			c.advance(squareSide, array)
			c.emit("ADD %v<<2, %v", lineStride, line)
		})
		c.emit("ADD %v<<2, %v", arrayStride, band)
		c.advance(squareSide, lines)
	})
	c.emit("RET")
}

func (c *code) loadTile() {
	c.function("loadTile", "(lines, array []float64, lineStride, arrayStride, rows, columns int)")
	arrayStride, lineStride := c.bytes("arrayStride"), c.bytes("lineStride")
	rows, columns := c.quads(squareSide), c.quads(squareSide)
	c.eachSquare(arrayStride, lineStride, func(array, line register) {
		c.loadRuns(rows, array, arrayStride)
		c.transpose(columns, rows)
		c.storeRuns(columns, line, lineStride)
	})
}

// storer applies a store mode to values, and writes them.
type storer struct {
	*code
	mode, toCeiling, ceiling register
	sign, inf, mask, finite  vector
}

func (c *code) storer() *storer {
	s := &storer{
		code: c, mode: c.word("mode"), toCeiling: c.base("ceiling"), ceiling: c.base("array"),
		sign: c.splat(math.Copysign(0, -1)), inf: c.splat(math.Inf(1)), mask: c.vector(), finite: c.vector(),
	}
	c.emit("SUB %v, %v", s.ceiling, s.toCeiling)
	return s
}

// store writes values to runs that lie stride bytes apart from array. It overwrites spare.
func (s *storer) store(values, spare quads, array, stride register) {
	// when changes each value if the mode has a bit. Unless from is scratch, other is what is stored there.
	when := func(bit int, from register, change func(value, other vector)) {
		skip := fmt.Sprintf("past_bit_%d", bit)
		s.emit("TBZ $%d, %v, %s", bit, s.mode, skip)
		if from != scratch {
			s.loadRuns(spare, from, stride)
		}
		for k, run := range values {
			change(run[0], spare[k][0])
			change(run[1], spare[k][1])
		}
		s.label(skip)
	}
	s.emit("ADD %v, %v, %v", s.toCeiling, array, s.ceiling)
	when(negateBit, scratch, func(value, _ vector) { s.emit("VEOR %v.B16, %v.B16, %[2]v.B16", s.sign, value) })
	when(mergeBit, array, func(value, old vector) { s.op("fmax", value, value, old) })
	when(capBit, s.ceiling, func(value, ceiling vector) { s.op("fmin", value, value, ceiling) })
	when(floorBit, s.ceiling, func(value, floor vector) {
		s.op("fcmge", s.mask, floor, value)
		s.op("fcmgt", s.finite, s.inf, floor)
		s.emit("VAND %v.B16, %v.B16, %[2]v.B16", s.finite, s.mask)
		s.blend(value, floor, s.mask)
	})
	s.storeRuns(values, array, stride)
}

func (c *code) storeTile() {
	c.function("storeTile",
		"(array, ceiling, lines []float64, arrayStride, lineStride, rows, columns int, mode uint64)")
	arrayStride, lineStride := c.bytes("arrayStride"), c.bytes("lineStride")
	s, columns, rows := c.storer(), c.quads(squareSide), c.quads(squareSide)
	c.eachSquare(arrayStride, lineStride, func(array, line register) {
		c.loadRuns(columns, line, lineStride)
		c.transpose(rows, columns)
		s.store(rows, columns, array, arrayStride)
	})
}

func (c *code) storeLine() {
	c.function("storeLine", "(array, ceiling, line []float64, mode uint64)")
	array, line, left, stride := c.base("array"), c.base("line"), c.length("line"), c.register()
	c.emit("MOVD $32, %v", stride)
	s, values, spare := c.storer(), c.quads(2), c.quads(2)
	c.loop("block", left, 8, func() {
		c.loadRuns(values, line, stride)
		s.store(values, spare, array, stride)
		c.advance(8, array, line)
	})
	c.emit("RET")
}

package main

import "math"

// poison becomes NaN once it has seen a value that is not finite, since 0·Inf and 0·NaN are NaN.
type poison struct{ sum, nought vector }

func (c *code) newPoison() poison { return poison{c.splat(0), c.splat(0)} }

func (c *code) taste(p poison, values eight, spare eight) {
	c.opEight("fmul", spare, values, all(p.nought))
	c.op("fadd", spare[0], spare[0], spare[1])
	c.op("fadd", spare[2], spare[2], spare[3])
	c.op("fadd", spare[0], spare[0], spare[2])
	c.op("fadd", p.sum, p.sum, spare[0])
}

func (c *code) returnPoisoned(p poison) {
	c.op("fcmeq", p.sum, p.sum, p.sum)
	c.returnUnlessAll(p.sum, "nonFinite")
}

// The kernels that find slopes.
const edgeSlopes, edgeSlopesScaled, crossings = "edgeSlopes", "edgeSlopesScaled", "crossings"

// edgeSlopes divides by the steps of x, or multiplies by their given inverses.
func (c *code) edgeSlopes(name string) {
	var lambda, half vector
	if name == crossings {
		c.function(name, "(slope, x, v []float64, keep []uint64, lambda float64) (nonFinite bool)")
		lambda, half = c.splatArgument("lambda"), c.splat(0.5)
	} else {
		c.function(name, "(slope, x, v []float64, keep []uint64) (nonFinite bool)")
	}
	slope, x, v, keep := c.base("slope"), c.base("x"), c.base("v"), c.base("keep")
	left, bits := c.length("v"), c.register()
	previous, weights, seen := c.splat(0), c.bitWeights(), c.newPoison()
	here, slopes, steps, spare := c.eight(), c.eight(), c.eight(), c.eight()
	c.loop("block", left, 8, func() {
		c.load(here, v, 0)
		c.load(slopes, v, 1)
		c.opEight("fsub", slopes, slopes, here)
		if name != edgeSlopes {
			c.taste(seen, here, spare)
		}
		c.load(here, x, 0)
		if name == edgeSlopesScaled {
			c.opEight("fmul", slopes, slopes, here)
		} else {
			c.load(spare, x, 1)
			c.opEight("fsub", steps, spare, here)
			c.opEight("fdiv", slopes, slopes, steps)
		}
		if name == crossings { // as in backend.Crossing
			c.opEight("fadd", here, here, spare)
			c.opEight("fmul", here, here, all(half))
			c.opEight("fmul", slopes, slopes, all(lambda))
			c.opEight("fadd", slopes, slopes, here)
		}
		c.store(slopes, slope)
		before := previous
		for k, after := range slopes { // spare gets the slopes, moved up a lane
			c.emit("VEXT $8, %v.B16, %v.B16, %v.B16", after, before, spare[k])
			before = after
		}
		c.emit("VMOV %v.B16, %v.B16", slopes[3], previous)
		c.opEight("fcmgt", spare, slopes, spare)
		c.sumMarked(bits, spare, weights)
		c.emit("MOVB.P %v, 1(%v)", bits, keep)
		c.advance(8, slope, x, v)
	})
	c.returnPoisoned(seen)
}

func (c *code) markFinite() {
	c.function("markFinite", "(v []float64, keep []uint64) (bad bool)")
	v, keep, left, bits := c.base("v"), c.base("keep"), c.length("v"), c.register()
	plus, minus, least, weights := c.splat(math.Inf(1)), c.splat(math.Inf(-1)), c.splat(0), c.bitWeights()
	here, masks := c.eight(), c.eight()
	c.loop("block", left, 8, func() {
		c.load(here, v, 0)
		c.opEight("fcmgt", masks, all(plus), here)
		c.sumMarked(bits, masks, weights)
		c.emit("MOVB.P %v, 1(%v)", bits, keep)
		c.op("fmin", here[0], here[0], here[1]) // which keeps NaN
		c.op("fmin", here[2], here[2], here[3])
		c.op("fmin", here[0], here[0], here[2])
		c.op("fmin", least, least, here[0])
		c.advance(8, v)
	})
	c.op("fcmgt", least, least, minus)
	c.returnUnlessAll(least, "bad")
}

// extremes takes two values from each of four rows, which share the loads of first and last.
func (c *code) extremes(name string, alongLine bool) {
	c.function(name, "(least *[4]float64, v []float64, stride int, first, last []float64, ends *[2][4]float64) "+
		"(nonFinite bool)")
	least, stride, left, ends := c.word("least"), c.bytes("stride"), c.length("v"), c.word("ends")
	arrays, rows := []register{c.base("first"), c.base("last")}, []register{c.base("v")}
	for row := range 3 {
		rows = append(rows, c.register())
		c.emit("ADD %v, %v, %v", stride, rows[row], rows[row+1])
	}
	perRow := []eight{c.eight(), c.eight()}
	for _, v := range append(perRow[0][:], perRow[1][:]...) {
		c.broadcastNext(v, ends)
	}
	inf := math.Inf(1)
	running := eight{c.splat(inf), c.splat(inf), c.splat(inf), c.splat(-inf)}
	seen, here, spare, shared := c.newPoison(), c.eight(), c.eight(), c.vector()
	fold := func(op string, into vector, terms eight) {
		c.op(op, spare[0], terms[0], terms[1])
		c.op(op, spare[2], terms[2], terms[3])
		c.op(op, spare[0], spare[0], spare[2])
		c.op(op, into, into, spare[0])
	}
	c.loop("pair", left, 2, func() {
		for row, pointer := range rows {
			c.emit("FMOVQ.P 16(%v), F%d", pointer, here[row])
		}
		for end, array := range arrays {
			c.emit("FMOVQ.P 16(%v), F%d", array, shared)
			origin, scale := all(shared), perRow[end]
			if alongLine {
				origin, scale = scale, origin
			}
			c.opEight("fsub", spare, here, origin)
			c.opEight("fmul", spare, spare, scale)
			fold("fminnm", running[end], spare)
		}
		fold("fminnm", running[2], here)
		fold("fmaxnm", running[3], here)
		c.taste(seen, here, spare)
	})
	for k, op := range []string{"fminnmp", "fminnmp", "fminnmp", "fmaxnmp"} {
		c.op(op, running[k], running[k], running[k])
		c.emit("FMOVD F%d, %d(%v)", running[k], 8*k, least)
	}
	c.returnPoisoned(seen)
}

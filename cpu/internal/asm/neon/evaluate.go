package main

// evaluation holds the arguments of a kernel that walks a hull and its queries together.
type evaluation struct {
	*code
	out, query, slope, x, v, ahead, offsets register
	// The pointers are into one of the arrays each, and passed counts the vertices that a block of queries leaves.
	at             [3]register
	passed         register
	queries, masks eight
	last, weights  vector
}

func (c *code) evaluation(name, more string) *evaluation {
	c.function(name, "(out, query, slope, x, v []float64, ahead uintptr, offsets []uintptr"+more+")")
	return &evaluation{
		code: c, out: c.base("out"), query: c.base("query"), slope: c.base("slope"), x: c.base("x"), v: c.base("v"),
		ahead: c.word("ahead"), offsets: c.base("offsets"),
		at: [3]register{c.register(), c.register(), c.register()}, passed: c.register(),
		queries: c.eight(), masks: c.eight(), last: c.vector(), weights: c.unitWeights(),
	}
}

// point sets a pointer to array[index].
func (e *evaluation) point(pointer, array, index register) {
	e.emit("ADD %v<<3, %v, %v", index, array, pointer)
}

// startBlock prefetches, and loads the eight queries from j on, and query j+lastIndex into last.
func (e *evaluation) startBlock(j register, lastIndex int) {
	e.emit("MOVD (%v)(%v), %v", e.offsets, j, scratch) // j/8 entries of 8 bytes
	e.emit("ADD %v, %v", e.ahead, scratch)
	e.emit("PRFM (%v), PLDL2KEEP", scratch)
	e.point(e.at[0], e.query, j)
	e.load(e.queries, e.at[0], 0)
	e.broadcast(e.last, e.at[0], lastIndex)
}

// conjugate tries every vertex of a window of eight on eight queries. Nodes past the run can only lose.
// Each window waits for the one before it, so the two halves of the queries take turns.
// For a Moreau envelope it takes the lowest parabola in place of the highest line.
func (c *code) conjugate(moreau bool) {
	var e *evaluation
	var curvature vector
	better := "fmaxnm"
	if moreau {
		e = c.evaluation("moreau", ", half, halfVertex int, c float64")
		curvature, better = c.splatArgument("c"), "fminnm"
	} else {
		e = c.evaluation("conjugate", ", half, halfVertex int")
	}
	left, vertices := c.word("half"), [2]register{c.register(), c.word("halfVertex")}
	firsts := [2]register{c.register(), c.word("half")}
	c.emit("MOVD ZR, %v", vertices[0])
	c.emit("MOVD ZR, %v", firsts[0])
	best, values, x, v := c.eight(), c.eight(), c.vector(), c.vector()
	nextVertex := func(into eight) {
		c.broadcastNext(x, e.at[1])
		c.broadcastNext(v, e.at[2])
		if moreau {
			c.opEight("fsub", into, e.queries, all(x))
			c.opEight("fmul", into, into, into)
			c.opEight("fmul", into, into, all(curvature))
			c.opEight("fadd", into, into, all(v))
			return
		}
		c.opEight("fmul", into, e.queries, all(x))
		c.opEight("fsub", into, into, all(v))
	}
	c.loop("block", left, 8, func() {
		for half, name := range []string{"first", "second"} {
			j, k := firsts[half], vertices[half]
			e.startBlock(j, 7)
			e.point(e.at[0], e.slope, k)
			e.point(e.at[1], e.x, k)
			e.point(e.at[2], e.v, k)
			nextVertex(best)
			c.emit("FMOVD (%v), F%d", e.at[0], x)
			c.emit("FCMPD F%d, F%d", e.last, x)
			c.emit("BGE store_%s", name) // one vertex serves all eight
			c.label("window_" + name)
			c.load(e.masks, e.at[0], 0)
			c.opEight("fcmgt", e.masks, all(e.last), e.masks)
			c.sumMarked(e.passed, e.masks, e.weights)
			for range 8 {
				nextVertex(values)
				c.opEight(better, best, best, values) // padding may give NaN
			}
			c.advance(8, e.at[0])
			c.emit("ADD %v, %v", e.passed, k)
			c.emit("CMP $8, %v", e.passed)
			c.emit("BEQ window_%s", name)
			c.label("store_" + name)
			e.point(e.at[0], e.out, j)
			c.store(best, e.at[0])
			c.emit("ADD $8, %v", j)
		}
	})
	c.emit("RET")
}

// interpolate gives each of eight queries the last vertex at or before it. Every vertex is also a query, so
// if eight vertices are passed, they and the queries pair off.
func (c *code) interpolate() {
	e := c.evaluation("interpolate", "")
	left, j, k := c.length("out"), c.register(), c.register()
	c.emit("MOVD ZR, %v", j)
	c.emit("MOVD ZR, %v", k)
	chosen, next := [3]eight{c.eight(), c.eight(), c.eight()}, [3]vector{c.vector(), c.vector(), c.vector()}
	const slope, x, v = 0, 1, 2 // the order of these arrays, and of the pointers
	c.loop("block", left, 8, func() {
		e.startBlock(j, 8)
		for array, start := range []register{e.slope, e.x, e.v} {
			e.point(e.at[array], start, k)
		}
		c.load(e.masks, e.at[x], 1)
		c.opEight("fcmge", e.masks, all(e.last), e.masks)
		c.sumMarked(e.passed, e.masks, e.weights)
		c.emit("ADD %v, %v", e.passed, k)
		c.emit("CMP $8, %v", e.passed)
		c.emit("BNE some")
		for array, pointer := range e.at {
			c.load(chosen[array], pointer, 0)
		}
		c.emit("B store")
		c.label("some")
		for array, pointer := range e.at {
			c.broadcastNext(chosen[array][0], pointer)
			for _, other := range chosen[array][1:] {
				c.emit("VMOV %v.B16, %v.B16", chosen[array][0], other)
			}
		}
		c.emit("CBZ %v, store", e.passed)
		c.loop("vertex", e.passed, 1, func() {
			for array, pointer := range e.at {
				c.broadcastNext(next[array], pointer)
			}
			c.opEight("fcmge", e.masks, e.queries, all(next[x]))
			for array := range chosen {
				for pair, reached := range e.masks {
					c.blend(chosen[array][pair], next[array], reached)
				}
			}
		})
		c.label("store")
		c.opEight("fsub", e.queries, e.queries, chosen[x])
		c.opEight("fmul", e.queries, e.queries, chosen[slope])
		c.opEight("fadd", e.queries, e.queries, chosen[v])
		c.store(e.queries, e.out)
		c.advance(8, e.out)
		c.emit("ADD $8, %v", j)
	})
	c.emit("RET")
}

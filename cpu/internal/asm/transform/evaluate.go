package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// evaluation holds the arguments of a kernel that walks a hull and its queries
// together; k is the first vertex of the current window.
type evaluation struct {
	out, query, slope, x, v, ahead, offsets reg.Register
	k                                       reg.GPVirtual
}

func (s isa) evaluation(name, more string) evaluation {
	s.function(name, "func(out, query, slope, x, v []float64, ahead uintptr, offsets []uintptr"+more+")")
	return evaluation{
		out: base("out"), query: base("query"), slope: base("slope"), x: base("x"), v: base("v"),
		ahead: integer("ahead"), offsets: base("offsets"), k: zero(),
	}
}

// objective is what a conjugate maximises over the vertices, or a Moreau envelope minimises.
type objective struct {
	value func(query, x, v reg.VecVirtual) reg.VecVirtual
	best  func(...operand.Op)
}

// optimisation starts the kernel of a conjugate or of a Moreau envelope.
func (s isa) optimisation(moreau bool) (evaluation, objective) {
	if !moreau {
		affine := func(query, x, v reg.VecVirtual) reg.VecVirtual {
			return s.apply(b.VSUBPD, s.apply(b.VMULPD, query, x), v)
		}
		return s.evaluation("conjugate", ", half, halfVertex int"), objective{affine, b.VMAXPD}
	}
	e := s.evaluation("moreau", ", half, halfVertex int, c float64")
	c := s.broadcast(b.Load(b.Param("c"), b.XMM()))
	parabola := func(query, x, v reg.VecVirtual) reg.VecVirtual {
		distance := s.apply(b.VSUBPD, query, x)
		return s.apply(b.VADDPD, s.apply(b.VMULPD, s.apply(b.VMULPD, distance, distance), c), v)
	}
	return e, objective{parabola, b.VMINPD}
}

func (e evaluation) prefetch(j reg.Register) {
	offset := clone(j)
	b.SHRQ(operand.U8(3), offset)
	b.MOVQ(at(e.offsets, offset, 0), offset)
	b.PREFETCHT1(operand.Mem{Base: e.ahead, Index: offset, Scale: 1})
}

// inHalves alternates between the two halves of the queries. Each window waits for the one
// before it, so two independent walks keep the processor busy.
func (e evaluation) inHalves(block func(e evaluation, j reg.Register, stream string)) {
	second, half := e, integer("half")
	second.k = clone(integer("halfVertex"))
	loop(half, 8, func(j reg.GPVirtual) {
		block(e, j, "_first")
		later := clone(j)
		b.ADDQ(half, later)
		block(second, later, "_second")
	})
}

func countBits(mask reg.GPVirtual) reg.GPVirtual {
	b.POPCNTQ(mask, mask)
	return mask
}

// search counts, in each lane, the keys that compare true with the query, by
// bisection in registers. There are 2·top keys, and first is key top−1 in all lanes. pick(index) returns the
// keys at the given positions, and steps holds small integers in all lanes.
func search(
	steps map[int]reg.VecVirtual, top int, pick func(reg.VecVirtual) reg.VecVirtual,
	first reg.VecVirtual, predicate operand.U8, query reg.VecVirtual,
) reg.VecVirtual {
	index, k := b.ZMM(), b.K()
	b.VCMPPD(predicate, query, first, k)
	b.VMOVDQA64_Z(steps[top], k, index)
	for step := top / 2; step >= 1; step /= 2 {
		probe := index
		if step > 1 {
			probe = avx512.apply(b.VPORQ, index, steps[step-1])
		}
		k := b.K()
		b.VCMPPD(predicate, query, pick(probe), k)
		b.VPORQ(steps[step], index, k, index)
	}
	return index
}

func searchSteps(values ...int) map[int]reg.VecVirtual {
	steps := map[int]reg.VecVirtual{}
	for _, value := range values {
		steps[value] = avx512.splatBits(uint64(value))
	}
	return steps
}

// conjugateAVX512 looks eight queries up in a window of sixteen vertices. The next
// window follows from one comparison with the last query, so searches overlap in time.
func conjugateAVX512(moreau bool) {
	s := avx512
	e, goal := s.optimisation(moreau)
	steps := searchSteps(1, 2, 3, 4, 8)
	pickFrom := func(low, high reg.VecVirtual) func(reg.VecVirtual) reg.VecVirtual {
		return func(index reg.VecVirtual) reg.VecVirtual {
			picked := b.ZMM()
			b.VMOVAPD(index, picked)
			b.VPERMI2PD(high, low, picked)
			return picked
		}
	}
	e.inHalves(func(e evaluation, j reg.Register, stream string) {
		window := func(array reg.Register) (low, high reg.VecVirtual) {
			return s.load(at(array, e.k, 0)), s.load(at(array, e.k, 8))
		}
		e.prefetch(j)
		query, last := s.load(at(e.query, j, 0)), s.broadcast(at(e.query, j, 7))
		best := goal.value(query, s.broadcast(at(e.x, e.k, 0)), s.broadcast(at(e.v, e.k, 0)))
		b.VUCOMISD(at(e.slope, e.k, 0), last.AsX())
		b.JLS(operand.LabelRef("store" + stream)) // one vertex serves all eight
		b.Label("window" + stream)
		low, high := window(e.slope)
		passed := countBits(s.compare(low, less, last))
		b.ADDQ(countBits(s.compare(high, less, last)), passed)
		index := search(steps, 8, pickFrom(low, high), s.broadcast(at(e.slope, e.k, 7)), less, query)
		value := goal.value(query, pickFrom(window(e.x))(index), pickFrom(window(e.v))(index))
		goal.best(value, best, best)
		b.ADDQ(passed, e.k)
		b.CMPQ(passed, operand.U8(16))
		b.JEQ(operand.LabelRef("window" + stream))
		b.Label("store" + stream)
		b.VMOVUPD(best, at(e.out, j, 0))
	})
	finish()
}

// conjugateAVX2 tries every vertex of a window of eight on eight queries, which costs
// less than a search without wide permutes. Nodes past the run can only lose.
func conjugateAVX2(moreau bool) {
	s := avx2
	e, goal := s.optimisation(moreau)
	e.inHalves(func(e evaluation, j reg.Register, stream string) {
		e.prefetch(j)
		queries := []reg.VecVirtual{s.load(at(e.query, j, 0)), s.load(at(e.query, j, 4))}
		last := s.broadcast(at(e.query, j, 7))
		values := func(vertex int) (pair []reg.VecVirtual) {
			x, v := s.broadcast(at(e.x, e.k, vertex)), s.broadcast(at(e.v, e.k, vertex))
			for _, query := range queries {
				pair = append(pair, goal.value(query, x, v))
			}
			return pair
		}
		best := values(0)
		b.VUCOMISD(at(e.slope, e.k, 0), last.AsX())
		b.JLS(operand.LabelRef("store" + stream))
		b.Label("window" + stream)
		passed := countBits(s.compare(s.load(at(e.slope, e.k, 0)), less, last))
		b.ADDQ(countBits(s.compare(s.load(at(e.slope, e.k, 4)), less, last)), passed)
		for vertex := 1; vertex <= 8; vertex++ {
			for half, value := range values(vertex) {
				goal.best(best[half], value, best[half]) // keeps best if padding gave NaN
			}
		}
		b.ADDQ(passed, e.k)
		b.CMPQ(passed, operand.U8(8))
		b.JEQ(operand.LabelRef("window" + stream))
		b.Label("store" + stream)
		b.VMOVUPD(best[0], at(e.out, j, 0))
		b.VMOVUPD(best[1], at(e.out, j, 4))
	})
	finish()
}

// interpolate needs only one window for each vector of queries: every vertex is also a query,
// so a vector of queries passes at most a vector of vertices.
func (s isa) interpolate() {
	e := s.evaluation("interpolate", "")
	var steps map[int]reg.VecVirtual
	var firstLane reg.VecVirtual
	if s == avx512 {
		steps = searchSteps(1, 2, 4)
	} else {
		firstLane = s.splatBits(1 << 32)
	}
	loop(length("out"), s.lanes, func(j reg.GPVirtual) {
		e.prefetch(j)
		query, keys := s.load(at(e.query, j, 0)), s.load(at(e.x, e.k, 1))
		passed := countBits(s.compare(keys, lessEqual, s.broadcast(at(e.query, j, s.lanes))))
		var index reg.VecVirtual
		permute := b.VPERMPS
		if s == avx512 {
			permute = b.VPERMPD
			pick := func(index reg.VecVirtual) reg.VecVirtual { return s.apply(permute, index, keys) }
			index = search(steps, 4, pick, s.broadcast(at(e.x, e.k, 4)), lessEqual, query)
		} else {
			index = firstLane
			for vertex := 1; vertex < 4; vertex++ {
				reached := b.YMM() // −1 in both halves of a lane
				b.VCMPPD(lessEqual, query, s.broadcast(at(e.x, e.k, vertex)), reached)
				index = s.apply(b.VPSUBD, index, s.apply(b.VPADDD, reached, reached))
			}
		}
		pick := func(array reg.Register) reg.VecVirtual { return s.apply(permute, index, at(array, e.k, 0)) }
		rise := s.apply(b.VMULPD, s.apply(b.VSUBPD, query, pick(e.x)), pick(e.slope))
		b.VMOVUPD(s.apply(b.VADDPD, rise, pick(e.v)), at(e.out, j, 0))
		b.ADDQ(passed, e.k)
	})
	finish()
}

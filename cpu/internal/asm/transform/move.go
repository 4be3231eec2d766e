package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The bits of a store mode, as in cpu/kernels.go.
const (
	negateBit = iota
	mergeBit
	capBit
	floorBit
	streamBit
)

// rowsAhead is the prefetch distance in a tile; hardware does not follow such strides.
const rowsAhead = 16

// strided addresses up to eight rows from a pointer.
type strided struct{ one, three reg.Register }

func newStrided(parameter string) strided {
	one, three := integer(parameter), b.GP64()
	b.SHLQ(operand.U8(3), one)
	b.LEAQ(operand.Mem{Base: one, Index: one, Scale: 2}, three)
	return strided{one, three}
}

// each visits n consecutive rows, moving a copy of start.
func (s strided) each(start reg.Register, n int, visit func(row int, address operand.Mem)) {
	for row := range n {
		if row == 4 {
			further := b.GP64()
			b.LEAQ(operand.Mem{Base: start, Index: s.one, Scale: 4}, further)
			start = further
		}
		visit(row, []operand.Mem{
			{Base: start}, {Base: start, Index: s.one, Scale: 1},
			{Base: start, Index: s.one, Scale: 2}, {Base: start, Index: s.three, Scale: 1},
		}[row%4])
	}
}

func (s strided) advance(pointer reg.Register, rows int) {
	b.LEAQ(operand.Mem{Base: pointer, Index: s.one, Scale: uint8(rows)}, pointer)
}

// prefetch asks for the rows that lie rowsAhead past start.
func (s strided) prefetch(start reg.Register, n int) {
	ahead := clone(start)
	for range rowsAhead / 8 {
		s.advance(ahead, 8)
	}
	s.each(ahead, n, func(_ int, address operand.Mem) { b.PREFETCHT1(address) })
}

// loadTransposed reads a square of lanes × lanes values and returns its columns.
func (s isa) loadTransposed(rows strided, start reg.Register) []reg.VecVirtual {
	in := make([]reg.VecVirtual, s.lanes)
	rows.each(start, s.lanes, func(row int, address operand.Mem) { in[row] = s.load(address) })
	for distance := 1; distance < s.lanes; distance *= 2 {
		out := make([]reg.VecVirtual, s.lanes)
		for row := range in {
			if row&distance != 0 {
				continue
			}
			low, high, p, q := s.vector(), s.vector(), in[row], in[row+distance]
			switch {
			case distance == 1:
				b.VUNPCKLPD(q, p, low)
				b.VUNPCKHPD(q, p, high)
			case s == avx2:
				b.VPERM2F128(operand.U8(0x20), q, p, low)
				b.VPERM2F128(operand.U8(0x31), q, p, high)
			default:
				b.VSHUFF64X2(operand.U8(0x88), q, p, low)
				b.VSHUFF64X2(operand.U8(0xdd), q, p, high)
			}
			out[row], out[row+distance] = low, high
		}
		in = out
	}
	return in
}

// eachSquare walks a tile in bands of rows. In body, array points at a square's corner
// in the strided array and line at its corner in the lines.
func (s isa) eachSquare(array, line reg.Register, arrayRows, lineRows strided, body func(array, line reg.Register)) {
	rows := integer("rows")
	b.Label("band")
	a, l, columns := clone(array), clone(line), integer("columns")
	b.Label("square")
	body(a, l)
	b.ADDQ(operand.U8(8*s.lanes), a)
	lineRows.advance(l, s.lanes)
	b.SUBQ(operand.U8(s.lanes), columns)
	b.JGT(operand.LabelRef("square"))
	arrayRows.advance(array, s.lanes)
	b.ADDQ(operand.U8(8*s.lanes), line)
	b.SUBQ(operand.U8(s.lanes), rows)
	b.JGT(operand.LabelRef("band"))
}

func (s isa) loadTile() {
	s.function("loadTile", "func(lines, array []float64, lineStride, arrayStride, rows, columns int)")
	arrayRows, lineRows := newStrided("arrayStride"), newStrided("lineStride")
	s.eachSquare(base("array"), base("lines"), arrayRows, lineRows, func(array, line reg.Register) {
		arrayRows.prefetch(array, s.lanes)
		columns := s.loadTransposed(arrayRows, array)
		lineRows.each(line, s.lanes, func(row int, address operand.Mem) { b.VMOVUPD(columns[row], address) })
	})
	finish()
}

// when emits body under a bit of the mode parameter.
func when(bit int, label string, body func()) {
	mode, err := b.Param("mode").Resolve()
	if err != nil {
		panic(err)
	}
	skip := fmt.Sprintf("%s_done", label)
	b.TESTQ(operand.U32(1<<bit), mode.Addr)
	b.JEQ(operand.LabelRef(skip))
	body()
	b.Label(skip)
}

// store applies the mode to vectors and writes them. each visits their places from a start,
// and the ceiling lies toCeiling bytes from the array.
func (s isa) store(
	values []reg.VecVirtual, sign reg.VecVirtual, array, toCeiling reg.Register,
	prefetch func(reg.Register), each func(reg.Register, func(int, operand.Mem)),
) {
	when(negateBit, "negate", func() {
		for _, v := range values {
			b.VXORPD(sign, v, v)
		}
	})
	when(mergeBit, "merge", func() {
		prefetch(array)
		each(array, func(k int, address operand.Mem) { b.VMAXPD(address, values[k], values[k]) })
	})
	eachCeiling := func(visit func(k int, address operand.Mem)) {
		ceiling := clone(array)
		b.ADDQ(toCeiling, ceiling)
		prefetch(ceiling)
		each(ceiling, visit)
	}
	when(capBit, "cap", func() {
		eachCeiling(func(k int, address operand.Mem) { b.VMINPD(address, values[k], values[k]) })
	})
	when(floorBit, "floor", func() {
		nought := s.splat(0)
		eachCeiling(func(k int, address operand.Mem) {
			floor := s.load(address)
			b.VADDPD(nought, values[k], values[k])                  // a negated 0 becomes 0 again
			b.VADDPD(s.apply(b.VSUBPD, floor, floor), floor, floor) // +Inf becomes NaN
			b.VMAXPD(values[k], floor, values[k])                   // passes over NaN
		})
	})
	when(streamBit, "stream", func() {
		each(array, func(k int, address operand.Mem) { b.VMOVNTPD(values[k], address) })
		b.JMP(operand.LabelRef("stored"))
	})
	prefetch(array)
	each(array, func(k int, address operand.Mem) { b.VMOVUPD(values[k], address) })
	b.Label("stored")
}

func (s isa) storeArguments() (array, toCeiling reg.Register, sign reg.VecVirtual) {
	array, toCeiling = base("array"), base("ceiling")
	b.SUBQ(array, toCeiling)
	return array, toCeiling, s.splatBits(1 << 63)
}

func fenceAndFinish() {
	when(streamBit, "fence", b.SFENCE)
	finish()
}

func (s isa) storeTile() {
	s.function("storeTile",
		"func(array, ceiling, lines []float64, arrayStride, lineStride, rows, columns int, mode uint64)")
	array, toCeiling, sign := s.storeArguments()
	arrayRows, lineRows := newStrided("arrayStride"), newStrided("lineStride")
	s.eachSquare(array, base("lines"), arrayRows, lineRows, func(array, line reg.Register) {
		s.store(s.loadTransposed(lineRows, line), sign, array, toCeiling,
			func(start reg.Register) { arrayRows.prefetch(start, s.lanes) },
			func(start reg.Register, visit func(int, operand.Mem)) { arrayRows.each(start, s.lanes, visit) })
	})
	fenceAndFinish()
}

func (s isa) storeLine() {
	s.function("storeLine", "func(array, ceiling, line []float64, mode uint64)")
	array, toCeiling, sign := s.storeArguments()
	line := base("line")
	loop(length("line"), 8, func(i reg.GPVirtual) {
		var values []reg.VecVirtual
		for lane := 0; lane < 8; lane += s.lanes {
			values = append(values, s.load(at(line, i, lane)))
		}
		each := func(start reg.Register, visit func(int, operand.Mem)) {
			for k := range values {
				visit(k, at(start, i, k*s.lanes))
			}
		}
		s.store(values, sign, array, toCeiling, func(reg.Register) {}, each)
	})
	fenceAndFinish()
}

package main

import (
	"math"
	"math/bits"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels that edgeSlopes generates.
const (
	dividedSlopes = "edgeSlopes"       // divides by the steps of x
	scaledSlopes  = "edgeSlopesScaled" // multiplies by their given inverses
	crossings     = "crossings"        // divides, and gives lambda·slope + the edge's midpoint
)

func (s isa) edgeSlopes(name string) {
	var lambda, half reg.VecVirtual
	if name == crossings {
		s.function(name, "func(slope, x, v []float64, keep []uint64, lambda float64) (nonFinite bool)")
		lambda, half = s.broadcast(b.Load(b.Param("lambda"), b.XMM())), s.splat(0.5)
	} else {
		s.function(name, "func(slope, x, v []float64, keep []uint64) (nonFinite bool)")
	}
	slope, x, v, keep := base("slope"), base("x"), base("v"), base("keep")
	previous, poison, nought := s.splat(0), s.splat(0), s.splat(0)
	loop(length("v"), 8, func(i reg.GPVirtual) {
		mask := s.eightBits(func(lane int) reg.GPVirtual {
			here := s.load(at(v, i, lane))
			c := s.apply(b.VSUBPD, s.load(at(v, i, lane+1)), here)
			if name != dividedSlopes {
				b.VFMADD231PD(here, nought, poison) // 0·Inf and 0·NaN are NaN
			}
			if name == scaledSlopes {
				b.VMULPD(at(x, i, lane), c, c)
			} else {
				b.VDIVPD(s.apply(b.VSUBPD, s.load(at(x, i, lane+1)), at(x, i, lane)), c, c)
			}
			if name == crossings {
				ends := s.apply(b.VADDPD, s.load(at(x, i, lane+1)), at(x, i, lane))
				b.VMULPD(lambda, c, c)
				b.VFMADD231PD(half, ends, c) // halving is exact, so fusing changes nothing
			}
			b.VMOVUPD(c, at(slope, i, lane))
			before := s.vector() // the slopes moved up a lane, with the previous vector's last one in front
			if s == avx512 {
				b.VALIGNQ(operand.U8(7), previous, c, before)
			} else {
				b.VPERM2F128(operand.U8(0x21), c, previous, before)
				b.VSHUFPD(operand.U8(5), c, before, before)
			}
			b.VMOVAPD(c, previous)
			return s.compare(before, less, c)
		})
		b.MOVB(mask.As8(), operand.Mem{Base: keep})
		b.INCQ(keep)
	})
	returnNonZero(s.compare(poison, unordered, poison), "nonFinite")
	finish()
}

func (s isa) markFinite() {
	s.function("markFinite", "func(v []float64, keep []uint64) (bad bool)")
	v, keep, bad := base("v"), base("keep"), zero()
	plus, minus := s.splat(math.Inf(1)), s.splat(math.Inf(-1))
	loop(length("v"), 8, func(i reg.GPVirtual) {
		mask := s.eightBits(func(lane int) reg.GPVirtual {
			here := s.load(at(v, i, lane))
			b.ORQ(s.compare(here, notGreater, minus), bad)
			return s.compare(here, less, plus)
		})
		b.MOVB(mask.As8(), operand.Mem{Base: keep})
		b.INCQ(keep)
	})
	returnNonZero(bad, "bad")
	finish()
}

// compressTable holds, for each mask of four lanes, the VPERMPS indices that pack them.
func compressTable() reg.Register {
	table := b.GLOBL("compressTable", b.RODATA|b.NOPTR)
	for mask := range uint(16) {
		for lane, rest := 0, mask; lane < 4; lane, rest = lane+1, rest&(rest-1) {
			from := uint64(bits.TrailingZeros(rest) % 4)
			b.DATA(32*int(mask)+8*lane, operand.U64(2*from|(2*from+1)<<32))
		}
	}
	address := b.GP64()
	b.LEAQ(table, address)
	return address
}

// compress packs in registers, since VCOMPRESSPD to memory is microcoded on Zen 4.
func (s isa) compress() {
	s.function("compress", "func(xOut, vOut, x, v []float64, keep []uint64) (count int)")
	pairs := [][2]reg.Register{{base("x"), base("xOut")}, {base("v"), base("vOut")}}
	keep, count := base("keep"), zero()
	var table reg.Register
	if s == avx2 {
		table = compressTable()
	}
	loop(length("v"), 8, func(i reg.GPVirtual) {
		for lane := 0; lane < 8; lane += s.lanes {
			mask := b.GP64()
			b.MOVBLZX(operand.Mem{Base: keep}, mask.As32())
			var pack func(values reg.VecVirtual)
			if s == avx512 {
				k := b.K()
				b.KMOVB(operand.Mem{Base: keep}, k)
				pack = func(values reg.VecVirtual) { b.VCOMPRESSPD(values, k, values) }
			} else {
				b.SHRL(operand.U8(lane), mask.As32())
				b.ANDL(operand.U8(15), mask.As32())
				b.SHLL(operand.U8(2), mask.As32())
				order := s.load(at(table, mask, 0))
				pack = func(values reg.VecVirtual) { b.VPERMPS(values, order, values) }
			}
			for _, pair := range pairs {
				values := s.load(at(pair[0], i, lane))
				pack(values)
				b.VMOVUPD(values, at(pair[1], count, 0))
			}
			b.POPCNTQ(mask, mask)
			b.ADDQ(mask, count)
		}
		b.INCQ(keep)
	})
	b.Store(count, b.Return("count"))
	finish()
}

// extremes takes a whole number of vectors from each of four rows, which share the loads of first and last.
func (s isa) extremes(name string, alongLine bool) {
	const rowsAtOnce = 4
	s.function(name,
		"func(least *[4]float64, v []float64, stride int, first, last []float64, ends *[2][4]float64) (nonFinite bool)")
	v, rows, arrays := base("v"), newStrided("stride"), []reg.Register{base("first"), base("last")}
	least, ends := integer("least"), integer("ends")
	inf := math.Inf(1)
	running := []reg.VecVirtual{s.splat(inf), s.splat(inf), s.splat(inf), s.splat(-inf)}
	poison, nought := s.splat(0), s.splat(0)
	loop(length("v"), s.lanes, func(i reg.GPVirtual) {
		var here [rowsAtOnce]reg.VecVirtual
		rows.each(v, rowsAtOnce, func(row int, address operand.Mem) {
			b.PREFETCHT1(address.Offset(4096))
			here[row] = s.load(address)
		})
		b.ADDQ(operand.U8(8*s.lanes), v)
		fold := func(op func(...operand.Op), term func(row int) reg.VecVirtual) reg.VecVirtual {
			return s.apply(op, s.apply(op, term(0), term(1)), s.apply(op, term(2), term(3)))
		}
		for end, array := range arrays {
			shared := s.load(at(array, i, 0))
			for row, value := range here {
				origin, scale := shared, s.broadcast(operand.Mem{Base: ends, Disp: 8 * (rowsAtOnce*end + row)})
				if alongLine {
					origin, scale = scale, origin
				}
				chord := s.apply(b.VMULPD, s.apply(b.VSUBPD, value, origin), scale)
				b.VMINPD(running[end], chord, running[end]) // passes over NaN
			}
		}
		value := func(row int) reg.VecVirtual { return here[row] }
		b.VMINPD(fold(b.VMINPD, value), running[2], running[2])
		b.VMAXPD(fold(b.VMAXPD, value), running[3], running[3])
		b.VFMADD231PD(fold(b.VADDPD, value), nought, poison)
	})
	for k, r := range running { // reduce each over its lanes
		op := b.VMINPD
		if k == 3 {
			op = b.VMAXPD
		}
		half := b.YMM()
		if s == avx512 {
			b.VEXTRACTF64X4(operand.U8(1), r, half)
			op(half, r.AsY(), r.AsY())
		}
		b.VEXTRACTF128(operand.U8(1), r.AsY(), half.AsX())
		op(half.AsX(), r.AsX(), r.AsX())
		b.VPERMILPD(operand.U8(1), r.AsX(), half.AsX())
		op(half.AsX(), r.AsX(), r.AsX())
		b.VMOVSD(r.AsX(), operand.Mem{Base: least, Disp: 8 * k})
	}
	returnNonZero(s.compare(poison, unordered, poison), "nonFinite")
	finish()
}

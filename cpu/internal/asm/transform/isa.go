package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set, with the operations that differ between the two.
type isa struct {
	name  string
	lanes int
}

var (
	avx512 = isa{"AVX512", 8}
	avx2   = isa{"AVX2", 4}
)

// Comparison predicates of VCMPPD, all quiet.
const (
	unordered  = operand.U8(0x03)
	less       = operand.U8(0x11)
	lessEqual  = operand.U8(0x12)
	notGreater = operand.U8(0x1a)
)

func (s isa) function(name, signature string) {
	b.TEXT(name+s.name, b.NOSPLIT, signature)
	b.Pragma("noescape")
}

func (s isa) vector() reg.VecVirtual {
	if s == avx512 {
		return b.ZMM()
	}
	return b.YMM()
}

func (s isa) load(from operand.Op) reg.VecVirtual {
	v := s.vector()
	b.VMOVUPD(from, v)
	return v
}

func (s isa) broadcast(from operand.Op) reg.VecVirtual {
	v := s.vector()
	b.VBROADCASTSD(from, v)
	return v
}

func (s isa) splatBits(bits uint64) reg.VecVirtual {
	r, x := b.GP64(), b.XMM()
	b.MOVQ(operand.U64(bits), r)
	b.VMOVQ(r, x)
	return s.broadcast(x)
}

func (s isa) splat(value float64) reg.VecVirtual { return s.splatBits(math.Float64bits(value)) }

// apply returns left op right in a new register; right may be memory.
func (s isa) apply(op func(...operand.Op), left reg.VecVirtual, right operand.Op) reg.VecVirtual {
	v := s.vector()
	op(right, left, v)
	return v
}

// compare returns one bit for each lane in which "left predicate right" holds.
func (s isa) compare(left reg.VecVirtual, predicate operand.U8, right operand.Op) reg.GPVirtual {
	bits := b.GP64()
	if s == avx512 {
		k := b.K()
		b.VCMPPD(predicate, right, left, k)
		b.KMOVB(k, bits.As32())
		return bits
	}
	mask := b.YMM()
	b.VCMPPD(predicate, right, left, mask)
	b.VMOVMSKPD(mask, bits.As32())
	return bits
}

// eightBits joins the masks of the vectors that cover eight lanes.
func (s isa) eightBits(mask func(lane int) reg.GPVirtual) reg.GPVirtual {
	bits := mask(0)
	if s == avx2 {
		high := mask(4)
		b.SHLL(operand.U8(4), high.As32())
		b.ORL(high.As32(), bits.As32())
	}
	return bits
}

func base(name string) reg.Register   { return b.Load(b.Param(name).Base(), b.GP64()) }
func length(name string) reg.Register { return b.Load(b.Param(name).Len(), b.GP64()) }
func integer(name string) reg.Register {
	return b.Load(b.Param(name), b.GP64())
}

func zero() reg.GPVirtual {
	r := b.GP64()
	b.XORL(r.As32(), r.As32())
	return r
}

func clone(r reg.Register) reg.GPVirtual {
	c := b.GP64()
	b.MOVQ(r, c)
	return c
}

// at addresses array[index+offset] of a float64 array.
func at(array, index reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: array, Index: index, Scale: 8, Disp: 8 * offset}
}

// loop runs body for index = 0, step, … while index < n, and at least once.
func loop(n reg.Register, step int, body func(index reg.GPVirtual)) {
	index := zero()
	b.Label("block")
	body(index)
	b.ADDQ(operand.U8(step), index)
	b.CMPQ(index, n)
	b.JLT(operand.LabelRef("block"))
}

// returnNonZero stores whether bits has any bit set.
func returnNonZero(bits reg.GPVirtual, result string) {
	flag := b.GP8()
	b.TESTL(bits.As32(), bits.As32())
	b.SETNE(flag)
	b.Store(flag, b.Return(result))
}

func finish() {
	b.VZEROUPPER()
	b.RET()
}

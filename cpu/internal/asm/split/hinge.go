package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// hingeCode emits one round of the hinge method on a bundle; package hinge has the scalar
// form. Every step does the work of a knot, and lanes without one discard it, so nothing branches.
type hingeCode struct {
	*laneCode
	y, v, work, knots, free, steps reg.Register
	ahead                          reg.Register
	step, offset                   reg.GPVirtual // offset is step·bundleStep
	shift, table                   reg.Register  // AVX2: the first of the four lanes, and their masks
}

func (g *laneCode) hingeRound() {
	name := "hingeRound" + g.suffix
	h := &hingeCode{laneCode: g, step: build.GP64(), offset: build.GP64()}
	if g.wide {
		build.TEXT(name, build.NOSPLIT, "func(y, v, work *float64, knots, free *uint8, ahead uintptr, steps int) uint8")
		build.Doc(name + " is splitKernels.hingeRound on all eight lanes.")
	} else {
		masks := build.GLOBL("hingeLaneMasks", build.RODATA|build.NOPTR)
		for i := range 16 * 4 {
			build.DATA(8*i, operand.I64(-(i / 4 >> (i % 4) & 1)))
		}
		build.TEXT(name, build.NOSPLIT,
			"func(y, v, work *float64, knots, free *uint8, ahead uintptr, steps, lane int) uint8")
		build.Doc(name + " is splitKernels.hingeRound on four lanes from the given one, at which y and v point.")
		h.shift, h.table = build.Load(build.Param("lane"), build.GP64()), build.GP64()
		build.LEAQ(masks, h.table)
	}
	build.Pragma("noescape")
	pointer := func(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }
	h.y, h.v, h.work = pointer("y"), pointer("v"), pointer("work")
	h.knots, h.free, h.steps = pointer("knots"), pointer("free"), pointer("steps")
	h.ahead = pointer("ahead")
	changed := h.substitute(h.eliminate())
	build.Store(changed.As8(), build.ReturnIndex(0))
	build.VZEROUPPER()
	build.RET()
}

func (h *hingeCode) sample(base reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: h.offset, Scale: 1}
}

// stored is one of the two numbers a step that pass from eliminate to substitute.
func (h *hingeCode) stored(which int) operand.Mem {
	return operand.Mem{Base: h.work, Index: h.offset, Scale: 2, Disp: which * bundleStep}
}

// lanes reads this step's byte of knots or free.
func (h *hingeCode) lanes(base reg.Register) operand.Op {
	at := operand.Mem{Base: base, Index: h.step, Scale: 1}
	if h.wide {
		lanes := build.K()
		build.KMOVB(at, lanes)
		return lanes
	}
	bits := build.GP64()
	build.MOVBQZX(at, bits)
	build.SHRXQ(h.shift, bits, bits)
	build.ANDQ(operand.U8(15), bits)
	build.SHLQ(operand.U8(5), bits)
	return h.load(operand.Mem{Base: h.table, Index: bits, Scale: 1})
}

// eliminate runs forwards. On a segment of length h, the sums of products of hat functions,
// times h, are lr = (h² − 1)/6, ll = 2·lr + (1 − h)/2 and rr = ll + h. With
// pivot = h·diagonal + ll, the one division is scale = 1/(h·pivot). It stores a and b
// such that the segment's slope is a·(the value at its right knot) − b.
// It returns the value at the last step, and the largest magnitude of a sample.
func (h *hingeCode) eliminate() (last, largest reg.VecVirtual) {
	one, half, sixth := h.constant("One", 1), h.constant("Half", 0.5), h.constant("Sixth", 1.0/6)
	two := h.constant("Two", 2)
	diagonal, right := h.load(one), h.load(operand.Mem{Base: h.v})
	sign := h.constant("Sign", math.Copysign(0, -1))
	magnitude := func(v operand.Op) reg.VecVirtual { return h.op(build.VANDNPD, h.load(sign), v) }
	largest = magnitude(right)
	length, sum, ramp := h.zero(), h.zero(), h.zero()
	build.MOVQ(operand.U32(1), h.step)
	build.MOVQ(operand.U32(bundleStep), h.offset)

	build.Label("forward")
	for line := range 2 {
		build.PREFETCHT1(operand.Mem{Base: h.ahead, Index: h.offset, Scale: 2, Disp: line * bundleStep})
	}
	value := h.load(h.sample(h.v))
	build.VADDPD(one, length, length)
	build.VADDPD(sum, ramp, ramp)
	build.VADDPD(value, sum, sum)
	build.VMAXPD(magnitude(value), largest, largest)
	isKnot := h.lanes(h.knots)

	square := h.op(build.VMULPD, length, length)
	lr, ll := h.load(sixth), h.load(half)
	build.VFMSUB231PD(sixth, square, lr)
	build.VFNMADD231PD(half, length, ll)
	build.VFMADD231PD(two, lr, ll)
	scale := h.op(build.VMULPD, length, ll)
	build.VFMADD231PD(square, diagonal, scale)
	build.VDIVPD(scale, h.load(one), scale)
	rr, pivot := h.op(build.VADDPD, ll, length), ll
	build.VFMADD231PD(length, diagonal, pivot)
	build.VFMSUB213PD(h.op(build.VMULPD, lr, lr), pivot, rr)
	h.blend(isKnot, diagonal, h.op(build.VMULPD, rr, scale))

	left := h.load(ramp)
	build.VFMADD231PD(length, right, left)
	next := h.op(build.VMULPD, ramp, pivot)
	build.VFMADD231PD(left, lr, next)
	build.VFNMADD213PD(sum, scale, next)
	h.blend(isKnot, right, next)
	build.VMOVUPD(h.op(build.VMULPD, h.op(build.VADDPD, pivot, lr), scale), h.stored(0))
	build.VMOVUPD(h.op(build.VMULPD, left, scale), h.stored(1))
	h.clear(isKnot, length, sum, ramp)
	build.ADDQ(operand.U8(bundleStep), h.offset)
	build.INCQ(h.step)
	build.CMPQ(h.step, h.steps)
	build.JLT(operand.LabelRef("forward"))
	return h.op(build.VDIVPD, right, diagonal), largest
}

// substitute runs backwards, with the sum of the residuals so far and its own sum, the
// multiplier. It drops concave knots, adds one at each positive peak of the
// multiplier, and returns the lanes that changed.
func (h *hingeCode) substitute(y, largest reg.VecVirtual) (changed reg.GPVirtual) {
	slack := h.op(build.VMULPD, largest, h.constant("Slack", hingeSlack))
	count, scalar := h.vector(), build.XMM()
	build.VXORPD(scalar, scalar, scalar)
	build.VCVTSI2SDQ(h.steps, scalar, scalar)
	build.VBROADCASTSD(scalar, count)
	multiplierSlack := h.op(build.VMULPD, slack, count)
	zero, slope, residuals, multiplier := h.zero(), h.zero(), h.zero(), h.zero()
	changed = build.GP64()
	build.XORQ(changed, changed)
	build.DECQ(h.step)
	build.SUBQ(operand.U8(bundleStep), h.offset)

	build.Label("backward")
	build.VMOVUPD(y, h.sample(h.y))
	isKnot := h.lanes(h.knots)
	before := h.load(h.stored(0))
	build.VFMSUB213PD(h.stored(1), y, before)
	residual := h.op(build.VSUBPD, h.load(h.sample(h.v)), y)
	fall := h.op(build.VSUBPD, before, slope)
	h.blend(isKnot, slope, before)
	build.VSUBPD(slope, y, y)
	concave := h.compare(fall, laneGreater, slack, h.both(isKnot, h.lanes(h.free)))

	h.clear(isKnot, multiplier)
	peak := h.compare(residuals, laneAtLeast, zero, h.compare(multiplier, laneGreater, multiplierSlack, nil))
	build.VADDPD(residual, residuals, residuals)
	peak = h.compare(residuals, laneLess, zero, peak)
	build.VADDPD(residuals, multiplier, multiplier)

	flips := h.bitsOfEither(concave, peak)
	build.XORB(flips.As8(), operand.Mem{Base: h.knots, Index: h.step, Scale: 1})
	build.ORQ(flips, changed)
	build.SUBQ(operand.U8(bundleStep), h.offset)
	build.DECQ(h.step)
	build.JNZ(operand.LabelRef("backward"))
	build.VMOVUPD(y, operand.Mem{Base: h.y})
	return changed
}

// both returns the intersection of two sets of lanes, in place of b.
func (h *hingeCode) both(a, b operand.Op) operand.Op {
	if h.wide {
		build.KANDB(a, b, b)
	} else {
		build.VANDPD(a, b, b)
	}
	return b
}

// bitsOfEither returns the union of two sets of lanes, placed as in a byte of knots.
func (h *hingeCode) bitsOfEither(a, b operand.Op) reg.GPVirtual {
	bits := build.GP64()
	if h.wide {
		build.KORB(a, b, b)
		build.KMOVB(b, bits.As32())
		return bits
	}
	build.VORPD(a, b, b)
	build.VMOVMSKPD(b, bits.As32())
	build.SHLXQ(h.shift, bits, bits)
	return bits
}

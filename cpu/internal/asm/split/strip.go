package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stripKernel emits a loop over the steps of a strip, whose lanes are neighbours in x.
// Lanes that are not used may belong to another thread, or lie past the end of x.
func stripKernel(name, doc string, finish func(values reg.VecVirtual, slots, x operand.Mem, used reg.Register)) {
	build.TEXT(name, build.NOSPLIT, "func(slots, x []float64, used []uint8, stride int)")
	build.Pragma("noescape")
	build.Doc(name + " " + doc)
	base := func(name string) operand.Mem {
		return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64())}
	}
	slots, x, used := base("slots"), base("x"), base("used")
	stride := build.Load(build.Param("stride"), build.GP64())
	steps := build.Load(build.Param("used").Len(), build.GP64())
	build.SHLQ(operand.U8(3), stride)
	build.Label("step")
	lanes, values := build.K(), build.ZMM()
	build.KMOVB(used, lanes)
	build.VMOVUPD_Z(x, lanes, values)
	build.PREFETCHT1(x.Offset(2 * bundleStep)) // for the strips that follow
	finish(values, slots, x, lanes)
	build.ADDQ(stride, x.Base)
	build.ADDQ(operand.U8(bundleStep), slots.Base)
	build.INCQ(used.Base)
	build.DECQ(steps)
	build.JNZ(operand.LabelRef("step"))
	build.VZEROUPPER()
	build.RET()
}

func stripKernels() {
	gather := func(values reg.VecVirtual, slots, _ operand.Mem, _ reg.Register) {
		build.VMOVUPD(values, slots)
	}
	scatter := func(values reg.VecVirtual, slots, x operand.Mem, used reg.Register) {
		build.VADDPD(slots, values, values)
		build.VMOVUPD(values, used, x)
	}
	stripKernel("gatherStripAVX512", "sets slots to the used lanes, and to zero elsewhere.", gather)
	stripKernel("scatterStripAVX512", "adds slots to the used lanes.", scatter)
}

package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// latticeKernel emits a loop over the steps of a bundle whose eight lines lie in x with
// one stride. Plain loads and stores beat the gather and scatter instructions here.
func latticeKernel(name, doc string, move func(slots operand.Mem, line []operand.Mem)) {
	build.TEXT(name, build.NOSPLIT, "func(slots, x *float64, first *[8]int32, stride, steps int)")
	build.Pragma("noescape")
	build.Doc(name + " " + doc)
	x, first := build.Load(build.Param("x"), build.GP64()), build.Load(build.Param("first"), build.GP64())
	var line []operand.Mem
	for lane := range 8 {
		start := build.GP64()
		build.MOVLQSX(operand.Mem{Base: first, Disp: 4 * lane}, start)
		line = append(line, operand.Mem{Base: x, Index: start, Scale: 8})
	}
	slots := build.Load(build.Param("slots"), build.GP64())
	stride, steps := build.Load(build.Param("stride"), build.GP64()), build.Load(build.Param("steps"), build.GP64())
	build.SHLQ(operand.U8(3), stride)
	build.Label("step")
	for lane := 0; lane < 8; lane += 4 {
		move(operand.Mem{Base: slots, Disp: 8 * lane}, line[lane:lane+4])
	}
	build.ADDQ(stride, x)
	build.ADDQ(operand.U8(bundleStep), slots)
	build.DECQ(steps)
	build.JNZ(operand.LabelRef("step"))
	build.VZEROUPPER()
	build.RET()
}

func loadPair(from []operand.Mem) reg.VecVirtual {
	pair := build.YMM()
	build.VMOVSD(from[0], pair.AsX())
	build.VMOVHPD(from[1], pair.AsX(), pair.AsX())
	return pair
}

func storePair(pair reg.Register, to []operand.Mem) {
	build.VMOVLPD(pair, to[0])
	build.VMOVHPD(pair, to[1])
}

func latticeKernels() {
	latticeKernel("gatherLatticeAVX2", "sets slots to the lines.", func(slots operand.Mem, line []operand.Mem) {
		low := loadPair(line)
		build.VINSERTF128(operand.U8(1), loadPair(line[2:]).AsX(), low, low)
		build.VMOVUPD(low, slots)
	})
	latticeKernel("scatterLatticeAVX2", "adds slots to the lines.", func(slots operand.Mem, line []operand.Mem) {
		for lane := 0; lane < 4; lane += 2 {
			pair := loadPair(line[lane:]).AsX()
			build.VADDPD(slots.Offset(8*lane), pair, pair)
			storePair(pair, line[lane:])
		}
	})
	latticeKernel("storeLatticeAVX2", "sets the lines to slots.", func(slots operand.Mem, line []operand.Mem) {
		for lane := 0; lane < 4; lane += 2 {
			pair := build.XMM()
			build.VMOVUPD(slots.Offset(8*lane), pair)
			storePair(pair, line[lane:])
		}
	})
}

func prefetchKernel() {
	build.TEXT("prefetchListed", build.NOSPLIT, "func(x []float64, index []int32)")
	build.Pragma("noescape")
	build.Doc("prefetchListed asks the cache for each x[index[i]].")
	x, index := build.Load(build.Param("x").Base(), build.GP64()), build.Load(build.Param("index").Base(), build.GP64())
	n, at := build.Load(build.Param("index").Len(), build.GP64()), build.GP64()
	build.Label("next")
	build.DECQ(n)
	build.JS(operand.LabelRef("done"))
	build.MOVLQSX(operand.Mem{Base: index}, at)
	build.PREFETCHT1(operand.Mem{Base: x, Index: at, Scale: 8})
	build.ADDQ(operand.U8(4), index)
	build.JMP(operand.LabelRef("next"))
	build.Label("done")
	build.RET()
}

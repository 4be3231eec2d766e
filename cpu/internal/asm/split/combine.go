package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// elementwise emits a kernel on the first n values of some arrays, for n a positive multiple of 8.
// body gets one vector of each array, and each factor in all lanes.
func (g *laneCode) elementwise(
	name string, arrays, factors []string, body func(arrays []operand.Mem, factors []operand.Op),
) {
	signature := fmt.Sprintf("func(%s *float64, n int, %s float64)",
		strings.Join(arrays, ", "), strings.Join(factors, ", "))
	build.TEXT(name+g.suffix, build.NOSPLIT, signature)
	build.Pragma("noescape")
	i, n := build.GP64(), build.Load(build.Param("n"), build.GP64())
	var vectors []operand.Mem
	for _, array := range arrays {
		vectors = append(vectors, operand.Mem{Base: build.Load(build.Param(array), build.GP64()), Index: i, Scale: 8})
	}
	var broadcast []operand.Op
	for _, factor := range factors {
		v := g.vector()
		build.VBROADCASTSD(build.Load(build.Param(factor), build.XMM()), v)
		broadcast = append(broadcast, v)
	}
	build.XORQ(i, i)
	build.Label("loop")
	body(vectors, broadcast)
	build.ADDQ(operand.U8(g.bytes/8), i)
	build.CMPQ(i, n)
	build.JLT(operand.LabelRef("loop"))
	build.VZEROUPPER()
	build.RET()
}

func (g *laneCode) combinations() {
	// dst = a·dst + b·x + c·y
	combine := func(array []operand.Mem, factor []operand.Op) {
		sum := g.op(build.VMULPD, factor[0], array[0])
		build.VFMADD231PD(array[1], factor[1], sum)
		build.VFMADD231PD(array[2], factor[2], sum)
		build.VMOVUPD(sum, array[0])
	}
	// state = v − relax·y, and then v = penalty·(2y − v)
	reflect := func(array []operand.Mem, factor []operand.Op) {
		v, y := g.load(array[0]), g.load(array[2])
		state := g.load(v)
		build.VFNMADD231PD(y, factor[0], state)
		build.VMOVUPD(state, array[1])
		reflected := g.op(build.VSUBPD, g.op(build.VADDPD, y, y), v)
		build.VMOVUPD(g.op(build.VMULPD, reflected, factor[1]), array[0])
	}
	g.elementwise("combine", []string{"dst", "x", "y"}, []string{"a", "b", "c"}, combine)
	g.elementwise("reflect", []string{"v", "state", "y"}, []string{"relax", "penalty"}, reflect)
}

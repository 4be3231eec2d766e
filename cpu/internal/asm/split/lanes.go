package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// bundleStep is the size in bytes of one sample of each of a bundle's eight lines.
const bundleStep = 64

// hingeSlack is hinge.Slack.
const hingeSlack = 0x1p-47

// laneCode emits for AVX-512, where a set of lanes is an opmask, or for AVX2, where it is a vector.
type laneCode struct {
	wide      bool
	suffix    string
	bytes     int
	constants map[float64]operand.Mem
}

func newLaneCode(wide bool) *laneCode {
	if wide {
		return &laneCode{wide: true, suffix: "AVX512", bytes: 64, constants: map[float64]operand.Mem{}}
	}
	return &laneCode{suffix: "AVX2", bytes: 32, constants: map[float64]operand.Mem{}}
}

func (g *laneCode) vector() reg.VecVirtual {
	if g.wide {
		return build.ZMM()
	}
	return build.YMM()
}

func (g *laneCode) zero() reg.VecVirtual {
	v := g.vector()
	build.VXORPD(v, v, v)
	return v
}

// op applies a three-operand instruction and returns the new value of a ∘ b.
func (g *laneCode) op(instruction func(...operand.Op), a, b operand.Op) reg.VecVirtual {
	v := g.vector()
	instruction(b, a, v)
	return v
}

func (g *laneCode) load(from operand.Op) reg.VecVirtual {
	v := g.vector()
	build.VMOVUPD(from, v)
	return v
}

// constant returns a register with AVX-512, and memory with AVX2, which has no register to spare.
func (g *laneCode) constant(name string, value float64) operand.Op {
	data, ok := g.constants[value]
	if !ok {
		data = build.GLOBL("hinge"+name+g.suffix, build.RODATA|build.NOPTR)
		for offset := 0; offset < g.bytes; offset += 8 {
			build.DATA(offset, operand.U64(math.Float64bits(value)))
		}
		g.constants[value] = data
	}
	if g.wide {
		return g.load(data)
	}
	return data
}

// blend sets the chosen lanes of dst to src.
func (g *laneCode) blend(chosen, dst, src operand.Op) {
	if g.wide {
		build.VMOVAPD(src, chosen, dst)
	} else {
		build.VBLENDVPD(chosen, src, dst, dst)
	}
}

// clear zeroes the chosen lanes.
func (g *laneCode) clear(chosen operand.Op, vectors ...operand.Op) {
	for _, v := range vectors {
		if g.wide {
			g.blend(chosen, v, g.zero())
		} else {
			build.VANDNPD(v, chosen, v)
		}
	}
}

// The predicates of VCMPPD.
const (
	laneLess    = 0x11
	laneAtLeast = 0x1d
	laneGreater = 0x1e
)

// compare returns the lanes among within, or all if that is nil, where a relates to b.
func (g *laneCode) compare(a operand.Op, predicate operand.U8, b, within operand.Op) operand.Op {
	if !g.wide {
		lanes := build.YMM()
		build.VCMPPD(predicate, b, a, lanes)
		if within != nil {
			build.VANDPD(within, lanes, lanes)
		}
		return lanes
	}
	lanes := build.K()
	if within != nil {
		build.VCMPPD(predicate, b, a, within, lanes)
	} else {
		build.VCMPPD(predicate, b, a, lanes)
	}
	return lanes
}

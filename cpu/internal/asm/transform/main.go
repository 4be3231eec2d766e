// Command transform generates the vector kernels of the Legendre–Fenchel transform.
// Their portable twins in cpu/kernels.go say what each one computes.
//
//   - isa.go hides the differences between AVX-512 and AVX2.
//   - move.go copies lines to a worker's scratch and back, transposing strided ones.
//   - hull.go finds edge slopes, drops nodes, and surveys extreme slopes.
//   - evaluate.go evaluates a hull or its conjugate.
package main

import (
	b "github.com/mmcloughlin/avo/build"
)

func main() {
	b.ConstraintExpr("amd64,!purego")
	for _, set := range []isa{avx512, avx2} {
		set.edgeSlopes(dividedSlopes)
		set.edgeSlopes(scaledSlopes)
		set.edgeSlopes(crossings)
		set.markFinite()
		set.compress()
		set.interpolate()
		set.extremes("rowExtremes", false)
		set.extremes("lineExtremes", true)
		set.loadTile()
		set.storeTile()
		set.storeLine()
	}
	for _, moreau := range []bool{false, true} {
		conjugateAVX512(moreau)
		conjugateAVX2(moreau)
	}
	b.Generate()
}

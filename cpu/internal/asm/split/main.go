// Command split generates the vector kernels of the SDMM solver.
// cpu/split_kernels.go says what each one computes.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("amd64,!purego")
	for _, wide := range []bool{true, false} {
		g := newLaneCode(wide)
		g.combinations()
		g.hingeRound()
	}
	latticeKernels()
	stripKernels()
	prefetchKernel()
	build.Generate()
}

// Command split generates the vector kernels of the SDMM solver.
// cpu/split_kernels.go says what each one computes.
//
// The solver projects eight lines at once, one in each lane of a vector; such a group is a bundle.
//
//   - lanes.go hides the differences between AVX-512 and AVX2.
//   - lattice.go and strip.go move lines between the solver's array and a bundle.
//   - hinge.go is one round of the projection onto convex sequences.
//   - combine.go holds the elementwise updates.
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

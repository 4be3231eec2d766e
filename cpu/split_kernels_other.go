//go:build !amd64 || purego

package cpu

func splitKernelsFor(InstructionSet) *splitKernels { return &portableSplitKernels }

func prefetchListed([]float64, []int32) {}

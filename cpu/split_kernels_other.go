//go:build !amd64 || purego

package cpu

func splitKernelsFor(InstructionSet) *splitKernels { return &portableSplitKernels }

//go:build !(amd64 || arm64) || purego

package cpu

var vectorKernels map[InstructionSet]*kernels

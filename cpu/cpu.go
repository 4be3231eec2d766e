// Package cpu is the backend that runs anywhere: goroutines over cache-sized
// blocks, with AVX-512, AVX2 or portable kernels picked at run time.
// Results do not depend on the number of threads.
package cpu

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/parallel"
	features "golang.org/x/sys/cpu"
)

// InstructionSet names a family of kernels.
type InstructionSet string

// The instruction sets.
const (
	AVX512   InstructionSet = "avx512"
	AVX2     InstructionSet = "avx2"
	Portable InstructionSet = "portable"
)

// maxThreads bounds the per-thread scratch memory that a mistyped count could ask for.
const maxThreads = 4096

// InstructionSets lists the sets that this processor and build support, fastest first.
func InstructionSets() []InstructionSet {
	var sets []InstructionSet
	x86 := features.X86
	if hasAssembly && x86.HasAVX2 && x86.HasFMA && x86.HasBMI1 && x86.HasBMI2 && x86.HasPOPCNT {
		if x86.HasAVX512F && x86.HasAVX512DQ && x86.HasAVX512VL && x86.HasAVX512BW {
			sets = append(sets, AVX512)
		}
		sets = append(sets, AVX2)
	}
	return append(sets, Portable)
}

// Options configures the backend. The zero value uses every core and the fastest kernels.
type Options struct {
	Threads        int
	InstructionSet InstructionSet
}

// New returns the backend, for fenchel.Config.CPU.
func New(options Options) *backend.Driver {
	return backend.NewDriver(func() (backend.Backend, error) { return open(options) })
}

type device struct {
	info      backend.Info
	set       InstructionSet
	team      *parallel.Team
	pool      bufferPool
	traversal traversal
}

func open(options Options) (backend.Backend, error) {
	sets, set, threads := InstructionSets(), options.InstructionSet, options.Threads
	if set == "" {
		set = sets[0]
	}
	if !slices.Contains(sets, set) {
		return nil, fmt.Errorf("instruction set %q is not available here; choose from %v", set, sets)
	}
	if threads < 0 || threads > maxThreads {
		return nil, fmt.Errorf("%d threads were asked for; use 1 to %d, or 0 for all cores", threads, maxThreads)
	}
	if threads == 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	name := fmt.Sprintf("%s, %s, %d threads", runtime.GOARCH, set, threads)
	if threads == 1 {
		name = strings.TrimSuffix(name, "s")
	}
	return &device{
		info: backend.Info{Kind: backend.CPU, Device: name, Threads: threads},
		set:  set,
		team: parallel.NewTeam(threads),
	}, nil
}

func (d *device) Info() backend.Info { return d.info }

func (d *device) Close() error {
	d.pool, d.traversal = bufferPool{}, traversal{}
	return nil
}

package bench

import (
	"context"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
)

// testCase is one entry of the case list. The same entry serves agreement and throughput.
type testCase struct {
	// name is "kernel/..." or "method/...", without spaces.
	name string
	// tolerance is relative to the range of the reference result; zero means 1e-12.
	tolerance float64
	// checkOnly keeps the case out of the throughput run.
	checkOnly bool
	// prepare builds the inputs, outside the timing. side is the edge of the square
	// grid that the user asked for (4096 by default, under 100 in a check);
	// a case scales its own size from it.
	prepare func(on target, side int) (*trial, error)
}

// target is one device, opened for kernels and for methods.
type target struct {
	backend backend.Backend
	engine  *fenchel.Engine
}

// trial is a case that is ready to run on one target.
type trial struct {
	// nodes counts the nodes, samples or pairs of one run.
	nodes int
	// run does the work once and waits for it. It is called repeatedly.
	run func(ctx context.Context) error
	// result returns the outcome of the last run.
	result func() ([]float64, error)
	// reference computes the same by a plain method. Only a check calls it.
	reference func() ([]float64, error)
	// release, if not nil, frees the trial's buffers.
	release func()
}

// caseList is the one list. Each cases_*.go file appends to it with register.
var caseList []testCase

func register(cases ...testCase) { caseList = append(caseList, cases...) }

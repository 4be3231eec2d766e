package fenchel

import "example.org/fenchel/internal/solve/stop"

// Status says why a solver stopped. With any status but StatusConverged, the result is the best one found.
type Status string

// The statuses.
const (
	// StatusConverged means that the result met the solver's test of optimality.
	StatusConverged = Status(stop.Converged)
	// StatusIterationLimit means that the iterations ran out first.
	StatusIterationLimit = Status(stop.IterationLimit)
	// StatusInterrupted means that the context ended first.
	StatusInterrupted = Status(stop.Interrupted)
	// StatusStalled means that the solver could get no further, or that its answer failed
	// a check which more iterations would not mend.
	StatusStalled = Status(stop.Stalled)
)

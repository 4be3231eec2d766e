package backend

import "time"

// Meter is implemented by backends that can account for their work. Reach it by type assertion.
type Meter interface {
	// Measure calls work, which uses the backend, waits for the device, and reports what it did meanwhile.
	Measure(work func() error) (Usage, error)
}

// Usage is what a device did over a stretch of calls.
type Usage struct {
	// Transfer and Compute come from the device's own clock. Wall time beyond their sum is the host's.
	Transfer, Compute    time.Duration
	Uploaded, Downloaded int64 // bytes
	Dispatches           int   // of all kernels
	Reads                int   // for which the host waited until the device was idle
	Passes               []PassCounts
}

// PassCounts describes one Pass or Survey in terms that do not depend on the card.
type PassCounts struct {
	Kind  string // "conjugate", "hull" or "survey"
	Nodes int    // of the input
	// Bytes counts device memory read and written, each array once for each kernel that uses it.
	Bytes      int64
	Dispatches int
	// Invocations is the size of the largest dispatch.
	Invocations int
	// LongestInvocation bounds the loop turns of any one invocation, whatever the data.
	LongestInvocation int
}

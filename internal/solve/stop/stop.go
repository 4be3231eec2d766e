// Package stop names the reasons for which an iterative solver ends. fenchel.Status documents them.
package stop

// Reason says why a solver stopped.
type Reason string

// The reasons.
const (
	Converged      Reason = "converged"
	IterationLimit Reason = "iteration-limit"
	Interrupted    Reason = "interrupted"
	Stalled        Reason = "stalled"
)

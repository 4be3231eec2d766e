// Package progress is the one adapter between a caller's progress callback and the algorithms, which cannot import
// the type that it takes.
package progress

// Step has the layout of fenchel.Progress, which documents it.
type Step = struct {
	Done, Total  int
	Primal, Dual float64
}

// Adapt returns a callback for an algorithm whose state is an S. It is nil if report is.
func Adapt[P ~Step, S any](report func(P), step func(S) Step) func(S) {
	if report == nil {
		return nil
	}
	return func(state S) { report(P(step(state))) }
}

// Passes is Adapt for an algorithm that only counts its passes.
func Passes[P ~Step](report func(P)) func(done, total int) {
	if report == nil {
		return nil
	}
	return func(done, total int) { report(P(Step{Done: done, Total: total})) }
}

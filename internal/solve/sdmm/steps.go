package sdmm

import (
	"cmp"

	"example.org/fenchel/internal/sys/progress"
)

// Steps words the statuses of a solve with these options as progress, for progress.Adapt.
func (o Options) Steps() func(Status) progress.Step {
	total := cmp.Or(o.MaxIterations, DefaultMaxIterations)
	return func(s Status) progress.Step {
		return progress.Step{Done: s.Iterations, Total: total, Primal: s.Primal, Dual: s.Dual}
	}
}

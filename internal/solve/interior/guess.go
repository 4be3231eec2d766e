package interior

import (
	"context"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/sdmm"
	"gonum.org/v1/gonum/floats"
)

// Guess returns SDMM's rough solution of a problem. That is worth its cost on a GPU, and not on the CPU.
func Guess(ctx context.Context, b backend.Backend, split *backend.SplitProblem, o sdmm.Options) ([]float64, error) {
	o.Tolerance, o.MaxIterations = guessTolerance, guessIterations
	rough, err := sdmm.Solve(ctx, b, split, o)
	if err != nil {
		return nil, err
	}
	return rough.X, nil
}

// StartNear moves Start most of the way to a guess at the solution.
func (p *Problem) StartNear(guess []float64) {
	floats.Scale(guessShare, p.Start)
	floats.AddScaled(p.Start, 1-guessShare, guess)
	p.guessed = true
}

// startShare is how much of the rows' room, and of the energy, the start is given.
func (p *Problem) startShare() float64 {
	if p.guessed {
		return guessShare
	}
	return 1
}

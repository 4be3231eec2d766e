package interior

// The predictor-corrector step: Mehrotra, "On the implementation of a primal-dual interior point method".
const (
	// The target for slack·λ is their mean, times this power of the share of it that the predictor would leave.
	centringPower = 3
	// A step goes this share of the way to where a slack or a multiplier would vanish.
	boundaryShare = 0.99
)

// The extra correctors: Gondzio, "Multiple centrality corrections in a primal-dual method for linear programming".
// The range of products is his; the rest is by trial.
const (
	// A product slack·λ is an outlier beyond these multiples of its target.
	lowProduct, highProduct = 0.1, 10
	// Up to mostCorrectors are tried while the step is shorter than longEnough.
	mostCorrectors, longEnough = 2, 0.8
	// Each aims at a step of stretchFactor·size + stretchBonus, and is kept if it gains the factor leastGain.
	stretchFactor, stretchBonus, leastGain = 1.5, 0.2, 1.01
)

// By trial on this project's test problems. None of these is part of the stopping test.
const (
	// The products are never aimed below this share of the gap that would do, which would only harm the factors.
	lowestTarget = 0.1
	// A step is refined up to mostRefinements times, until its error is this share of the gap that would do.
	mostRefinements, refinedShare = 4, 0.1
	// The solver gives up after patience steps in which none of its measures falls to goodFall of its last mark.
	patience, goodFall = 30, 0.7
	// grain is the number of rows that a thread takes at a time.
	grain = 256
)

// The diagonal is raised a little, for unknowns that nothing holds. That damps the steps, and leaves their limit alone.
const (
	// roundingRidge is relative to the diagonal's entry: a few times its rounding error.
	roundingRidge = 0x1p-51
	// A move of Problem.Size in every unknown costs energyRidge of the gap that would do.
	energyRidge = 1e-3
)

// SDMM's guess, by trial. It stops at guessTolerance or guessIterations, and the start keeps guessShare of its own.
const guessTolerance, guessIterations, guessShare = 1e-3, 200, 0.05

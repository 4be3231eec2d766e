package pairs

// The constants come from three places, and each group says which:
//
//   - the papers on interior-point methods that are named beside them;
//   - rounding: a small multiple of the 2⁻⁵³ by which one float64 operation can err;
//   - trial on this project's test problems. Those steer the speed, and none is part of the stopping test.

// The sweeps, by trial.
const (
	// They go on while they promise to converge within this many, for plain convexity and with a valuation.
	// Either count costs about half as much as the Newton steps that would take over.
	flatSweeps, curvedSweeps = 400, 50
	// A scan costs several sweeps. So between two scans lie leastScanGap sweeps,
	// plus one in scanShare of those so far, which adds at most mostExtraGap.
	leastScanGap, scanShare, mostExtraGap = 8, 4, 200
	// Momentum is age/(age + momentumDelay), as in Nesterov's method.
	momentumDelay = 3
)

// The predictor-corrector step: Mehrotra, "On the implementation of a primal-dual interior point method".
const (
	// The target for slack·λ is μ times this power of the share of μ that the predictor would leave.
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
	mostCorrectors, longEnough = 3, 0.9
	// Each aims at a step of stretchFactor·size + stretchBonus, and is kept if it gains the factor leastGain.
	stretchFactor, stretchBonus, leastGain = 1.5, 0.2, 1.01
)

// The rest of a Newton step, by trial.
const (
	// No direction is followed for more than 1/leastSteepness of its length.
	leastSteepness = 1e-3
	// The products are never aimed below this share of the gap that would do.
	lowestTarget = 0.1
	// A step is refined up to mostRefinements times, until its error is this share of the gap that would do.
	mostRefinements, refinedShare = 5, 1e-3
	// A violated pair joins the working set if its violation is over this share of the tolerance.
	admittedShare = 0.1
	// Each step keeps kinkMemory of the extra curvature that noteKink has found so far.
	// A gradient that turns by less than leastTurn of its length shows no kink.
	kinkMemory, leastTurn = 0.3, 1e-6
)

// The caps on a row's weight λ/slack, from rounding. A factorisation keeps about 16 digits.
const (
	// Three digits of β survive beside a weight of capOverBeta·β. Where β is far below α/length²,
	// the cap is instead capOverBoth times their sum, so that rows can still outweigh α.
	capOverBeta, capOverBoth = 1e13, 1e9
	// The band matrix of 1-D holds the inverse weights, which need only be nonzero.
	lineSoftness = 1e-30
	// The sparse matrix's diagonal is raised by this share of the terms that went into it, which covers their rounding.
	roundingRidge = 0x1p-50
	// Two points all but coincide if their squared distance, in sides of the domain's box, is below closeSpan.
	// The cap on their pair then rises as that falls, since it must outweigh α over the squared distance.
	closeSpan = 1e-7
)

// The start of the Newton steps, by trial.
const (
	// The bowl's curvature, in sides of the box, is bowlCurvature·scale over the dimension. With a valuation it
	// is divided by bowlFlattening until the pairs hold, down to flattestBowl of that.
	bowlCurvature, bowlFlattening, flattestBowl = 5, 4, 1e-12
	// A bowl between pinned ends is made twice as deep at most this often.
	mostDeepenings = 30
	// The bowl meets a row that it violates by less than this share of the scale.
	bowlViolation = 1e-12
	// The first products slack·λ add up to this share of the energy.
	firstGapShare = 0.3
)

// leastRoom, by dimension and relative to the scale, is the least slack of a pair at the start, by trial.
// Two points that all but coincide would otherwise get multipliers that swamp all others.
var leastRoom = [...]float64{1: 1e-9, 2: 1e-4, 3: 1e-4}

// Giving up, by trial.
const (
	// patience is how many Newton steps in a row may bring nothing.
	patience = 40
	// A step brings something if it cuts μ, the gap or the merit to goodFall, or the violation
	// to violationFall. So does one that adds rows, unless μ has risen to muRise times its least.
	goodFall, violationFall, muRise = 0.5, 0.8, 10
	// If the bounds are infeasible, the dual function grows without end.
	// They count as such once it is hopeless times the objective and the energy together.
	hopeless = 1e6
)

// The floors of the stopping test, for quantities that vanish or are lost in rounding.
const (
	// The gap is judged against the objective plus this share of the energy, since the objective may be 0.
	energyShare = 1e-6
	// A scan overlooks violations below this share of the tolerance, which spares it the flat parts of u.
	overlookedShare = 1e-3
	// A sum of forces is known to sumRounding of the sizes of its terms, and f·g to valuationRounding of itself.
	sumRounding, valuationRounding = 0x1p-50, 0x1p-49
	// A value of u is known to unitRounding of itself.
	unitRounding = 0x1p-53
	// Within these bounds, the energy and its inverse can be multiplied by any weight without overflow.
	leastEnergy, largestEnergy = 1e-200, 1e200
)

// The projection onto one curved row, from rounding. The counts only guard against an endless loop.
const (
	mostMultiplierSteps, mostProximalSteps = 100, 50
	// The row's value is known to valueRounding, and the force on q to forceRounding, of the sizes of their terms.
	valueRounding, forceRounding = 0x1p-48, 0x1p-46
	// After a Newton step this short relative to q, the error is of its square, and so below rounding.
	settledStep = 1e-8
	// A step that must be cut to below this share is lost in rounding.
	shortestStep = 1e-6
)

// A custom valuation, from rounding.
const (
	// κ is probed at distances from 1 to farthestProbe, each probeGrowth times the last.
	farthestProbe, probeGrowth = 1e12, 100
	// f or g is taken to be not convex if it misses by this share of the numbers compared.
	convexitySlack = 1e-9
	// Equation 4.3 is solved to rootRounding, in at most mostRootSteps.
	rootRounding, mostRootSteps = 1e-14, 200
	// Central differences are best at a relative step near the cube root of the rounding.
	// Near y = 0 the step is relative to differenceFloor.
	differenceStep, differenceFloor = 1e-5, 1e-2
)

// nodesPerTask is the number of nodes that a thread takes at a time.
const nodesPerTask = 512

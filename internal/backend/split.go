package backend

import "context"

// Splitter holds the kernels of the SDMM solver.
type Splitter interface {
	SplitStarter
	// Projector prepares to project lines onto the convex sequences, with no knots yet.
	Projector(lines Convex) (Projector, error)
}

// SplitStarter is the part of a Splitter that a solve needs.
type SplitStarter interface {
	// Split puts a problem that has passed Check on the device, with x = start.
	Split(p *SplitProblem, start []float64) (Splitting, error)
}

// Projector projects one batch of lines again and again, each from its previous knots.
type Projector interface {
	// Project sets dst to the nearest convex sequences to those in src, which is finite and is not dst.
	Project(ctx context.Context, dst, src Buffer) error
	Release()
}

// Splitting is the state of a solve: x, and for each block a penalty ρ, a vector v,
// its proximal point y, and an anchor. ρ(v − y) is the block's multiplier. At first
// v = y = L x. One step is
//
//	v ← (1 − Pull)(v + α(L x − y)) + Pull·anchor
//	y ← argmin g(y) + ½ρ‖y − v‖²
//	x ← argmin ½xᵀP x + qᵀx + Σ ½ρ‖L x − (2y − v)‖²
//
// where P and q are the problem's quadratic and linear terms. See Normal for the last line.
type Splitting interface {
	// Iterate runs a batch and measures where it ends. After an error, only Kept and Release may be called.
	Iterate(ctx context.Context, batch Batch) (Residuals, error)
	// Force sets force to Σ Lᵀρ(v − y) over the first blocks, for the state after the last Iterate.
	Force(blocks int, force []float64) error
	// Keep remembers x, on the device.
	Keep() error
	// Kept reads the x of the last Keep, or the start.
	Kept(x []float64) error
	Release()
}

// Relax is the α of a step, which makes it a full reflection. The first step of a batch has α = 1.
const Relax = 2

// Batch is a run of at least one step.
type Batch struct {
	// Pull has an entry for each step.
	Pull []float64
	// Restart, if not nil, holds a new penalty for each block; the first batch must have it.
	// Once the first step has found y, v is rescaled about y so that the multiplier
	// keeps its value, and becomes the anchor. The x before that step is remembered as x₀.
	Restart []float64
}

// Residuals describes the state after a batch, in terms of r = L x − y.
type Residuals struct {
	Blocks []BlockResiduals
	// Imbalance is ‖Σ ρ Lᵀr‖², which equals ‖P x + q + Σ Lᵀρ(v − y)‖².
	Imbalance float64
}

// BlockResiduals holds maxima and squared norms over the rows of a block.
type BlockResiduals struct {
	MaxGap, MaxValue float64 // max |r| and max |y|
	Gap, Multiplier  float64 // ‖r‖² and ‖v − y‖²
	// PrimalMove is ‖L(x − x₀)‖², and DualMove is ‖v − anchor − L(x − x₀)‖².
	PrimalMove, DualMove float64
}

// Merge adds the rows that other describes.
func (r *BlockResiduals) Merge(other BlockResiduals) {
	r.MaxGap, r.MaxValue = max(r.MaxGap, other.MaxGap), max(r.MaxValue, other.MaxValue)
	r.Gap += other.Gap
	r.Multiplier += other.Multiplier
	r.PrimalMove += other.PrimalMove
	r.DualMove += other.DualMove
}

package backend

import "example.org/fenchel/internal/sparse"

// SplitProblem is the problem of minimising, over N unknowns x,
//
//	½ xᵀ(diag(Diagonal) + Quadratic) x + Linearᵀx + Σ g(L x),
//
// with one linear map L and one convex function g for each block. Nil terms are
// zero. Backends read the problem until the solve ends, and never change it.
type SplitProblem struct {
	N        int
	Diagonal []float64
	// Quadratic is positive semidefinite and stores both triangles.
	Quadratic *sparse.Matrix
	Linear    []float64
	Blocks    []Block
}

// Block is one term g(L x).
type Block struct {
	Map  Map
	Prox Prox
	// Weight multiplies the block's first penalty; 0 means 1. It does not change the minimiser.
	Weight float64
}

// Map is a linear map: Identity, Lattice or Sparse.
type Map interface{ isMap() }

// Identity maps x to itself.
type Identity struct{}

// Lattice reads lines of x in place: sample k of line l is x[First[l] + k·Stride].
// The block's Prox is Convex or Monotone and gives the lengths. No two lines of a
// block share an unknown, so each direction of a grid is a block of its own.
type Lattice struct {
	First  []int32
	Stride int
}

// Sparse is a general map with N columns. A gather has one entry in each row; see Gather.
type Sparse struct{ *sparse.Matrix }

// Gather returns the map from n unknowns whose row i is x[index[i]].
func Gather(n int, index []int32) Sparse {
	m := sparse.New(n)
	one := []float64{1}
	for i := range index {
		m.AppendRow(index[i:i+1], one)
	}
	return Sparse{m}
}

func (Identity) isMap() {}
func (Lattice) isMap()  {}
func (Sparse) isMap()   {}

// Prox is a convex function of a block's rows y that has a cheap proximal
// operator: Convex, Monotone, Periodic, Box or Distance.
type Prox interface{ isProx() }

// Offsets cuts rows into lines: line l is rows Offsets[l] to Offsets[l+1]−1. It starts with 0.
type Offsets []int32

// Count returns the number of lines.
func (o Offsets) Count() int { return max(len(o)-1, 0) }

// Len returns the length of a line.
func (o Offsets) Len(line int) int { return int(o[line+1] - o[line]) }

// Convex requires each line to be a convex sequence. Lines may have any length.
type Convex struct {
	Offsets
	// Position, if not nil, holds a coordinate for each row, which increases strictly
	// along a line. Nil means evenly spaced samples, and is several times faster.
	Position []float64
}

// MaxMonotone is the greatest length of a Monotone line. Cut a longer one into overlapping pieces.
const MaxMonotone = 1024

// Monotone requires each line not to decrease.
type Monotone struct{ Offsets }

// Periodic requires each line to be a closed loop that samples a support function:
// y[k−1] + y[k+1] ≥ 2 cos(2π/n) y[k], with k modulo the line's length n.
type Periodic struct{ Offsets }

// Box requires Lower ≤ y ≤ Upper, row by row. A nil slice or an infinite entry is no bound.
type Box struct{ Lower, Upper []float64 }

// Norm selects a Distance.
type Norm int

// The norms, with d = y − Target and w = Weight.
const (
	L2   Norm = iota // ½ Σ w d²
	L1               // Σ w |d|
	LInf             // max w |d|
)

// Distance is a weighted distance from Target. Weight is not negative; nil means ones.
// On an Identity map, L2 converges faster as Diagonal and Linear terms of the problem.
type Distance struct {
	Norm           Norm
	Target, Weight []float64
}

func (Convex) isProx()   {}
func (Monotone) isProx() {}
func (Periodic) isProx() {}
func (Box) isProx()      {}
func (Distance) isProx() {}

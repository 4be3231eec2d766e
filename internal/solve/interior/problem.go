// Package interior solves sparse quadratic programmes,
//
//	minimise ½ xᵀP x + qᵀx  subject to  G x ≤ h,
//
// by Mehrotra's primal-dual interior-point method. It serves problems whose constraints are local but highly
// redundant, such as convexity along many lines. There a splitting method cannot tell when it is done, since
// its multipliers settle long after x. Here every iterate comes with a bound on its distance from the optimum.
//
// The steps are:
//
//  1. The caller checks the problem's size (size.go). It lists the rows of G (problem.go), or has them read
//     off SDMM's blocks (blocks.go). On a GPU, SDMM supplies a first guess (guess.go).
//  2. Each row gets a slack and a multiplier. Their products are driven to 0 together, until the
//     duality gap and the violation meet the tolerance (solve.go).
//  3. A step is a predictor and some correctors (step.go), which share one factorisation of
//     P + Gᵀ·diag(λ/slack)·G (normal.go).
//
// Every tuning constant is in tuning.go.
package interior

import (
	"math"
	"slices"

	"example.org/fenchel/internal/solve/stop"
	"example.org/fenchel/internal/sparse"
	"example.org/fenchel/internal/sys/progress"
	"gonum.org/v1/gonum/floats"
)

// Problem is a quadratic programme.
type Problem struct {
	// Quadratic is P, with both triangles, or nil. Linear is q. Constant is added to the objective.
	Quadratic *sparse.Matrix
	Linear    []float64
	Constant  float64
	Rows      *Rows
	// More, if not nil, is called at each iterate, and appends to Rows the constraints that x violates and
	// that are not there yet. So a problem can start with a few of very many constraints.
	More func(x []float64) error

	// Places has a slice for each coordinate of the unknowns, and a row should involve only unknowns that
	// are near each other. Unknowns past the end of the slices have no place, and may be in any row.
	Places [][]float64
	// Start is the first x. It need not be feasible, but is best well inside the constraints.
	Start []float64
	// Size is about how far an unknown can be from its optimum, and Energy how far the objective can.
	Size, Energy float64
	// Floor is an objective that is as good as 0. The gap is relative to |objective| + Floor.
	Floor float64

	guessed bool // Start is near the optimum
}

// FixLast removes the last unknown, which has no place and owns no row, by holding it at its start.
func (p *Problem) FixLast() {
	last := len(p.Linear) - 1
	value := p.Start[last]
	p.Constant += p.Linear[last] * value
	if p.Quadratic != nil {
		p.Constant += p.Quadratic.At(last, last) * value * value / 2
		p.Quadratic.Truncate(last)
		dropLastColumn(p.Quadratic, func(row int, entry float64) { p.Linear[row] += entry * value })
	}
	dropLastColumn(p.Rows.matrix, func(row int, entry float64) { p.Rows.bound[row] -= entry * value })
	p.Linear, p.Start = p.Linear[:last], p.Start[:last]
}

// dropLastColumn passes each entry that it removes to dropped.
func dropLastColumn(m *sparse.Matrix, dropped func(row int, entry float64)) {
	m.Cols--
	var from, to int32
	for row := range m.Rows {
		for ; from < m.Start[row+1]; from++ {
			if int(m.Index[from]) == m.Cols {
				dropped(row, m.Value[from])
				continue
			}
			m.Index[to], m.Value[to] = m.Index[from], m.Value[from]
			to++
		}
		m.Start[row+1] = to
	}
	m.Index, m.Value = m.Index[:to], m.Value[:to]
}

// Rows is a list of constraints.
type Rows struct {
	matrix *sparse.Matrix
	bound  []float64
	room   []float64
	owner  []int32
}

// NewRows returns an empty list of constraints on n unknowns.
func NewRows(n int) *Rows { return &Rows{matrix: sparse.New(n)} }

// Len is the number of rows.
func (r *Rows) Len() int { return r.matrix.Rows }

// Add appends the constraint Σ value[k]·x[index[k]] ≤ bound, whose terms may repeat an unknown.
//
// room is the slack that the row typically has when it does not bind. Its violation is judged against that.
// owner is an unknown in the middle of the row. The rows of one owner are summed as one dense block.
func (r *Rows) Add(owner int32, index []int32, value []float64, bound, room float64) {
	r.matrix.AppendRow(index, value)
	r.bound = append(r.bound, bound)
	r.room = append(r.room, room)
	r.owner = append(r.owner, owner)
}

// Relax raises the bound of each row from first on by a share of its room.
func (r *Rows) Relax(first int, share float64) {
	floats.AddScaled(r.bound[first:], share, r.room[first:])
}

// Options steers a solve. It has no defaults.
type Options struct {
	// Tolerance bounds Status.Violation and Status.Gap.
	Tolerance     float64
	MaxIterations int
	Threads       int
	// Progress, if not nil, is called after each step, with the violation as Primal and the gap as Dual.
	Progress func(progress.Step)
}

// DefaultMaxIterations is several times the steps that any test problem takes.
const DefaultMaxIterations = 500

// Status describes an iterate.
type Status struct {
	Iterations int
	Objective  float64
	// Violation is the largest of any row, relative to the row's room.
	Violation float64
	// Gap bounds how far Objective is from the least possible, relative to its size.
	Gap float64
}

func (s Status) worst() float64 { return max(s.Violation, s.Gap) }

// Result is the best iterate of a solve. Its Iterations counts all that were run.
type Result struct {
	X []float64
	Status
	Stop stop.Reason
}

// resize returns n elements, of which those that were there keep their values.
func resize[T any](values []T, n int) []T { return slices.Grow(values, max(n-len(values), 0))[:n] }

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

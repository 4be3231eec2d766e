package variational

import (
	"cmp"
	"context"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/solve/interior"
	"example.org/fenchel/internal/solve/sdmm"
	"gonum.org/v1/gonum/floats"
)

// floorShare is the share of the energy below which an objective is as good as 0.
const floorShare = 1e-4

// Solve minimises. It returns as interior.Solve does.
func (d *Discrete) Solve(ctx context.Context, b backend.Backend, options interior.Options) (*interior.Result, error) {
	start := d.newBowl()
	problem := &interior.Problem{
		Quadratic: d.Split.Quadratic, Linear: d.Split.Linear, Constant: d.constant,
		Rows: interior.NewRows(d.Split.N), Places: plane.Columns(start.nodes), Start: start.values(&d.values),
		Size: start.size, Energy: d.energy(start),
	}
	problem.Floor = floorShare * problem.Energy
	for _, block := range d.Split.Blocks {
		room := start.slack
		if _, isBound := block.Prox.(backend.Box); isBound {
			room = func([]int32, []float64) float64 { return start.size }
		}
		if err := problem.Rows.AddBlock(ctx, block, d.Split.N, room); err != nil {
			return nil, err
		}
	}
	if b.Info().Kind == backend.GPU {
		penalty := problem.Energy / (start.size * start.size * float64(d.Split.N))
		guess, err := interior.Guess(ctx, b, &d.Split, sdmm.Options{Penalty: penalty, Restrain: true})
		if err != nil {
			return nil, err
		}
		problem.StartNear(guess)
	}
	return interior.Solve(ctx, problem, options)
}

// bowl is a paraboloid of about the size of the minimiser. It is strictly convex, and so a good start.
type bowl struct {
	nodes         []plane.Point
	centre, sides plane.Point // of the region's box
	// height is how much u is expected to vary along each axis, and size how large it is.
	height plane.Point
	size   float64
}

// newBowl takes each height from where the objective's pull meets its stiffness, or else from the bounds.
func (d *Discrete) newBowl() *bowl {
	lo, hi := plane.Bounds(d.Mesh.Outline)
	b := &bowl{nodes: d.Space.Nodes(), centre: plane.Between(lo, hi, 0.5), sides: d.size}
	var forced float64 // how far from 0 the bounds keep u
	for i := range d.values.Lower {
		forced = max(forced, d.values.Lower[i], -d.values.Upper[i])
	}
	for axis := range b.height {
		var balanced float64
		if stiffness := d.stiffness[fem.Value] + d.stiffness[fem.SlopeX+axis]; stiffness > 0 {
			balanced = max(forced, (d.pull[fem.Value]+d.pull[fem.SlopeX+axis])/stiffness)
		}
		b.height[axis] = cmp.Or(balanced, d.reach, 1)
	}
	b.size = max(b.height[0], b.height[1])
	return b
}

// energy is about how much the objective changes over the bowl.
func (d *Discrete) energy(b *bowl) (sum float64) {
	for part, height := range [3]float64{b.size, b.height[0], b.height[1]} {
		sum += height * (d.pull[part] + height*d.stiffness[part])
	}
	return cmp.Or(sum, 1)
}

// rise is the bowl's value at p if its bottom is at centre.
func (b *bowl) rise(p, centre plane.Point) float64 {
	x, y := (p[0]-centre[0])/b.sides[0], (p[1]-centre[1])/b.sides[1]
	return b.height[0]*x*x + b.height[1]*y*y
}

// values returns the bowl at the nodes, shifted clear of their bounds if it can be.
func (b *bowl) values(bounds *backend.Box) []float64 {
	x := make([]float64, len(b.nodes))
	leastShift, mostShift := math.Inf(-1), math.Inf(1)
	for i, p := range b.nodes {
		x[i] = b.rise(p, b.centre)
		if bounds.Lower != nil {
			leastShift = max(leastShift, bounds.Lower[i]-x[i])
			mostShift = min(mostShift, bounds.Upper[i]-x[i])
		}
	}
	floats.AddConst(min(max(0, leastShift+b.size), mostShift-b.size), x)
	return x
}

// slack is about what the bowl leaves in a second difference: the sum of the
// coefficients' sizes, each times the bowl's rise from their centre to its node.
func (b *bowl) slack(index []int32, value []float64) (slack float64) {
	var centre plane.Point
	var total float64
	for k, i := range index {
		if value[k] != 0 {
			total += math.Abs(value[k])
			centre = plane.Between(centre, b.nodes[i], math.Abs(value[k])/total)
		}
	}
	for k, i := range index {
		slack += math.Abs(value[k]) * b.rise(b.nodes[i], centre)
	}
	return slack
}

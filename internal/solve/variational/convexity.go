package variational

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/solve/interior"
	"example.org/fenchel/internal/solve/segment"
	"example.org/fenchel/internal/sparse"
)

const defaultStencil = 2

func (d *Discrete) addConvexity(ctx context.Context) error {
	axes := d.Mesh.Axes
	onLattice := axes != nil && grid.Even(axes[0]) && grid.Even(axes[1]) && d.Epsilon == 0
	switch {
	case d.Stencil < 0:
		return fmt.Errorf("the stencil is %d; it must be positive", d.Stencil)
	case !(d.Epsilon >= 0) || math.IsInf(d.Epsilon, 0):
		return fmt.Errorf("epsilon is %g; it must be positive", d.Epsilon)
	case onLattice:
		return effort.Wait(ctx, func() error { return d.addLatticeLines(axes) })
	case d.Stencil > 0:
		return errors.New("a stencil is for an even grid, without epsilon; sampled segments serve everything else")
	}
	nodesPerSample := d.nodesPerSample()
	return effort.Wait(ctx, func() error { return d.addSegments(nodesPerSample) })
}

func (d *Discrete) addSegments(nodesPerSample float64) error {
	aspect := 1.0
	if d.Epsilon == 0 {
		d.Epsilon, aspect = segment.Spacing(d.Mesh, nodesPerSample/float64(d.nodesPerCell()))
	}
	const samplesPerUnknown = 24 // at least; Across checks the true number
	n := float64(d.Split.N)
	spacing := math.Sqrt(d.Mesh.Outline.Area() * aspect / n)
	if err := d.checkSize(samplesPerUnknown*n, 2*d.Epsilon/spacing+1); err != nil {
		return err
	}
	block, err := segment.Across(d.Space, d.Mesh.Outline, d.Epsilon, aspect)
	if err != nil {
		return err
	}
	block.Weight = float64(d.Split.N) / float64(block.Rows(d.Split.N))
	d.Split.Blocks = append(d.Split.Blocks, block)
	return nil
}

// CheckVertices refuses a mesh that is too fine for the default options, before anything is built.
// degree is that of its elements, and onLattice says that it is an even grid with no epsilon.
func CheckVertices(vertices, degree int, onLattice bool) error {
	const fewestSamples = 4 // for each unknown, with a stencil of 1
	n := float64(vertices * degree * degree)
	shape := interior.Shape{Unknowns: n, Rows: fewestSamples * n, Entries: 3, Span: 2 * defaultStencil}
	if !onLattice {
		// The default epsilon is two spacings, and past 64² nodes grows as their fourth root.
		shape.Span = max(shape.Span, math.Pow(n, 0.25)/2)
	}
	return shape.Check(fmt.Sprintf("a problem of %.0f unknowns", n), "use a coarser mesh")
}

// checkSize refuses too large a problem, given its number of samples and the length of a second difference.
func (d *Discrete) checkSize(samples, span float64) error {
	var basis fem.Basis
	d.Space.At(d.Mesh.Outline[0], &basis)
	shape := interior.Shape{Unknowns: float64(d.Split.N), Rows: samples, Entries: 3 * float64(basis.Count), Span: span}
	if d.Stencil > 0 && d.Space.Nodal() { // the samples are nodes
		shape.Entries = 3
	}
	return shape.Check(fmt.Sprintf("a problem of %d unknowns", d.Split.N), "use a coarser mesh")
}

// nodesPerSample is the default epsilon, in spacings of the nodes. The minimiser of a linear functional has kinks.
// Elements can follow a kink only with ripples, which closer samples would forbid.
func (d *Discrete) nodesPerSample() float64 {
	for t := range d.Mesh.Triangles {
		a, b, c := d.Mesh.Corners(t)
		p := plane.Between(plane.Between(a, b, 0.5), c, 1.0/3)
		if d.Integrand(p[0], p[1]).Hessian != [3][3]float64{} {
			return 2
		}
	}
	return 3
}

// nodesPerCell is the number of spacings between nodes along one side of a cell.
func (d *Discrete) nodesPerCell() int {
	if d.Space.Nodal() {
		return d.Space.Degree()
	}
	return 1
}

// addLatticeLines works on the lattice of the elements' nodes, or of a spline's knots.
func (d *Discrete) addLatticeLines(axes [][]float64) error {
	var lattice [][]float64
	for _, axis := range axes {
		lattice = append(lattice, grid.Linspace(axis[0], axis[len(axis)-1], d.nodesPerCell()*(len(axis)-1)+1))
	}
	d.Stencil = cmp.Or(d.Stencil, defaultStencil)
	if d.Stencil > fit.MaxStencil {
		return fmt.Errorf("the stencil width is %d; 1 to %d are supported", d.Stencil, fit.MaxStencil)
	}
	shape := grid.Shape(lattice)
	directions := fit.Directions(shape, d.Stencil)
	samples := float64(len(directions) * grid.Size(shape))
	if err := d.checkSize(samples, float64(2*d.Stencil)); err != nil {
		return err
	}
	var values *sparse.Matrix
	if d.Space.Degree() > 1 {
		var points []plane.Point
		grid.EachNode(lattice, func(_ int, p []float64) { points = append(points, plane.Point(p)) })
		values = fem.Evaluation(d.Space, points)
	}
	for _, direction := range directions {
		lines, offsets := fit.Lines(shape, direction, nil, 3)
		block := backend.Block{Map: lines, Prox: backend.Convex{Offsets: offsets}, Weight: float64(d.Split.N) / samples}
		if !d.Space.Nodal() && direction[0]*direction[1] == 0 {
			block.Map, block.Prox = d.controlLines([]int{shape[0] + 2, shape[1] + 2}, direction)
		} else if values != nil {
			block.Map = backend.Sparse{Matrix: sparse.Mul(block.Sparse(values.Rows).Matrix, values)}
		}
		d.Split.Blocks = append(d.Split.Blocks, block)
	}
	return nil
}

// controlLines makes a spline convex along an axis everywhere, through its coefficients.
// Its values at the knots alone would leave it free to ripple near the boundary.
func (d *Discrete) controlLines(shape, direction []int) (backend.Lattice, backend.Convex) {
	lines, offsets := fit.Lines(shape, direction, nil, 3)
	convex, nodes := backend.Convex{Offsets: offsets}, d.Space.Nodes()
	for line, first := range lines.First {
		for k := range offsets.Len(line) {
			convex.Position = append(convex.Position, nodes[int(first)+k*lines.Stride][direction[1]])
		}
	}
	return lines, convex
}

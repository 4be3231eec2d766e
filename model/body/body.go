// Package body optimises over convex bodies, in space and in the plane, through their support functions
// h(u) = max p·u. It follows Mérigot and Oudet, "Handling convexity-like constraints in variational problems":
// h lives on a mesh of the sphere, and must be a planar support function along many great circles.
package body

// Fit and ConstantWidth take these steps:
//
//  1. The target, a shape or a table (target.go), is sampled, centred and scaled (problem.go). For a
//     polyhedron, the directions in which its support function has kinks are sampled too (kinks.go).
//  2. The nearest support function is found (solve.go), in one of three ways. A table is fitted in its own
//     directions (touching.go). Anything else lives on a mesh (mesh.go), of the sphere (space.go) or of the
//     circle (split.go). The first two are solved by the interior-point method (programme.go), the last by SDMM.
//  3. Its half-spaces are intersected, and the body that results is measured (measure.go).

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/runner"
	"example.org/fenchel/internal/geom/sphere"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/interior"
	"example.org/fenchel/internal/solve/project/periodic"
	"example.org/fenchel/internal/solve/sdmm"
)

// Options steers Fit and ConstantWidth. The zero value is a good default.
type Options struct {
	// Norm measures the difference between two support functions.
	Norm fenchel.Norm
	// Width prescribes the width for ConstantWidth; 0 leaves it free.
	Width float64
	// Noise is the standard deviation of Gaussian noise that is added to the target's values, drawn from Seed.
	Noise float64
	Seed  uint64

	// Nodes is the least number of directions in the mesh; 0 means 5000 on the sphere and 720 on the circle.
	Nodes int
	// Circles is the number of great circles on the sphere; 0 means two for every five nodes.
	Circles int
	// Step is the angle between the samples of a great circle, in radians; 0 follows the spacing of the nodes.
	// A step much below that spacing makes the mesh too stiff, and the body too round.
	Step float64

	// Tolerance bounds the result's Violation and Gap; 0 means 1e-5 in space and 1e-6 in the plane.
	Tolerance float64
	// MaxIterations of 0 means 500 in space and 200,000 in the plane.
	MaxIterations int
	// Progress, if not nil, is called after each step, or batch of iterations.
	Progress func(fenchel.Progress)
}

// Result is a convex body. In the plane every z is 0.
type Result struct {
	fenchel.Report
	// Converged says that Status is fenchel.StatusConverged. Otherwise the body is the best so far.
	Converged  bool
	Status     fenchel.Status
	Iterations int
	// Violation is the largest of any constraint, relative to its slack on a ball. Gap is the duality gap, relative to
	// the objective. For a mesh of the circle, they are instead SDMM's relative primal and dual residuals.
	Violation, Gap float64

	// Vertices and Triangles form a closed convex surface, anticlockwise from outside.
	// In the plane, the vertices run anticlockwise round a polygon and the triangles fill it.
	Vertices  [][3]float64
	Triangles [][3]int

	// Directions are unit vectors: those of a Table, or else the nodes of the mesh. Target holds the
	// target's values there, with any noise, and Support those of the body.
	Directions      [][3]float64
	Target, Support []float64

	// Width is the constant width, or for Fit the mean width.
	Width float64
	// WidthError is the greatest width of the body less its least, divided by Width.
	WidthError float64
	// Surface and Volume are the perimeter and the area in the plane.
	Surface, Volume float64
	// Distance is the mean, root mean square or maximum, by the norm, of the difference between
	// the support functions of body and target.
	Distance float64
}

// Fit returns the convex body whose support function is nearest to the target's values. For a Table that is
// the nearest of all convex bodies, and the options of the mesh only set how finely the result is measured.
// If ctx ends during the iterations, it returns the best body so far together with ctx's error.
func Fit(ctx context.Context, engine *fenchel.Engine, target *Target, options Options) (*Result, error) {
	if options.Width != 0 {
		return nil, errors.New("a width can be prescribed only for a body of constant width")
	}
	return run(ctx, engine, target, options, false)
}

// ConstantWidth returns the body of constant width that is nearest to the target.
// If ctx ends during the iterations, it returns the best body so far together with ctx's error.
func ConstantWidth(ctx context.Context, engine *fenchel.Engine, target *Target, options Options) (*Result, error) {
	return run(ctx, engine, target, options, true)
}

func run(
	ctx context.Context, engine *fenchel.Engine, target *Target, options Options, constantWidth bool,
) (*Result, error) {
	if err := target.check(); err != nil {
		return nil, err
	}
	if err := options.complete(target.plane); err != nil {
		return nil, err
	}
	if err := options.checkSize(target, constantWidth); err != nil {
		return nil, err
	}
	// In space the steps run on the CPU. A GPU only supplies their start, which repays no start-up, so it gets no work.
	var work float64
	if target.plane {
		const typicalIterations = 1000
		work = typicalIterations * float64(options.Nodes)
	}
	var result *Result
	job := func(b backend.Backend, threads int) error {
		var p *problem
		err := effort.Wait(ctx, func() (err error) {
			p, err = newProblem(target, options, constantWidth, threads)
			return err
		})
		result = nil
		if err == nil {
			result, err = p.solve(ctx, b)
		}
		return err
	}
	report, err := (*runner.Runner)(engine).Run(ctx, work, job)
	if result != nil {
		result.Report = fenchel.Report(report)
	}
	return result, err
}

// maxRows keeps the entries of the circles' constraints countable in an int32.
const maxRows = math.MaxInt32 / (3*sphere.MaxStencil + 1)

func (o *Options) complete(plane bool) error {
	for _, number := range []struct {
		name  string
		value float64
	}{
		{"width", o.Width}, {"noise", o.Noise}, {"step", o.Step}, {"tolerance", o.Tolerance},
		{"number of nodes", float64(o.Nodes)},
		{"number of circles", float64(o.Circles)}, {"iteration limit", float64(o.MaxIterations)},
	} {
		if !(number.value >= 0 && number.value <= largest) {
			return fmt.Errorf("the %s is %g; it must be positive and finite", number.name, number.value)
		}
	}
	if _, known := norms[o.Norm]; !known {
		return fmt.Errorf("there is no norm %q", o.Norm)
	}
	if plane {
		o.Tolerance, o.MaxIterations = cmp.Or(o.Tolerance, sdmm.PlaneBody.Tolerance), cmp.Or(o.MaxIterations, 200000)
		switch {
		case o.Circles != 0 || o.Step != 0:
			return errors.New("the plane has one circle, whose step follows from the number of nodes")
		case o.Nodes > periodic.MaxLength:
			return fmt.Errorf("the circle can have at most %d nodes, not %d", periodic.MaxLength, o.Nodes)
		}
		return nil
	}
	const tolerance = 1e-5
	o.Tolerance = cmp.Or(o.Tolerance, tolerance)
	o.MaxIterations = cmp.Or(o.MaxIterations, interior.DefaultMaxIterations)
	o.Nodes = cmp.Or(o.Nodes, 5000)
	o.Circles = cmp.Or(o.Circles, max(o.Nodes/5*2, 60))
	o.Step = cmp.Or(o.Step, stepPerFrequency/float64(sphere.Frequency(o.Nodes)))
	if rows := o.rows(); rows > maxRows || o.Nodes > maxRows {
		return fmt.Errorf("%d nodes with %.3g samples on the circles are too many; the limit is %d of each",
			o.Nodes, rows, maxRows)
	}
	if o.Step > 1 || o.Step < 2*math.Pi/periodic.MaxLength {
		return fmt.Errorf("the step is %g; it must lie between %.2g and 1 radian", o.Step, 2*math.Pi/periodic.MaxLength)
	}
	return nil
}

// checkSize refuses a problem that would not fit in memory, or would take too long.
func (o *Options) checkSize(target *Target, constantWidth bool) error {
	if !constantWidth && target.support == nil {
		if err := checkTableSize(len(target.values), target.plane); err != nil {
			return err
		}
	}
	if target.plane {
		return nil
	}
	// A second difference spans two steps, and an element of two spacings.
	spacing := math.Sqrt(4 * math.Pi / float64(o.Nodes))
	shape := interior.Shape{
		Unknowns: float64(o.Nodes), Rows: o.rows(), Entries: 3 * sphere.MaxStencil, Span: 2*o.Step/spacing + 3,
	}
	what := fmt.Sprintf("a mesh of %d nodes with %d circles", o.Nodes, o.Circles)
	return shape.Check(what, "use fewer nodes or circles")
}

// stepPerFrequency makes the default step the greatest distance between neighbouring nodes.
const stepPerFrequency = 1.32

// samples is the length of a great circle. It is even, so samples come in antipodal pairs.
func (o *Options) samples() int { return 2 * int(min(math.Ceil(math.Pi/o.Step), periodic.MaxLength/2)) }

// rows is the number of samples on all great circles.
func (o *Options) rows() float64 { return float64(o.Circles) * float64(o.samples()) }

var norms = map[fenchel.Norm]backend.Norm{
	"": backend.L2, fenchel.L2: backend.L2, fenchel.L1: backend.L1, fenchel.LInf: backend.LInf,
}

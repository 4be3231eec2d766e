package body

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"example.org/fenchel/internal/geom/polytope"
	"example.org/fenchel/internal/geom/sphere"
	"example.org/fenchel/internal/solve/project/periodic"
	"example.org/fenchel/internal/sys/parallel"
)

// samples are values of a support function, with weights that sum to 1.
type samples struct {
	directions      []r3.Vec
	values, weights []float64
}

func evenSamples(directions []r3.Vec, values []float64) samples {
	return samples{directions, values, slices.Repeat([]float64{1 / float64(len(values))}, len(values))}
}

// problem is a target on a mesh. The solver sees (h(u) − centre·u)/scale, which is near 1.
type problem struct {
	Options
	target        *Target
	constantWidth bool
	threads       int
	mesh          *sphere.Mesh
	data          samples
	kinks         []r3.Vec // of an exact target, for a fit or the maximum norm
	centre        r3.Vec
	scale         float64

	hurried bool // the solve was interrupted, so the body is built and measured coarsely
}

func newProblem(target *Target, options Options, constantWidth bool, threads int) (*problem, error) {
	p := &problem{Options: options, target: target, constantWidth: constantWidth, threads: threads}
	if target.plane {
		p.mesh = p.circle()
	} else {
		p.mesh = sphere.Geodesic(sphere.Frequency(p.Nodes))
	}
	if target.support == nil {
		p.data = evenSamples(target.directions, slices.Clone(target.values))
	} else {
		p.data = samples{p.mesh.Nodes, evaluate(p.threads, target.support, p.mesh.Nodes), p.mesh.Weights}
	}
	if p.Noise > 0 {
		random := rand.New(rand.NewPCG(p.Seed, 0))
		for i := range p.data.values {
			p.data.values[i] += p.Noise * random.NormFloat64()
		}
	} else if norms[p.Norm] == maximumNorm || !constantWidth {
		p.kinks = target.kinkDirections(p.Step / 2)
	}
	centre, radius := p.data.nearestBall()
	var misfit float64 // gives the size where lopsided directions make the radius meaningless
	for i, u := range p.data.directions {
		misfit += p.data.weights[i] * math.Abs(p.data.values[i]-r3.Dot(centre, u)-radius)
	}
	p.centre, p.scale = centre, cmp.Or(p.Width/2, max(radius, misfit))
	if noise := 1e-13 * (r3.Norm(centre) + math.Abs(radius)); !(p.scale > max(noise, 1/largest)) {
		return nil, errors.New("the target has no width: it is a single point, or its widths h(u) + h(−u) are negative")
	}
	return p, nil
}

// circle returns the mesh of the plane. It takes its nodes from a table of evenly spaced directions.
func (p *problem) circle() *sphere.Mesh {
	const defaultNodes = 720
	if n, first := evenSpacing(p.target.directions); n > 0 && p.Nodes == 0 {
		if p.constantWidth { // the arcs between the table's directions need nodes too
			n *= 2 * max(1, defaultNodes/2/n)
		}
		return sphere.Circle(n, first)
	}
	n := max(cmp.Or(p.Nodes, defaultNodes), 4)
	return sphere.Circle(n+n%2, 0)
}

// evenSpacing returns n if the directions, apart from repeats and rounding, are n evenly spaced ones, and otherwise 0.
func evenSpacing(directions []r3.Vec) (n int, firstAngle float64) {
	const rounding = 2e-5
	if len(directions) == 0 {
		return 0, 0
	}
	first, angles := directions[0], []float64{2 * math.Pi}
	for _, u := range directions {
		angles = append(angles, math.Mod(math.Atan2(r3.Cross(first, u).Z, r3.Dot(first, u))+2*math.Pi, 2*math.Pi))
	}
	slices.Sort(angles)
	angles = slices.CompactFunc(angles, func(a, b float64) bool { return math.Abs(a-b) < rounding })
	n = len(angles) - 1
	for k, angle := range angles {
		if n > periodic.MaxLength/2 || math.Abs(angle-2*math.Pi*float64(k)/float64(n)) > rounding {
			return 0, 0
		}
	}
	return n, math.Atan2(first.Y, first.X)
}

// onTable reports whether the fit is found in a table's own directions, with no mesh.
// Evenly spaced ones in the plane are themselves the mesh.
func (p *problem) onTable() bool {
	if p.constantWidth || p.target.support != nil {
		return false
	}
	if !p.target.plane {
		return true
	}
	n, _ := evenSpacing(p.target.directions)
	return n == 0 || p.Nodes != 0
}

// exact reports whether the target is known in every direction.
func (p *problem) exact() bool { return p.target.support != nil && p.Noise == 0 }

// withKinks adds the target's values at its kinks, with no weight.
func (p *problem) withKinks(s samples) samples {
	return samples{
		slices.Concat(s.directions, p.kinks),
		slices.Concat(s.values, evaluate(p.threads, p.target.support, p.kinks)),
		slices.Concat(s.weights, make([]float64, len(p.kinks))),
	}
}

func evaluate[T any](threads int, f func(r3.Vec) T, directions []r3.Vec) []T {
	values := make([]T, len(directions))
	parallel.For(threads, len(values), 256, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			values[i] = f(directions[i])
		}
	})
	return values
}

// nearestBall fits centre·u + radius by least squares. On a whole mesh the centre is the Steiner point, which
// lies inside the body. The radius is NaN if the directions do not determine it.
func (s samples) nearestBall() (centre r3.Vec, radius float64) {
	normal, right := mat.NewSymDense(4, nil), mat.NewVecDense(4, nil)
	row := mat.NewVecDense(4, nil)
	for i, u := range s.directions {
		copy(row.RawVector().Data, []float64{u.X, u.Y, u.Z, 1})
		normal.SymRankOne(normal, s.weights[i], row)
		right.AddScaledVec(right, s.weights[i]*s.values[i], row)
	}
	if normal.At(2, 2) == 0 { // the plane
		normal.SetSym(2, 2, 1)
	}
	var factor mat.Cholesky
	if !factor.Factorize(normal) || factor.SolveVecTo(row, right) != nil {
		return r3.Vec{}, math.NaN()
	}
	return r3.Vec{X: row.AtVec(0), Y: row.AtVec(1), Z: row.AtVec(2)}, row.AtVec(3)
}

// normalised converts values of a support function to the solver's units, and restored converts back.
func (p *problem) normalised(values []float64, directions []r3.Vec) []float64 {
	result := make([]float64, len(values))
	for i, u := range directions {
		result[i] = (values[i] - r3.Dot(p.centre, u)) / p.scale
	}
	return result
}

func (p *problem) restored(values []float64, directions []r3.Vec) []float64 {
	result := make([]float64, len(values))
	for i, u := range directions {
		result[i] = values[i]*p.scale + r3.Dot(p.centre, u)
	}
	return result
}

// consistentBody returns the body that the data bound if it touches all their planes, and otherwise nil.
// Such data are their own projection, which interpolation across a kink would blur.
func (p *problem) consistentBody() *polytope.Polytope {
	if p.exact() && p.target.corners != nil && !p.target.plane {
		if solid, err := p.target.hull(); err == nil {
			return solid
		}
	}
	const rounding = 1e-5 // a few steps of the grid on which a polytope's vertices lie
	planes := p.withKinks(p.data)
	solid, err := polytope.Intersect(planes.directions, planes.values, p.centre, p.target.plane)
	if err != nil || !(largestDifference(p.touched(solid), p.data.values) <= rounding*p.scale) {
		return nil
	}
	return solid
}

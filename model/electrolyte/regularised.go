package electrolyte

import (
	"context"
	"math"
	"slices"
)

// The regularised profile minimises the convex functional
//
//	∫ f**(c) + ε/2·|c′|² + λ/2·φ′² dx
//
// over linear elements, subject to Poisson's equation and the mean concentrations.
// Where the thesis clips c at zero and steps ε down, a primal-dual barrier keeps c
// positive, so that Newton's method converges from the uniform state for any ε.

const maxNewtonSteps = 400

// smoothMesh returns distances from the wall that crowd geometrically towards the wall
// and each sharp interface, so that one mesh resolves a transition of any width.
func (s *slit) smoothMesh(sharp []node, interfaces []Interface, epsilon float64, refinement int) []float64 {
	growth := min(0.8/float64(refinement), 0.5)
	finest := 1e-3 * min(s.halfWidth, 1/(s.z[0]*s.wallField))
	marks := []float64{0}
	for _, jump := range interfaces {
		marks, finest = append(marks, jump.Distance), min(finest, 1e-3*jump.Distance)
	}
	// The gradient term smooths out all detail below the length at which it matches the field's or the ideal term.
	smallest := min(math.Sqrt(math.Sqrt(epsilon*s.lambda)/s.z[0]), math.Sqrt(epsilon*s.mean[0]))
	finest = max(finest, 0.1*smallest)
	mesh := []float64{0}
	for x, j := 0.0, 1; x < s.halfWidth; {
		room := s.halfWidth / 8
		for _, mark := range marks {
			room = min(room, math.Abs(x-mark)+finest)
		}
		for j < len(sharp)-1 && sharp[j].distance <= x {
			j++
		}
		// Follow the sharp solution's mesh too, at a quarter of its density.
		h := min(growth*room, max(sharp[min(j+4, len(sharp)-1)].distance-x, growth*room/4))
		x += h
		if x > s.halfWidth-h/2 {
			x = s.halfWidth
		}
		mesh = append(mesh, x)
	}
	return mesh
}

// smoothing is the state of the barrier method. Nodes run from the wall to the centre.
type smoothing struct {
	*slit
	epsilon, barrier float64
	mesh, weight     []float64
	c, dual          []Pair // dual·c tends to barrier·mean
	hulls            []hull
}

// potential integrates Poisson's equation, and returns the field's and the gradient's energy.
func (r *smoothing) potential(c []Pair) (phi []float64, energy float64) {
	phi = make([]float64, len(c))
	flux := 0.0
	for j := len(c) - 1; j > 0; j-- {
		h, change := r.mesh[j]-r.mesh[j-1], along(c[j], -1, c[j-1])
		flux += r.weight[j] * dot(r.z, c[j])
		phi[j-1] = phi[j] + h*flux/r.lambda
		energy += h*flux*flux/(2*r.lambda) + r.epsilon*dot(change, change)/(2*h)
	}
	return phi, energy
}

// evaluate returns f** at each node, or nil if a node is outside its domain.
func (r *smoothing) evaluate(ctx context.Context, c []Pair) ([]hull, error) {
	hulls := make([]hull, len(c))
	for j := range c {
		if ctx.Err() != nil || !r.inside(&c[j]) {
			return nil, ctx.Err()
		}
		var err error
		hulls[j], err = r.hullAt(c[j], &r.hulls[j], &hulls[max(j-1, 0)], &r.hulls[min(j+1, len(c)-1)])
		if err != nil {
			return nil, err
		}
	}
	return hulls, nil
}

func (r *smoothing) merit(c []Pair, hulls []hull) float64 {
	_, sum := r.potential(c)
	for j, w := range r.weight {
		sum += w * hulls[j].energy
		for i := range r.species {
			sum -= w * r.barrier * r.mean[i] * math.Log(c[j][i])
		}
	}
	return sum
}

// advance takes as much of a step as keeps c positive and lowers the merit, and
// returns how much that was.
func (r *smoothing) advance(ctx context.Context, step []Pair, decrement, noise float64) (taken float64, err error) {
	length := 1.0
	for j := range step {
		for i := range r.species {
			if step[j][i] < 0 {
				length = min(length, -0.99*r.c[j][i]/step[j][i])
			}
		}
	}
	before, c := r.merit(r.c, r.hulls), make([]Pair, len(r.c))
	for ; length > 1e-7; length /= 2 {
		for j := range c {
			c[j] = along(r.c[j], length, step[j])
		}
		hulls, err := r.evaluate(ctx, c)
		if err != nil {
			return 0, err
		}
		if hulls == nil || !(r.merit(c, hulls) <= before-1e-4*length*decrement+noise) {
			continue
		}
		for j := range c {
			for i := range r.species {
				target := r.barrier * r.mean[i]
				dual := (target - r.dual[j][i]*step[j][i]) / r.c[j][i]
				r.dual[j][i] = min(max(dual, 0.1*target/c[j][i]), 100*target/c[j][i])
			}
		}
		r.c, r.hulls = c, hulls
		return length, nil
	}
	return 0, nil
}

// solveRegularised replaces the sharp half profile, and what result says of it.
func (s *slit) solveRegularised(
	ctx context.Context, sharp []node, epsilon float64, refinement int, result *ChannelResult, report func(float64),
) ([]node, error) {
	r := &smoothing{
		slit: s, epsilon: epsilon, barrier: 1, mesh: s.smoothMesh(sharp, result.Interfaces, epsilon, refinement),
	}
	n := len(r.mesh)
	r.hulls = make([]hull, n)
	for j := range n {
		r.weight = append(r.weight, (r.mesh[min(j+1, n-1)]-r.mesh[max(j-1, 0)])/2)
		r.c, r.dual = append(r.c, s.mean), append(r.dual, Pair{1, 1})
	}
	var err error
	r.hulls, err = r.evaluate(ctx, r.c)
	if err != nil {
		return nil, err
	}
	const lastBarrier = 1e-9
	ions := s.total(s.mean) * s.halfWidth
	noise := 1e-13 * (ions + math.Abs(r.merit(r.c, r.hulls)))
	stalls := 0
	for result.Converged = false; !result.Converged && result.Iterations < maxNewtonSteps; {
		step, decrement := r.direction()
		taken, err := r.advance(ctx, step, decrement, noise)
		if err != nil {
			return nil, err
		}
		if taken < 1e-3 {
			stalls++
		}
		if taken == 0 || stalls > 10 {
			break
		}
		report(math.Abs(decrement) / ions)
		if r.barrier <= lastBarrier {
			result.Converged = math.Abs(decrement) < 1e-2*r.barrier*ions+noise
		} else if decrement < r.barrier*ions+noise {
			r.barrier /= 4
		}
	}

	phi, _ := r.potential(r.c)
	half := make([]node, n)
	for j := range half {
		half[j] = node{distance: r.mesh[j], phi: phi[j], c: r.c[j], energy: r.hulls[j].energy, mixed: r.hulls[j].mixed}
		if j > 0 {
			change := along(r.c[j], -1, r.c[j-1])
			result.FreeEnergy += epsilon * dot(change, change) / (r.mesh[j] - r.mesh[j-1])
		}
	}
	result.Interfaces = slices.DeleteFunc(r.relocate(result.Interfaces), func(jump Interface) bool {
		return math.IsNaN(jump.Distance)
	})
	return half, nil
}

// relocate moves each interface to the nearest place where the ionic strength passes
// the middle of the sharp jump in the same direction, or to NaN if it never does.
func (r *smoothing) relocate(interfaces []Interface) []Interface {
	for k, jump := range interfaces {
		outer, inner := dot(r.eta, jump.WallSide), dot(r.eta, jump.CentreSide)
		progress := func(j int) float64 { return (dot(r.eta, r.c[j])-outer)/(inner-outer) - 0.5 }
		nearest := math.NaN()
		for j := 1; j < len(r.c); j++ {
			if before, after := progress(j-1), progress(j); before < 0 && after >= 0 {
				x := r.mesh[j-1] + (r.mesh[j]-r.mesh[j-1])*before/(before-after)
				if !(math.Abs(x-jump.Distance) >= math.Abs(nearest-jump.Distance)) {
					nearest = x
				}
			}
		}
		interfaces[k].Distance = nearest
	}
	return interfaces
}

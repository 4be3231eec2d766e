package electrolyte

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
func (s *slit) smoothMesh(sharp []node, interfaces []Interface, refinement int) []float64 {
	growth := min(0.8/float64(refinement), 0.5)
	finest := 1e-3 * min(s.halfWidth, 1/(s.z[0]*s.wallField))
	marks := []float64{0}
	for _, jump := range interfaces {
		marks, finest = append(marks, jump.Distance), min(finest, 1e-3*jump.Distance)
	}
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
		if x += h; x > s.halfWidth-h/2 {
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
		if hulls[j], err = r.hullAt(c[j], &r.hulls[j], &hulls[max(j-1, 0)], &r.hulls[min(j+1, len(c)-1)]); err != nil {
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

// assemble returns Newton's equations. The unknowns at each node are the changes of
// the concentrations, and then of φ.
func (r *smoothing) assemble() (matrix *band, force []float64) {
	block := r.species + 1
	matrix, force = newBand(block*len(r.c), block), make([]float64, block*len(r.c))
	phi, _ := r.potential(r.c)
	// Taking off the multipliers' bulk leaves small numbers to solve for.
	heaviest := 0
	for j, w := range r.weight {
		if w*r.c[j][0] > r.weight[heaviest]*r.c[heaviest][0] {
			heaviest = j
		}
	}
	level := along(r.hulls[heaviest].gradient, -phi[heaviest], r.z)
	for j, w := range r.weight {
		row := block * j
		for i := range r.species {
			force[row+i] += w * (level[i] + r.z[i]*phi[j] - r.hulls[j].gradient[i] + r.barrier*r.mean[i]/r.c[j][i])
			matrix.add(row+i, row+i, w*r.dual[j][i]/r.c[j][i])
			matrix.add(row+r.species, row+i, -w*r.z[i])
			for k := range i + 1 {
				matrix.add(row+i, row+k, w*r.hulls[j].hessian[i][k])
			}
		}
		if j == 0 {
			continue
		}
		h := r.mesh[j] - r.mesh[j-1]
		matrix.connect(row+r.species, row+r.species-block, -r.lambda/h)
		for i := range r.species {
			matrix.connect(row+i, row+i-block, r.epsilon/h)
			pull := r.epsilon / h * (r.c[j][i] - r.c[j-1][i])
			force[row+i] -= pull
			force[row+i-block] += pull
		}
	}
	return matrix, force
}

// solve factors the matrix and returns the step that keeps the number of co-ions.
func (r *smoothing) solve(matrix *band, force []float64) []Pair {
	block := r.species + 1
	matrix.factor()
	solution := matrix.solve(force)
	if r.species == 2 {
		count, shortfall := make([]float64, len(force)), r.mean[1]*r.halfWidth
		for j, w := range r.weight {
			count[block*j+1], shortfall = w, shortfall-w*r.c[j][1]
		}
		response := matrix.solve(count)
		floats.AddScaled(solution, (shortfall-floats.Dot(count, solution))/floats.Dot(count, response), response)
	}
	step := make([]Pair, len(r.c))
	for j := range step {
		copy(step[j][:r.species], solution[block*j:])
	}
	return step
}

// direction returns a step in c, and the decrease of merit that it promises. f** is flat
// along a tie line, so a plain Newton step shoots past its ends. Nodes that would leave
// their tie line are given the curvature beyond that end, and the step is solved again.
func (r *smoothing) direction() (step []Pair, decrement float64) {
	block := r.species + 1
	plain, plainForce := r.assemble()
	exits := make([]int, len(r.c)) // −1 through the dilute end, +1 through the dense one
	for round, changed := 0, true; changed && round < 30; round++ {
		matrix, force := plain.clone(), slices.Clone(plainForce)
		for j, exit := range exits {
			if exit == 0 {
				continue
			}
			h := &r.hulls[j]
			end, room := h.mix.dense.c, 1-h.mix.fraction
			if exit < 0 {
				end, room = h.mix.dilute.c, -h.mix.fraction
			}
			chord := along(h.mix.dense.c, -1, h.mix.dilute.c)
			end = Pair{max(end[0], 1e-12*r.c[j][0]), max(end[1], 1e-12*r.c[j][1])}
			stiffness := r.weight[j] * dot(chord, apply(r.Hessian(end), chord))
			for i := range r.species {
				force[block*j+i] += stiffness * room * h.fractionSlope[i]
				for k := range i + 1 {
					matrix.add(block*j+i, block*j+k, stiffness*h.fractionSlope[i]*h.fractionSlope[k])
				}
			}
		}
		trial, promise := r.solve(matrix, force), 0.0
		changed = false
		for j, h := range r.hulls {
			promise += plainForce[block*j]*trial[j][0] + plainForce[block*j+1]*trial[j][1]
			exit := 0
			if fraction := h.mix.fraction + dot(h.fractionSlope, trial[j]); fraction > 1 {
				exit = 1
			} else if fraction < 0 {
				exit = -1
			}
			if exit*exits[j] < 0 {
				exit = 0
			}
			changed, exits[j] = changed || exit != exits[j], exit
		}
		if round == 0 || promise > 0 {
			step, decrement = trial, promise
		}
	}
	return step, decrement
}

// advance takes as much of a step as keeps c positive and lowers the merit.
func (r *smoothing) advance(ctx context.Context, step []Pair, decrement, noise float64) (moved bool, err error) {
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
			return false, err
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
		return true, nil
	}
	return false, nil
}

// solveRegularised replaces the sharp half profile, and what result says of it.
func (s *slit) solveRegularised(ctx context.Context, sharp []node, epsilon float64, refinement int, result *ChannelResult, report func(float64)) ([]node, error) {
	r := &smoothing{slit: s, epsilon: epsilon, barrier: 1, mesh: s.smoothMesh(sharp, result.Interfaces, refinement)}
	n := len(r.mesh)
	r.hulls = make([]hull, n)
	for j := range n {
		r.weight = append(r.weight, (r.mesh[min(j+1, n-1)]-r.mesh[max(j-1, 0)])/2)
		r.c, r.dual = append(r.c, s.mean), append(r.dual, Pair{1, 1})
	}
	var err error
	if r.hulls, err = r.evaluate(ctx, r.c); err != nil {
		return nil, err
	}
	const lastBarrier = 1e-9
	ions := s.total(s.mean) * s.halfWidth
	noise := 1e-13 * (ions + math.Abs(r.merit(r.c, r.hulls)))
	for result.Converged = false; !result.Converged && result.Iterations < maxNewtonSteps; {
		step, decrement := r.direction()
		moved, err := r.advance(ctx, step, decrement, noise)
		if err != nil {
			return nil, err
		}
		if !moved {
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
	result.Interfaces = slices.DeleteFunc(r.relocate(result.Interfaces), func(jump Interface) bool { return math.IsNaN(jump.Distance) })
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

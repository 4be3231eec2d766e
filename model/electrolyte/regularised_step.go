package electrolyte

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// assemble returns Newton's equations. The unknowns at each node are the changes of
// the concentrations, and then of φ.
func (r *smoothing) assemble() (matrix *band, force []float64) {
	block := r.species + 1
	matrix, force = newBand(block*len(r.c), block), make([]float64, block*len(r.c))
	phi, _ := r.potential(r.c)
	// The multipliers of the mean concentrations are close to the chemical potentials at the node with the most
	// counter-ions. Subtracting those leaves small forces, which lose less to rounding.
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

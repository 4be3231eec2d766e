package regress

import (
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sparse"
)

// samples is the part of the system that ties the nodes to the data. Least squares is a quadratic term.
// L1 bounds each misfit by an unknown of its own, and LInf all of them by one level.
type samples struct {
	matrix *sparse.Matrix
	loss   *Loss
	rows   []sampleRow
	// The samples that observe the same nodes make one element: element e has byNodes[groups[e]:groups[e+1]].
	byNodes, groups []int32
	// level is the place of LInf's level among the unknowns, or −1.
	level int
	// These have an entry for each sample. stiffness is its weight in the Newton matrix. coupling and
	// own are the matrix's entries between its value and its misfit's bound, and for that bound itself.
	stiffness, coupling, own, values, pull []float64
	// spring is the weight of each sample's quadratic term, or nil if there are none.
	spring []float64
}

// sampleRow is sign·(the sample's value) + share·(the unknown that bounds its misfit) ≥ limit.
type sampleRow struct {
	sample, bound      int
	sign, share, limit float64
}

// build lists the rows, and returns the number of unknowns with those that it adds after the nodes.
func (s *samples) build(matrix *sparse.Matrix, loss *Loss) (unknowns int) {
	s.matrix, s.loss, s.level = matrix, loss, -1
	unknowns = matrix.Cols
	if loss.Norm == backend.LInf {
		s.level, unknowns = unknowns, unknowns+1
	}
	for i, w := range loss.Weight {
		if w > 0 && loss.Norm != backend.L2 {
			bound, share := s.level, 1/w
			if loss.Norm == backend.L1 {
				bound, share, unknowns = unknowns, 1, unknowns+1
			}
			s.rows = append(s.rows, sampleRow{i, bound, 1, share, loss.Target[i]})
			s.rows = append(s.rows, sampleRow{i, bound, -1, share, -loss.Target[i]})
		}
		if !math.IsInf(loss.Lower[i], 0) {
			s.rows = append(s.rows, sampleRow{sample: i, sign: 1, limit: loss.Lower[i]})
		}
		if !math.IsInf(loss.Upper[i], 0) {
			s.rows = append(s.rows, sampleRow{sample: i, sign: -1, limit: -loss.Upper[i]})
		}
		if len(s.nodes(int32(i))) > 0 {
			s.byNodes = append(s.byNodes, int32(i))
		}
	}
	slices.SortStableFunc(s.byNodes, func(i, j int32) int { return slices.Compare(s.nodes(i), s.nodes(j)) })
	for k, i := range s.byNodes {
		if k == 0 || !slices.Equal(s.nodes(i), s.nodes(s.byNodes[k-1])) {
			s.groups = append(s.groups, int32(k))
		}
	}
	s.groups = append(s.groups, int32(len(s.byNodes)))
	for _, array := range []*[]float64{&s.stiffness, &s.coupling, &s.own, &s.values, &s.pull} {
		*array = make([]float64, matrix.Rows)
	}
	if loss.Norm == backend.L2 {
		s.spring = slices.Clone(loss.Weight)
	} else if slices.Contains(loss.Weight, 0) {
		s.spring = make([]float64, matrix.Rows)
	}
	return unknowns
}

// tether sets the spring of the samples that have no weight, which the barrier would otherwise push far up.
// It vanishes with μ, and slackens where the other samples force one far from its target.
func (s *samples) tether(z []float64, mu, reach float64) {
	const shareOfReach, shareOfDistance = 0.03, 0.1
	if !slices.Contains(s.loss.Weight, 0) {
		return
	}
	s.matrix.MulVec(s.values, z)
	for i, w := range s.loss.Weight {
		if w == 0 {
			length := max(shareOfReach*reach, shareOfDistance*math.Abs(s.values[i]-s.loss.Target[i]))
			s.spring[i] = mu / (length * length)
		}
	}
}

func (s *samples) nodes(sample int32) []int32 {
	index, _ := s.matrix.Row(int(sample))
	return index
}

// eachMisfit visits the first of the two rows that bound each misfit.
func (s *samples) eachMisfit(visit func(l int, row *sampleRow)) {
	for l := range s.rows {
		if row := &s.rows[l]; row.share != 0 && row.sign > 0 {
			visit(l, row)
		}
	}
}

// apply sets out to the rows' left sides.
func (s *samples) apply(out, z []float64) {
	if len(s.rows) == 0 {
		return
	}
	s.matrix.MulVec(s.values, z)
	for l, row := range s.rows {
		out[l] = row.sign*s.values[row.sample] + row.share*z[row.bound]
	}
}

// addTransposed adds the rows, each times its factor, to force.
func (s *samples) addTransposed(force, factors []float64) {
	if len(s.rows) == 0 {
		return
	}
	clear(s.pull)
	for l, row := range s.rows {
		s.pull[row.sample] += row.sign * factors[l]
		force[row.bound] += row.share * factors[l]
	}
	s.matrix.AddMulTransposed(force, s.pull)
}

// subtractGradient takes the objective's gradient at z off force.
func (s *samples) subtractGradient(force, z []float64) {
	if s.spring != nil {
		s.matrix.MulVec(s.values, z)
		for i, w := range s.spring {
			s.pull[i] = w * (s.loss.Target[i] - s.values[i])
		}
		s.matrix.AddMulTransposed(force, s.pull)
	}
	switch s.loss.Norm {
	case backend.L1:
		s.eachMisfit(func(_ int, row *sampleRow) { force[row.bound] -= s.loss.Weight[row.sample] })
	case backend.LInf:
		force[s.level]--
	}
}

// subtractCurvature takes the objective's Hessian times dz off force.
func (s *samples) subtractCurvature(force, dz []float64) {
	if s.spring != nil {
		s.matrix.MulVec(s.values, dz)
		for i, w := range s.spring {
			s.pull[i] = -w * s.values[i]
		}
		s.matrix.AddMulTransposed(force, s.pull)
	}
}

// weigh prepares the elements for the rows' weights, and adds their diagonal to gross.
func (s *samples) weigh(weights, gross []float64) {
	clear(s.stiffness)
	copy(s.stiffness, s.spring)
	for l, row := range s.rows {
		if row.share == 0 {
			s.stiffness[row.sample] += weights[l]
		}
	}
	s.eachMisfit(func(l int, row *sampleRow) {
		above, below, i := weights[l], weights[l+1], row.sample
		s.coupling[i], s.own[i] = (above-below)*row.share, (above+below)*row.share*row.share
		if s.loss.Norm == backend.L1 { // what is left once the bound is eliminated
			s.stiffness[i] += 4 * above * (below / (above + below))
		} else {
			s.stiffness[i] += above + below
			gross[s.level] += s.own[i]
		}
	})
	s.matrix.AddMulTransposed(gross, s.stiffness)
}

// element writes the lower triangle for a group of samples. LInf's level is its last row.
func (s *samples) element(e int, triangle []float64) {
	clear(triangle)
	for _, i := range s.byNodes[s.groups[e]:s.groups[e+1]] {
		_, shares := s.matrix.Row(int(i))
		rest := addOuter(triangle, s.stiffness[i], shares)
		if s.level >= 0 {
			addScaled(rest[:len(shares)], s.coupling[i], shares)
			rest[len(shares)] += s.own[i]
		}
	}
}

// addOuter adds factor·v·vᵀ to a lower triangle, and returns the rows after it.
func addOuter(triangle []float64, factor float64, v []float64) []float64 {
	for k, value := range v {
		addScaled(triangle[:k+1], factor*value, v)
		triangle = triangle[k+1:]
	}
	return triangle
}

// eliminate moves the forces on L1's bounds to the nodes.
func (s *samples) eliminate(force []float64) {
	if s.loss.Norm != backend.L1 {
		return
	}
	clear(s.pull)
	s.eachMisfit(func(_ int, row *sampleRow) {
		s.pull[row.sample] = -s.coupling[row.sample] / s.own[row.sample] * force[row.bound]
	})
	s.matrix.AddMulTransposed(force, s.pull)
}

// substitute turns the forces on L1's bounds into their steps, given the nodes' steps in the same vector.
func (s *samples) substitute(dz []float64) {
	if s.loss.Norm != backend.L1 {
		return
	}
	s.matrix.MulVec(s.values, dz)
	s.eachMisfit(func(_ int, row *sampleRow) {
		dz[row.bound] = (dz[row.bound] - s.coupling[row.sample]*s.values[row.sample]) / s.own[row.sample]
	})
}

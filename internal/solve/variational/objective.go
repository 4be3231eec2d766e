package variational

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/sparse"
)

// Quadratic has the layout of fenchel.Quadratic, which documents it.
type Quadratic struct {
	Hessian  [3][3]float64
	Linear   [3]float64
	Constant float64
}

// check tests the Hessian by its principal minors, after scaling its diagonal to ones.
func (q *Quadratic) check() error {
	const slack = 1e-9
	h := &q.Hessian
	sum := q.Constant
	for i := range h {
		sum += q.Linear[i] + h[i][0] + h[i][1] + h[i][2]
	}
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		return errors.New("is not finite")
	}
	var cosine [3]float64
	convex := true
	for i := range h {
		j := (i + 1) % 3
		if math.Abs(h[i][j]-h[j][i]) > slack*math.Abs(h[i][j]) {
			return errors.New("has a Hessian that is not symmetric")
		}
		if h[i][j] != 0 {
			cosine[i] = h[i][j] / math.Sqrt(h[i][i]) / math.Sqrt(h[j][j])
		}
		convex = convex && h[i][i] >= 0 && math.Abs(cosine[i]) <= 1+slack
	}
	if a, b, c := cosine[0], cosine[1], cosine[2]; !convex || 1+2*a*b*c-a*a-b*b-c*c < -slack {
		return errors.New("is not convex: its Hessian has a negative eigenvalue")
	}
	return nil
}

// addObjective integrates exactly if the Hessian is constant, Linear is affine and Constant is quadratic.
func (d *Discrete) addObjective(ctx context.Context) (err error) {
	n := d.Split.N
	d.Split.Linear = make([]float64, n)
	piece := pieceMatrix{whole: sparse.NewBuilder(n, n)}
	d.Space.Quadrature(d.Space.Degree()+1, func(p plane.Point, weight float64, basis *fem.Basis) {
		if ctx.Err() != nil {
			return
		}
		q := d.Integrand(p[0], p[1])
		if fault := q.check(); fault != nil {
			err = cmp.Or(err, fmt.Errorf("the integrand at (%g, %g) %w", p[0], p[1], fault))
		}
		d.constant, d.coercive = d.constant+weight*q.Constant, d.coercive || q.Hessian[0][0] > 0
		for part, unit := range [3]float64{1, 1 / d.size[0], 1 / d.size[1]} {
			d.pull[part] += weight * math.Abs(q.Linear[part]) * unit
			d.stiffness[part] += weight * q.Hessian[part][part] * unit * unit
		}
		for k, i := range basis.Index[:basis.Count] {
			for part, factor := range q.Linear {
				d.Split.Linear[i] += weight * factor * basis.Part[part][k]
			}
		}
		if q.Hessian != [3][3]float64{} {
			piece.add(basis, weight, &q.Hessian)
		}
	})
	if err != nil || piece.basis.Count == 0 {
		return cmp.Or(err, ctx.Err())
	}
	return effort.Wait(ctx, func() error {
		piece.flush()
		d.Split.Quadratic = piece.whole.Matrix()
		return nil
	})
}

// pieceMatrix sums the quadrature points of one polynomial piece before they enter the whole matrix.
type pieceMatrix struct {
	whole   *sparse.Builder
	basis   fem.Basis
	entries [fem.LargestSupport][fem.LargestSupport]float64
}

func (m *pieceMatrix) add(basis *fem.Basis, weight float64, hessian *[3][3]float64) {
	if m.basis.Count == 0 || basis.Index != m.basis.Index {
		m.flush()
		m.basis = *basis
	}
	for a, row := range hessian {
		for b, entry := range row {
			if entry == 0 {
				continue
			}
			for i, left := range basis.Part[a][:basis.Count] {
				for j, right := range basis.Part[b][:basis.Count] {
					m.entries[i][j] += weight * entry * left * right
				}
			}
		}
	}
}

func (m *pieceMatrix) flush() {
	index := m.basis.Index[:m.basis.Count]
	for i, row := range index {
		for j, column := range index {
			if m.entries[i][j] != 0 {
				m.whole.Add(int(row), int(column), m.entries[i][j]/2)
				m.whole.Add(int(column), int(row), m.entries[i][j]/2)
			}
			m.entries[i][j] = 0
		}
	}
}

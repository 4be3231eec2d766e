package variational

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/solve/fem"
	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/floats"
)

// addRange appends one row's bounds, if some finite value meets them.
func addRange(box *backend.Box, lower, upper float64, of string, p plane.Point) error {
	box.Lower, box.Upper = append(box.Lower, lower), append(box.Upper, upper)
	if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return fmt.Errorf("at (%g, %g), no %s lies between the lower bound %g and the upper bound %g",
			p[0], p[1], of, lower, upper)
	}
	return nil
}

// noteReach keeps the largest finite bound, as a guess at the size of u.
func (d *Discrete) noteReach(bounds ...float64) {
	for _, bound := range bounds {
		if !math.IsInf(bound, 0) {
			d.reach = max(d.reach, math.Abs(bound))
		}
	}
}

func (d *Discrete) addValueBounds(ctx context.Context) error {
	if d.Lower == nil && d.Upper == nil {
		return nil
	}
	nodes := d.Space.Nodes()
	for _, p := range nodes {
		if err := ctx.Err(); err != nil {
			return err
		}
		lower, upper := math.Inf(-1), math.Inf(1)
		if d.Lower != nil {
			lower = d.Lower(p[0], p[1])
		}
		if d.Upper != nil {
			upper = d.Upper(p[0], p[1])
		}
		if err := addRange(&d.values, lower, upper, "value", p); err != nil {
			return err
		}
		d.noteReach(lower, upper)
	}
	block := backend.Block{Map: backend.Identity{}, Prox: d.values}
	if !d.Space.Nodal() {
		block.Map = backend.Sparse{Matrix: fem.Evaluation(d.Space, nodes)}
	}
	d.Split.Blocks = append(d.Split.Blocks, block)
	return nil
}

// addGradientBounds bounds each slope times the region's size, so that the rows are of the size of u.
func (d *Discrete) addGradientBounds(ctx context.Context) (err error) {
	if d.GradientLower == nil && d.GradientUpper == nil {
		return nil
	}
	rows := sparse.New(d.Split.N)
	var box backend.Box
	// The two triangles beside an edge that follows an axis have the same slope along it, so one row serves both.
	type edge struct {
		ends         [2]int32
		lower, upper float64
	}
	seen := map[edge]bool{}
	d.Space.Quadrature(d.Space.Degree(), func(p plane.Point, _ float64, basis *fem.Basis) {
		if ctx.Err() != nil {
			return
		}
		lower, upper := [2]float64{math.Inf(-1), math.Inf(-1)}, [2]float64{math.Inf(1), math.Inf(1)}
		if d.GradientLower != nil {
			lower = d.GradientLower(p[0], p[1])
		}
		if d.GradientUpper != nil {
			upper = d.GradientUpper(p[0], p[1])
		}
		for axis, length := range d.size {
			if math.IsInf(lower[axis], -1) && math.IsInf(upper[axis], 1) {
				continue
			}
			err = cmp.Or(err, addRange(&box, lower[axis], upper[axis], "slope along "+"xy"[axis:axis+1], p))
			last := rows.Rows
			box.Lower[last] *= length
			box.Upper[last] *= length
			d.noteReach(box.Lower[last], box.Upper[last])
			basis.AppendTo(rows, fem.SlopeX+axis, length)
			if index, _ := rows.Row(last); len(index) == 2 {
				this := edge{[2]int32(index), box.Lower[last], box.Upper[last]}
				if seen[this] {
					rows.Truncate(last)
					box.Lower, box.Upper = box.Lower[:last], box.Upper[:last]
				}
				seen[this] = true
			}
		}
	})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	if rows.Rows > 0 {
		const stiffness = 10 // of these rows on an unknown, against that of the lines
		weight := stiffness * float64(d.Split.N) / floats.Dot(rows.Value, rows.Value)
		d.Split.Blocks = append(d.Split.Blocks, backend.Block{
			Map: backend.Sparse{Matrix: rows}, Prox: box, Weight: weight,
		})
	}
	return nil
}

// checkBounded finds the commonest way to have no minimum: adding a constant to u lowers the integral for ever.
func (d *Discrete) checkBounded() error {
	finite := func(bound float64) bool { return !math.IsInf(bound, 0) }
	switch slope := floats.Sum(d.Split.Linear); {
	case d.coercive || math.Abs(slope) <= 1e-7*floats.Norm(d.Split.Linear, 1):
		return nil
	case slope > 0 && !slices.ContainsFunc(d.values.Lower, finite):
		return errors.New("the integral has no minimum, since it falls with u; give u a lower bound")
	case slope < 0 && !slices.ContainsFunc(d.values.Upper, finite):
		return errors.New("the integral has no minimum, since it falls as u rises; give u an upper bound")
	}
	return nil
}

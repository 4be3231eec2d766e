package interior

import (
	"context"
	"fmt"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/floats"
)

// AddBlock appends the constraints of an SDMM block whose Prox is Convex, Periodic or Box.
// room returns that of a row, which reads Σ value[k]·x[index[k]] ≤ bound.
// The unknowns from placed on have no place, and so own no row unless it has no others.
func (r *Rows) AddBlock(
	ctx context.Context, block backend.Block, placed int, room func(index []int32, value []float64) float64,
) error {
	samples := block.Sparse(r.matrix.Cols).Matrix
	c := combiner{Rows: r, samples: samples, placed: int32(placed), room: room, merged: sparse.New(samples.Cols)}
	switch prox := block.Prox.(type) {
	case backend.Convex:
		c.addConvex(ctx, prox)
	case backend.Periodic:
		c.addPeriodic(ctx, prox)
	case backend.Box:
		c.addBox(prox)
	default:
		panic(fmt.Sprintf("interior: a %T is not a list of constraints", prox))
	}
	return ctx.Err()
}

// combiner makes rows out of a block's samples, each of which is a linear function of x.
type combiner struct {
	*Rows
	samples *sparse.Matrix
	placed  int32
	room    func(index []int32, value []float64) float64
	index   []int32
	value   []float64
	merged  *sparse.Matrix // the same terms, with one for each unknown
}

type term struct {
	sample int32
	factor float64
}

// add appends Σ factor·sample ≤ bound. Its owner is the heaviest unknown of the first term.
func (c *combiner) add(bound float64, terms ...term) {
	c.index, c.value = c.index[:0], c.value[:0]
	var owner int32
	var heaviest float64
	for t, term := range terms {
		index, value := c.samples.Row(int(term.sample))
		for k, unknown := range index {
			c.index, c.value = append(c.index, unknown), append(c.value, term.factor*value[k])
			if t == 0 && (k == 0 || unknown < c.placed && math.Abs(value[k]) > heaviest) {
				owner, heaviest = unknown, math.Abs(value[k])
			}
		}
	}
	// Three samples in one flat element cancel. What rounding leaves of them would be a constraint at random.
	const cancelled = 1e-9
	c.merged.Truncate(0)
	c.merged.AppendRow(c.index, c.value)
	if index, value := c.merged.Row(0); floats.Norm(value, 1) > cancelled*floats.Norm(c.value, 1) {
		c.Add(owner, index, value, bound, c.room(index, value))
	}
}

// addConvex keeps each inner sample of a line below the chord of its neighbours.
func (c *combiner) addConvex(ctx context.Context, lines backend.Convex) {
	for line := 0; line < lines.Count() && ctx.Err() == nil; line++ {
		for k := lines.Offsets[line] + 1; k < lines.Offsets[line+1]-1; k++ {
			share := 0.5
			if at := lines.Position; at != nil {
				share = (at[k] - at[k-1]) / (at[k+1] - at[k-1])
			}
			c.add(0, term{k, 1}, term{k - 1, share - 1}, term{k + 1, -share})
		}
	}
}

func (c *combiner) addPeriodic(ctx context.Context, loops backend.Periodic) {
	for loop := 0; loop < loops.Count() && ctx.Err() == nil; loop++ {
		first, n := loops.Offsets[loop], int32(loops.Len(loop))
		cos := math.Cos(2 * math.Pi / float64(n))
		for k := range n {
			c.add(0, term{first + k, cos}, term{first + (k+n-1)%n, -0.5}, term{first + (k+1)%n, -0.5})
		}
	}
}

func (c *combiner) addBox(box backend.Box) {
	for k, lower := range box.Lower {
		if isFinite(lower) {
			c.add(-lower, term{int32(k), -1})
		}
	}
	for k, upper := range box.Upper {
		if isFinite(upper) {
			c.add(upper, term{int32(k), 1})
		}
	}
}

package cloud

import (
	"math"

	"example.org/fenchel/internal/grid"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// LineSlope returns the derivative at x[k] of the parabola through that sample and its two
// neighbours, or the next two at an end. Samples of +Inf end the line. With one neighbour it
// is the chord's slope, and with none 0. The value at x[i] is values[i*stride].
func LineSlope(x, values []float64, stride, k int) float64 {
	known := func(i int) bool { return i >= 0 && i < len(x) && !math.IsInf(values[i*stride], 1) }
	chord := func(i, j int) float64 { return (values[j*stride] - values[i*stride]) / (x[j] - x[i]) }
	near, far := k+1, k-1
	switch {
	case !known(near) && !known(far):
		return 0
	case !known(near):
		near, far = k-1, k-2
	case !known(far):
		far = k + 2
	}
	if !known(far) {
		return chord(k, near)
	}
	return chord(k, near) + (chord(k, far)-chord(k, near))*(x[k]-x[near])/(x[far]-x[near])
}

// GridGradient returns LineSlope along each axis at a node of a row-major grid.
func GridGradient(g *grid.Grid, node int) r3.Vec {
	var gradient [3]float64
	for a, stride := len(g.Axes)-1, 1; a >= 0; a-- {
		k := node / stride % len(g.Axes[a])
		gradient[a] = LineSlope(g.Axes[a], g.Values[node-k*stride:], stride, k)
		stride *= len(g.Axes[a])
	}
	return Vec(gradient[:])
}

// Gradients differentiates finite values on distinct points. In 1-D it takes LineSlope.
// Otherwise it fits a quadratic through each point to its neighbours by least squares.
func Gradients(dim int, points []r3.Vec, values []float64) []r3.Vec {
	tree, gradients := NewTree(points), make([]r3.Vec, len(points))
	if dim == 1 {
		x, sorted := make([]float64, len(points)), make([]float64, len(points))
		for k, i := range tree.Order {
			x[k], sorted[k] = points[i].X, values[i]
		}
		for k, i := range tree.Order {
			gradients[i].X = LineSlope(x, sorted, 1, k)
		}
		return gradients
	}
	neighbours := make([]Neighbour, 0, 4*dim*dim)
	var steps []r3.Vec
	var rises []float64
	for i := range points {
		steps, rises = steps[:0], rises[:0]
		for _, other := range tree.Nearest(neighbours, i) {
			steps = append(steps, r3.Sub(points[other.Index], points[i]))
			rises = append(rises, values[other.Index]-values[i])
		}
		gradients[i] = fitGradient(dim, steps, rises)
	}
	return gradients
}

// fitGradient solves the normal equations with a slight ridge, which is heavier on the
// quadratic terms. Those that the neighbours leave open, as when they lie on a line, become 0.
func fitGradient(dim int, steps []r3.Vec, rises []float64) r3.Vec {
	var reach [3]float64
	for _, step := range steps {
		for a := range dim {
			reach[a] = max(reach[a], math.Abs(Coordinate(step, a)), math.SmallestNonzeroFloat64)
		}
	}
	size := dim + dim*(dim+1)/2
	normal, right, terms := mat.NewSymDense(size, nil), mat.NewVecDense(size, nil), make([]float64, size)
	for k := range size {
		normal.SetSym(k, k, 1e-8)
	}
	for a := range dim {
		normal.SetSym(a, a, 1e-12)
	}
	for k, step := range steps {
		next := dim
		for a := range dim {
			terms[a] = Coordinate(step, a) / reach[a]
			for b := 0; b <= a; b++ {
				terms[next], next = terms[a]*terms[b], next+1
			}
		}
		row := mat.NewVecDense(size, terms)
		normal.SymRankOne(normal, 1, row)
		right.AddScaledVec(right, rises[k], row)
	}
	var factor mat.Cholesky
	var gradient [3]float64
	if len(steps) > 0 && factor.Factorize(normal) {
		_ = factor.SolveVecTo(right, right) // it only warns of the condition that the ridge causes
		for a := range dim {
			gradient[a] = right.AtVec(a) / reach[a]
		}
	}
	return Vec(gradient[:])
}

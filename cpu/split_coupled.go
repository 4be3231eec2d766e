package cpu

import (
	"context"

	"example.org/fenchel/internal/sparse"
	vectors "gonum.org/v1/gonum/floats"
)

// coupledKernels implements backend.CoupledKernels. The first of the splitting's sums
// holds the right-hand side, and then the residual.
type coupledKernels struct {
	splitting *splitting
	factor    *sparse.Cholesky

	direction, product, scaled []float64 // p, Q p and r/D
	size                       float64   // r·r/D, or 0 after a breakdown
}

func (k *coupledKernels) Takes(*sparse.Cholesky) bool { return true }

func (k *coupledKernels) LoadFactor(factor *sparse.Cholesky) { k.factor = factor }

func (k *coupledKernels) SolveFactored() { k.factor.Solve(k.splitting.x, k.splitting.sums[0]) }

func (k *coupledKernels) LoadMatrix() {
	if n := len(k.splitting.x); k.direction == nil {
		k.direction, k.product, k.scaled = make([]float64, n), make([]float64, n), make([]float64, n)
	}
}

func (k *coupledKernels) Start() {
	residual := k.splitting.sums[0]
	copy(k.direction, k.splitting.x)
	k.Multiply()
	vectors.Sub(residual, k.product)
	k.size = vectors.Dot(residual, vectors.DivTo(k.direction, residual, k.splitting.normal.Diagonal))
}

func (k *coupledKernels) Multiply() { k.splitting.team.Run(len(k.direction), nodeGrain, k) }

// Do is one worker's share of Multiply.
func (k *coupledKernels) Do(_, lo, hi int) {
	k.splitting.normal.Matrix.MulRows(k.product, k.direction, lo, hi)
}

func (k *coupledKernels) Advance() {
	curvature := vectors.Dot(k.direction, k.product)
	if !(curvature > 0) {
		k.size = 0
		return
	}
	vectors.AddScaled(k.splitting.x, k.size/curvature, k.direction)
	vectors.AddScaled(k.splitting.sums[0], -k.size/curvature, k.product)
}

func (k *coupledKernels) Turn() {
	if k.size == 0 {
		return
	}
	residual := k.splitting.sums[0]
	next := vectors.Dot(residual, vectors.DivTo(k.scaled, residual, k.splitting.normal.Diagonal))
	vectors.AddScaledTo(k.direction, k.scaled, next/k.size, k.direction)
	k.size = next
}

func (k *coupledKernels) Repeat(ctx context.Context, share float64, limit int, iteration func()) {
	enough := share * k.size
	for left := limit; left > 0 && k.size > enough && ctx.Err() == nil; left-- {
		iteration()
	}
}

package bconvex

import (
	"errors"

	"example.org/fenchel/internal/solve/pairs"
)

// Valuation is a function b(x, y) = x·y + f(x)g(y). The zero value is bilinear.
type Valuation struct {
	kind valuationKind
	f, g Function
}

type valuationKind int

const (
	bilinear valuationKind = iota
	perturbed
	custom
)

// Function returns its value at a point and stores its gradient there, which
// arrives as zeros. It must not keep either slice.
type Function func(point, gradient []float64) float64

// Bilinear returns b = x·y, for which b-convex means convex.
func Bilinear() Valuation { return Valuation{} }

// Perturbed returns the paper's example, f(x) = √(1+|x|²) and g(y) = √(1+|y|²).
func Perturbed() Valuation { return Valuation{kind: perturbed} }

// Custom returns the valuation of any f and g that meet the paper's assumption (B1): both
// are convex and continuously differentiable, g is not negative, and κ, the infimum of
// ∇f(x)·∇g(y) over the data's x and all y, is above −1. A solver that meets a breach returns
// an error that names it, and calls f and g from one goroutine at a time.
func Custom(f, g Function) Valuation { return Valuation{kind: custom, f: f, g: g} }

func (v Valuation) check() error {
	if v.kind == custom && (v.f == nil || v.g == nil) {
		return errors.New("a custom valuation needs both f and g")
	}
	return nil
}

// open returns the valuation for use by one goroutine, or nil if it is bilinear.
func (v Valuation) open(dim int) pairs.Valuation {
	switch v.kind {
	case perturbed:
		return pairs.Perturbed{}
	case custom:
		return &pairs.Custom{Dim: dim, F: pairs.Function(v.f), G: pairs.Function(v.g)}
	}
	return nil
}

package bconvex

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/cloud"
	"gonum.org/v1/gonum/spatial/r3"
)

// Market is the monopolist's problem of Rochet and Choné, regularised as in equation 5.5:
// over convex u ≥ Reservation with gradient q, minimise
//
//	λ(X)/N · Σ ρ·(½|q|² − x·q + u + ε/2·u²).
//
// The domain holds the types x of the customers. Each slice is empty, or has one number
// for all points, or one for each.
type Market struct {
	Domain
	// Density is ρ, which is not negative, and 1 if empty. A projection needs
	// positive weights, so any below 10⁻⁹ of the largest are raised to that.
	Density []float64
	// Reservation is the utility of not buying, and 0 if empty.
	Reservation []float64
	// Epsilon is ε; zero means 0.03 over the range of ½|x|² in the domain's box. That is
	// the paper's 0.01 on its square [1, 2]², and has the same slight effect in any units.
	Epsilon float64
}

// MarketResult is a price list: Values is the customers' utility, and Product and Price are what they buy.
type MarketResult struct {
	Result
	// Cost is the sum that was minimised, which differs from Objective by a constant.
	Cost float64
	// Profit is that of the monopolist: minus the same sum without its term in ε.
	Profit float64
	// Epsilon is the ε that was used.
	Epsilon float64
}

// defaultEpsilon makes ε·u a few hundredths at most, since u varies less than ½|x|² does.
func (m *Market) defaultEpsilon() float64 {
	const share = 0.03
	var nearest, farthest float64
	for _, coordinates := range slices.Concat(m.Axes, m.Points) {
		lo, hi := slices.Min(coordinates), slices.Max(coordinates)
		nearest += math.Pow(max(lo, -hi, 0), 2) / 2
		farthest += math.Pow(max(-lo, hi), 2) / 2
	}
	return share / cmp.Or(farthest-nearest, farthest, 1)
}

// RochetChone solves a market as the projection of q₀ = x and u₀ = −1/ε. It returns as Project does.
func RochetChone(ctx context.Context, engine *fenchel.Engine, market Market, options Options) (*MarketResult, error) {
	if err := market.check(options); err != nil {
		return nil, err
	}
	epsilon := cmp.Or(market.Epsilon, market.defaultEpsilon())
	if !positive.holds(epsilon) || !isFinite(1/epsilon) {
		return nil, fmt.Errorf("epsilon is %g; it must be positive, or 0 for the default", epsilon)
	}
	n, dim := market.size(), market.dim()
	problem := Problem{
		Samples:  Samples{market.Domain, make([]float64, n)},
		Gradient: make([]float64, n*dim), Alpha: make([]float64, n), Beta: make([]float64, n),
		Lower: market.Reservation,
	}
	if len(problem.Lower) == 0 {
		problem.Lower = []float64{0}
	}
	density := field{
		"the density", market.Density, 1, 1,
		rule{"finite and 0 or more", func(v float64) bool { return v >= 0 && v < math.Inf(1) }},
	}
	if err := density.check(&problem.Samples); err != nil {
		return nil, err
	}
	var largest float64
	for i := range n {
		largest = max(largest, density.at(i))
	}
	if largest == 0 {
		return nil, errors.New("the density is 0 everywhere")
	}
	for i := range n {
		weight := max(density.at(i), 1e-9*largest)
		problem.Values[i], problem.Alpha[i], problem.Beta[i] = -1/epsilon, weight, epsilon*weight
		cloud.Store(problem.Gradient[i*dim:(i+1)*dim], market.point(i))
	}
	result, err := Project(ctx, engine, problem, options)
	if result == nil {
		return nil, err
	}
	solved, share := &MarketResult{Result: *result, Epsilon: epsilon}, problem.share()
	for i, u := range result.Values {
		profit := result.Price[i] - r3.Norm2(cloud.Vec(result.Product[i*dim:(i+1)*dim]))/2
		solved.Profit += share * density.at(i) * profit
		solved.Cost += share * density.at(i) * (epsilon/2*u*u - profit)
	}
	return solved, err
}

package exact

import (
	"math"
	"math/big"

	"example.org/fenchel/internal/geom/domain"
	"example.org/fenchel/internal/grid"
)

// integers returns the finite values as integers, all scaled by 2^shift.
func integers(values []float64) (scaled []*big.Int, shift int) {
	for _, v := range values {
		if v != 0 && !math.IsInf(v, 0) {
			f := big.NewFloat(v)
			shift = max(shift, int(f.MinPrec())-f.MantExp(nil))
		}
	}
	scaled = make([]*big.Int, len(values))
	for k, v := range values {
		if !math.IsInf(v, 0) {
			scaled[k], _ = new(big.Float).SetMantExp(big.NewFloat(v), shift).Int(nil)
		}
	}
	return scaled, shift
}

// bruteForce returns, at each node of a 2-D grid, the least value of any triangle or
// segment of finite nodes there, in exact arithmetic, with the size Σ weight·|f| of its terms.
func bruteForce(g *grid.Grid) (envelope, size []float64) {
	xs, _ := integers(domain.Coordinates(g.Axes[0]))
	ys, _ := integers(domain.Coordinates(g.Axes[1]))
	f, shift := integers(g.Values)
	envelope, size = make([]float64, len(f)), make([]float64, len(f))
	n := len(f)
	for p := range n {
		offset := func(a int) (dx, dy *big.Int) {
			return new(big.Int).Sub(xs[a/len(ys)], xs[p/len(ys)]), new(big.Int).Sub(ys[a%len(ys)], ys[p%len(ys)])
		}
		var least, leastSize, leastTotal *big.Int
		offer := func(nodes []int, weights ...*big.Int) {
			var sum, sizes, total, term, other big.Int
			for k, w := range weights {
				term.Mul(w, f[nodes[k]])
				sum.Add(&sum, &term)
				sizes.Add(&sizes, term.Abs(&term))
				total.Add(&total, w)
			}
			if least == nil || term.Mul(&sum, leastTotal).Cmp(other.Mul(least, &total)) < 0 {
				least, leastSize, leastTotal = &sum, &sizes, &total
			}
		}
		cross := make([]big.Int, n*n)
		for a := range n {
			ax, ay := offset(a)
			for b := 0; b < n && f[a] != nil; b++ {
				if bx, by := offset(b); f[b] != nil {
					c := &cross[a*n+b]
					c.Sub(c.Mul(ax, by), new(big.Int).Mul(ay, bx))
					if c.Sign() == 0 && a < p && p < b {
						offer([]int{a, b}, bx.Add(bx.Abs(bx), by.Abs(by)),
							new(big.Int).Add(new(big.Int).Abs(ax), new(big.Int).Abs(ay)))
					}
				}
			}
		}
		if f[p] != nil {
			offer([]int{p}, big.NewInt(1))
		}
		for a := range n {
			for b := a + 1; b < n; b++ {
				for c := a + 1; c < n && cross[a*n+b].Sign() > 0; c++ {
					if cross[b*n+c].Sign() > 0 && cross[c*n+a].Sign() > 0 {
						offer([]int{a, b, c}, &cross[b*n+c], &cross[c*n+a], &cross[a*n+b])
					}
				}
			}
		}
		envelope[p] = math.Inf(1)
		if least != nil {
			leastTotal.Lsh(leastTotal, uint(shift))
			envelope[p], _ = new(big.Rat).SetFrac(least, leastTotal).Float64()
			size[p], _ = new(big.Rat).SetFrac(leastSize, leastTotal).Float64()
		}
	}
	return envelope, size
}

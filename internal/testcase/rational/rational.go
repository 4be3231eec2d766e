// Package rational computes convex envelopes of a few points in exact rational arithmetic, as a
// reference for tests. It shares no code and no method with the hulls that it checks.
package rational

import (
	"math"
	"math/big"
)

// Envelope returns the least Σ λ·f[k] over the weights λ ≥ 0 that sum to 1 and average the places to x,
// rounded to the nearest float, or +Inf if there are none. Points where f is +Inf are left out.
func Envelope(places [][]float64, f, x []float64) float64 {
	var points [][]*big.Rat
	for k, place := range places {
		if !math.IsInf(f[k], 1) {
			points = append(points, append(exactly(place[:len(x)]...), exactly(f[k])...))
		}
	}
	return OnPaper(points, exactly(x...))
}

// OnPaper is Envelope for numbers that no float need hold. Each point is its coordinates and then its value.
func OnPaper(points [][]*big.Rat, x []*big.Rat) float64 {
	// The tableau has a row for each coordinate and for the sum, then the cost, then the infeasibility.
	// Its first column is the right-hand side. Each row starts with an artificial variable as its basic one.
	constraints := len(x) + 1
	rows := make([][]*big.Rat, constraints+2)
	column := func(offsets []*big.Rat, cost *big.Rat) {
		total := new(big.Rat)
		for r, v := range append(offsets, big.NewRat(1, 1)) {
			rows[r] = append(rows[r], v)
			total.Sub(total, v)
		}
		rows[constraints], rows[constraints+1] = append(rows[constraints], cost), append(rows[constraints+1], total)
	}
	offsetsOf := func(place []*big.Rat) (offsets []*big.Rat) {
		for a := range x {
			offsets = append(offsets, new(big.Rat).Sub(place[a], x[a]))
		}
		return offsets
	}
	column(offsetsOf(x), new(big.Rat))
	for _, p := range points {
		column(offsetsOf(p), new(big.Rat).Set(p[len(x)]))
	}
	basic := make([]int, constraints)
	for r := range basic {
		basic[r] = -1 - r
	}

	minimise(rows, basic, constraints+1)
	if rows[constraints+1][0].Sign() != 0 {
		return math.Inf(1)
	}
	for r := range basic { // artificial variables that are left are 0, and must stay so
		for c := 1; c < len(rows[r]) && basic[r] < 0; c++ {
			if rows[r][c].Sign() != 0 {
				pivot(rows, basic, r, c)
			}
		}
	}
	minimise(rows[:constraints+1], basic, constraints)
	value, _ := rows[constraints][0].Float64()
	return 0 - value
}

func exactly(floats ...float64) (numbers []*big.Rat) {
	for _, v := range floats {
		numbers = append(numbers, new(big.Rat).SetFloat64(v))
	}
	return numbers
}

// minimise is the simplex method with Bland's rule, which cannot cycle.
func minimise(rows [][]*big.Rat, basic []int, objective int) {
	for c := 1; c < len(rows[objective]); c++ {
		if rows[objective][c].Sign() >= 0 {
			continue
		}
		leaving, least := -1, new(big.Rat)
		for r := range basic {
			if rows[r][c].Sign() <= 0 {
				continue
			}
			ratio := new(big.Rat).Quo(rows[r][0], rows[r][c])
			if order := ratio.Cmp(least); leaving < 0 || order < 0 || order == 0 && basic[r] < basic[leaving] {
				leaving, least = r, ratio
			}
		}
		pivot(rows, basic, leaving, c)
		c = 0
	}
}

func pivot(rows [][]*big.Rat, basic []int, r, c int) {
	basic[r] = c
	var factor, term big.Rat
	factor.Inv(rows[r][c])
	for _, v := range rows[r] {
		v.Mul(v, &factor)
	}
	for other, row := range rows {
		if other == r || row[c].Sign() == 0 {
			continue
		}
		factor.Set(row[c])
		for k, v := range row {
			v.Sub(v, term.Mul(&factor, rows[r][k]))
		}
	}
}

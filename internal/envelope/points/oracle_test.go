package points

import (
	"math"
	"math/big"
)

// paperEnvelope solves the programme at q in rationals, with a dense tableau and Bland's rule. Each point is its
// coordinates and then its value. Artificial variables cost more than any answer, and if one stays, q is outside.
func paperEnvelope(points [][]*big.Rat, q []*big.Rat) float64 {
	dims, n := len(q), len(points)
	// The last two rows are the reduced costs: of the artificial variables, which comes first, and of the values.
	rows := make([][]big.Rat, dims+3)
	for i := range rows {
		rows[i] = make([]big.Rat, n+1)
	}
	basis := make([]int, dims+1)
	for i := range basis {
		basis[i] = n + i
		for j, p := range points {
			if i < dims {
				rows[i][j].Sub(p[i], q[i])
			} else {
				rows[i][j].SetInt64(1)
				rows[dims+2][j].Set(p[dims])
			}
		}
		rows[dims][n].SetInt64(1)
		for j := range rows[i] {
			rows[dims+1][j].Sub(&rows[dims+1][j], &rows[i][j])
		}
	}
	for {
		entering := -1
		for j := n - 1; j >= 0; j-- {
			if first := rows[dims+1][j].Sign(); first < 0 || first == 0 && rows[dims+2][j].Sign() < 0 {
				entering = j
			}
		}
		if entering < 0 {
			break
		}
		leaving := -1
		var least, ratio, term big.Rat
		for i := range basis {
			if rows[i][entering].Sign() <= 0 {
				continue
			}
			order := ratio.Quo(&rows[i][n], &rows[i][entering]).Cmp(&least)
			if leaving < 0 || order < 0 || order == 0 && basis[i] < basis[leaving] {
				leaving = i
				least.Set(&ratio)
			}
		}
		basis[leaving] = entering
		ratio.Inv(&rows[leaving][entering])
		for j := range rows[leaving] {
			rows[leaving][j].Mul(&rows[leaving][j], &ratio)
		}
		for i := range rows {
			ratio.Set(&rows[i][entering])
			for j := 0; i != leaving && ratio.Sign() != 0 && j <= n; j++ {
				rows[i][j].Sub(&rows[i][j], term.Mul(&ratio, &rows[leaving][j]))
			}
		}
	}
	if rows[dims+1][n].Sign() != 0 {
		return math.Inf(1)
	}
	value, _ := rows[dims+2][n].Float64()
	return -value
}

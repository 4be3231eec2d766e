package bconvex_test

import (
	"testing"

	"example.org/fenchel/model/bconvex"
)

func solveMarket(t *testing.T, market bconvex.Market) *bconvex.MarketResult {
	t.Helper()
	r, err := bconvex.RochetChone(t.Context(), nil, market, bconvex.Options{})
	if err != nil {
		t.Fatal(err)
	}
	converged(t, &r.Result, nil)
	return r
}

// With two types, the high one buys its own x, and the low one what is left after the rent that this costs.
// A third type of density 0 changes nothing.
func TestMarketOfTwoTypes(t *testing.T) {
	r := solveMarket(t, bconvex.Market{
		Domain:  bconvex.Domain{Points: [][]float64{{2, 3, 0.5}}, Measure: 3},
		Density: []float64{2, 1, 0}, Reservation: []float64{0.25}, Epsilon: 1e-7,
	})
	allNear(t, "the products", r.Product[:2], []float64{1.5, 3}, 1e-5)
	allNear(t, "the prices", r.Price[:2], []float64{2.75, 7.25}, 1e-5)
	near(t, "the profit", r.Profit, 2*(2.75-1.125)+7.25-4.5, 1e-5)
}

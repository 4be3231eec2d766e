package fit

import (
	"math/rand/v2"
	"slices"

	"example.org/fenchel/internal/grid"
)

// TrialNoise is the standard deviation of the noise in Trial.
const TrialNoise = 1.0 / 40

// Trial is the denoising example of Mérigot and Oudet, section 5: x²/3 + y²/4 + z²/8
// on [−1, 1] in up to three dimensions, with side nodes an axis and Gaussian noise.
func Trial(dims, side int, seed uint64) (noisy *grid.Grid, truth []float64) {
	random := rand.New(rand.NewPCG(seed, 2))
	noisy = &grid.Grid{Axes: slices.Repeat([][]float64{grid.Linspace(-1, 1, side)}, dims)}
	truth = make([]float64, grid.Size(grid.Shape(noisy.Axes)))
	noisy.Values = make([]float64, len(truth))
	grid.EachNode(noisy.Axes, func(node int, point []float64) {
		for a, x := range point {
			truth[node] += x * x / []float64{3, 4, 8}[a]
		}
		noisy.Values[node] = truth[node] + TrialNoise*random.NormFloat64()
	})
	return noisy, truth
}

// PointTrial is the sum of squares of uniform points in the unit cube, with Gaussian noise of deviation 0.1.
func PointTrial(dims, count int, seed uint64) (points [][]float64, noisy, truth []float64) {
	const noise = 0.1
	random := rand.New(rand.NewPCG(seed, 3))
	points, noisy, truth = make([][]float64, dims), make([]float64, count), make([]float64, count)
	for i := range count {
		for a := range points {
			x := random.Float64()
			points[a], truth[i] = append(points[a], x), truth[i]+x*x
		}
		noisy[i] = truth[i] + noise*random.NormFloat64()
	}
	return points, noisy, truth
}

package bconvex

import (
	"example.org/fenchel"
	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/grid"
	"gonum.org/v1/gonum/spatial/r3"
)

// estimateGradients takes differences of the values at each group, and warns if they are mostly noise.
func (s *Samples) estimateGradients(groups [][]int) (gradients []r3.Vec, warnings []fenchel.Message) {
	points, means := make([]r3.Vec, len(groups)), make([]float64, len(groups))
	for k, group := range groups {
		points[k] = s.point(group[0])
		for _, i := range group {
			means[k] += s.Values[i] / float64(len(group))
		}
	}
	if len(s.Axes) > 0 && len(groups) == s.inside() {
		g := &grid.Grid{Axes: s.Axes, Values: s.Values}
		for _, group := range groups {
			gradients = append(gradients, cloud.GridGradient(g, group[0]))
		}
	} else {
		gradients = cloud.Gradients(s.dim(), points, means)
	}
	if isNoise(s.dim(), points, means, gradients) {
		const slight = 1e-6 // of the default α
		unit := unitOf(shortestSide(s.sides()))
		warnings = append(warnings, advice.Sprintf("the gradients estimated from the values are mostly noise, and "+
			"can pull the result far from the data; to fit the values alone, set %s and %s",
			advice.Named("Gradient").To(0), advice.Named("Alpha").To(slight*unit*unit)))
	}
	return gradients, warnings
}

// isNoise reports whether gradients fail to explain how the values change between neighbours.
//
// Over a step d, a quadratic rises by exactly d times the mean of its gradients at the two ends. What that rule misses
// is compared with the rises that the gradients themselves suggest, beyond their mean. For a function that the
// points resolve, the miss is far smaller. For noise it is of the same size.
func isNoise(dim int, points []r3.Vec, values []float64, gradients []r3.Vec) bool {
	const (
		fewestPerAxis = 12   // with fewer points, a kink looks the same
		noisyShare    = 0.15 // of the squared rises
		roundingShare = 1e-9 // of the values' size
	)
	if len(points) < fewestPerAxis*dim {
		return false
	}
	var mean r3.Vec
	for _, q := range gradients {
		mean = r3.Add(mean, r3.Scale(1/float64(len(points)), q))
	}
	var misses, rises, sizes float64
	tree, found := cloud.NewTree(points), make([]cloud.Neighbour, 0, 2*dim)
	for i := range points {
		for _, neighbour := range tree.Nearest(found, i) {
			j := neighbour.Index
			step := r3.Sub(points[j], points[i])
			here, there, level := r3.Dot(gradients[i], step), r3.Dot(gradients[j], step), r3.Dot(mean, step)
			miss := values[j] - values[i] - (here+there)/2
			misses += miss * miss
			rises += ((here-level)*(here-level) + (there-level)*(there-level)) / 2
			sizes += values[i] * values[i]
		}
	}
	return misses > noisyShare*rises && misses > roundingShare*roundingShare*sizes
}

package frame

// Split is a hull at one point: a convex combination of at most one node more than there are axes.
type Split struct {
	// Nodes are positions in the grid's values; their weights are positive and sum to 1.
	Nodes    []int
	Weights  []float64
	Value    float64
	Gradient []float64
}

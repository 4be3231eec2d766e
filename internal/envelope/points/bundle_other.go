//go:build !amd64 || purego

package points

func scorePoints(points []bundle, form []float64, limit float64, score *bundle) uint32 {
	return scorePointsPlain(points, form, limit, score)
}

func scoreBoxes(boxes []bundle, form []float64, limit float64, score *bundle) uint32 {
	return scoreBoxesPlain(boxes, form, limit, score)
}

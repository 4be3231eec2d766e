//go:build !amd64 || purego

package frontal

func subtractProduct(c *tile, a, b []float64, columns int) { subtractProductPlain(c, a, b, columns) }

func divideTile(t, l *tile) { divideTilePlain(t, l) }

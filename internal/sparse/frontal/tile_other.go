//go:build !amd64 || purego

package frontal

func subtractProduct(c *tile, a, b []float64, columns int) { subtractProductPlain(c, a, b, columns) }

func divideTile(t, l *tile) { divideTilePlain(t, l) }

func subtractColumns(y *[side]float64, band, x []float64) { subtractColumnsPlain(y, band, x) }

func subtractDots(x, band []float64, y *[side]float64) { subtractDotsPlain(x, band, y) }

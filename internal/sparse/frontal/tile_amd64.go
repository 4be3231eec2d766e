//go:build !purego

package frontal

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func subtractProduct(c *tile, a, b []float64, columns int) {
	switch {
	case columns == 0:
	case hasVectors:
		a, b = a[:side*columns], b[:side*columns]
		subtractHalfAVX2(&c[0], &a[0], &b[0], columns)
		subtractHalfAVX2(&c[tileSize/2], &a[0], &b[side/2], columns)
	default:
		subtractProductPlain(c, a, b, columns)
	}
}

func divideTile(t, l *tile) {
	if hasVectors {
		divideTileAVX2(t, l)
	} else {
		divideTilePlain(t, l)
	}
}

// subtractColumns and subtractDots take whole tiles of columns.
func subtractColumns(y *[side]float64, band, x []float64) {
	if hasVectors && len(x) > 0 {
		subtractColumnsAVX2(y, &band[:side*len(x)][0], &x[0], len(x))
	} else {
		subtractColumnsPlain(y, band, x)
	}
}

func subtractDots(x, band []float64, y *[side]float64) {
	if hasVectors && len(x) > 0 {
		subtractDotsAVX2(y, &band[:side*len(x)][0], &x[0], len(x))
	} else {
		subtractDotsPlain(x, band, y)
	}
}

//go:noescape
func subtractColumnsAVX2(y *[side]float64, band, x *float64, columns int)

//go:noescape
func subtractDotsAVX2(y *[side]float64, band, x *float64, columns int)

// subtractHalfAVX2 is subtractProduct for four columns of c, and the matching four rows of b.
//
//go:noescape
func subtractHalfAVX2(c, a, b *float64, columns int)

//go:noescape
func divideTileAVX2(t, l *tile)

package frontal

import "math"

const (
	side     = 8
	tileSize = side * side
)

// tile is stored by columns.
type tile = [tileSize]float64

func tileOf(band []float64, j int) *tile { return (*tile)(band[tileSize*j:]) }

// subtractProductPlain takes a·bᵀ off c, where a and b are the first columns of two bands.
func subtractProductPlain(c *tile, a, b []float64, columns int) {
	for j := range side {
		to := (*[side]float64)(c[side*j:])
		c0, c1, c2, c3, c4, c5, c6, c7 := to[0], to[1], to[2], to[3], to[4], to[5], to[6], to[7]
		for k := range columns {
			v, by := (*[side]float64)(a[side*k:]), b[side*k+j]
			c0, c1, c2, c3 = c0-by*v[0], c1-by*v[1], c2-by*v[2], c3-by*v[3]
			c4, c5, c6, c7 = c4-by*v[4], c5-by*v[5], c6-by*v[6], c7-by*v[7]
		}
		*to = [side]float64{c0, c1, c2, c3, c4, c5, c6, c7}
	}
}

// lostPivot is the share of Matrix.Gross below which a pivot is rounding error.
const lostPivot = 0x1p-51

// factorTile replaces a diagonal tile's lower triangle by its Cholesky factor, with reciprocals on the diagonal.
func factorTile(t *tile, gross *[side]float64) {
	for j := range side {
		pivot := t[side*j+j]
		if !(pivot > lostPivot*gross[j]) {
			pivot = gross[j]
		}
		inverse := 1 / math.Sqrt(pivot)
		t[side*j+j] = inverse
		for i := j + 1; i < side; i++ {
			t[side*j+i] *= inverse
		}
		for k := j + 1; k < side; k++ {
			for i := k; i < side; i++ {
				t[side*k+i] -= t[side*j+i] * t[side*j+k]
			}
		}
	}
}

// divideTilePlain sets t to t·L⁻ᵀ, where L comes from factorTile.
func divideTilePlain(t, l *tile) {
	for j := range side {
		for i := range side {
			value := t[side*j+i]
			for k := range j {
				value -= t[side*k+i] * l[side*k+j]
			}
			t[side*j+i] = value * l[side*j+j]
		}
	}
}

// subtractColumnsPlain takes a band's first columns, each times its entry of x, off y.
func subtractColumnsPlain(y *[side]float64, band, x []float64) {
	for k, by := range x {
		for i, value := range (*[side]float64)(band[side*k:]) {
			y[i] -= by * value
		}
	}
}

// subtractDotsPlain takes the product of y with each of a band's first columns off that column's entry of x.
func subtractDotsPlain(x, band []float64, y *[side]float64) {
	for k := range x {
		v := (*[side]float64)(band[side*k:])
		x[k] -= (y[0]*v[0] + y[1]*v[1] + (y[2]*v[2] + y[3]*v[3])) + (y[4]*v[4] + y[5]*v[5] + (y[6]*v[6] + y[7]*v[7]))
	}
}

package predicate

import "math"

// The functions here take the d+1 offsets of a simplex's vertices from a point, as the rows of a
// matrix with d columns. Its minor k is the determinant without row k, times (−1)^k.

// minorError bounds the error of a minor, as a share of its size. A term of the largest, which is 4×4, is
// rounded in four differences, three products, and at most 1 + 2 + 3 additions: 13u < 16u.
const minorError = 0x1p-49

// minors computes the minors in floating point. Each is expanded along its last column, so that
// they share the smaller ones: ab is the 2×2 minor of rows a and b, and abc a 3×3 one.
func minors(dims int, t *Simplex, q *Place, w *Volumes) {
	switch dims {
	case 0:
		w[0] = 1
	case 1:
		w[0], w[1] = t[1].X[0]-q[0], q[0]-t[0].X[0]
	case 2:
		a, b, c := &t[0].X, &t[1].X, &t[2].X
		ax, bx, cx := a[0]-q[0], b[0]-q[0], c[0]-q[0]
		ay, by, cy := a[1]-q[1], b[1]-q[1], c[1]-q[1]
		w[0], w[1], w[2] = bx*cy-cx*by, cx*ay-ax*cy, ax*by-bx*ay
	case 3:
		w[0], w[1], w[2], w[3] = minors3(&t[0].X, &t[1].X, &t[2].X, &t[3].X, q)
	default:
		minors4(t, q, w)
	}
}

func minors3(a, b, c, d, q *Place) (w0, w1, w2, w3 float64) {
	ax, bx, cx, dx := a[0]-q[0], b[0]-q[0], c[0]-q[0], d[0]-q[0]
	ay, by, cy, dy := a[1]-q[1], b[1]-q[1], c[1]-q[1], d[1]-q[1]
	ab, ac, ad := ax*by-bx*ay, ax*cy-cx*ay, ax*dy-dx*ay
	bc, bd, cd := bx*cy-cx*by, bx*dy-dx*by, cx*dy-dx*cy
	az, bz, cz, dz := a[2]-q[2], b[2]-q[2], c[2]-q[2], d[2]-q[2]
	return bz*cd - cz*bd + dz*bc, cz*ad - az*cd - dz*ac, az*bd - bz*ad + dz*ab, bz*ac - az*bc - cz*ab
}

func minors4(t *Simplex, q *Place, w *Volumes) {
	a, b, c, d, e := &t[0].X, &t[1].X, &t[2].X, &t[3].X, &t[4].X
	ax, bx, cx, dx, ex := a[0]-q[0], b[0]-q[0], c[0]-q[0], d[0]-q[0], e[0]-q[0]
	ay, by, cy, dy, ey := a[1]-q[1], b[1]-q[1], c[1]-q[1], d[1]-q[1], e[1]-q[1]
	ab, ac, ad, ae, bc := ax*by-bx*ay, ax*cy-cx*ay, ax*dy-dx*ay, ax*ey-ex*ay, bx*cy-cx*by
	bd, be, cd, ce, de := bx*dy-dx*by, bx*ey-ex*by, cx*dy-dx*cy, cx*ey-ex*cy, dx*ey-ex*dy
	az, bz, cz, dz, ez := a[2]-q[2], b[2]-q[2], c[2]-q[2], d[2]-q[2], e[2]-q[2]
	abc, abd, abe := az*bc-bz*ac+cz*ab, az*bd-bz*ad+dz*ab, az*be-bz*ae+ez*ab
	acd, ace, ade := az*cd-cz*ad+dz*ac, az*ce-cz*ae+ez*ac, az*de-dz*ae+ez*ad
	bcd, bce, bde := bz*cd-cz*bd+dz*bc, bz*ce-cz*be+ez*bc, bz*de-dz*be+ez*bd
	cde := cz*de - dz*ce + ez*cd
	aw, bw, cw, dw, ew := a[3]-q[3], b[3]-q[3], c[3]-q[3], d[3]-q[3], e[3]-q[3]
	w[0] = (cw*bde - bw*cde) + (ew*bcd - dw*bce)
	w[1] = (aw*cde - cw*ade) + (dw*ace - ew*acd)
	w[2] = (bw*ade - aw*bde) + (ew*abd - dw*abe)
	w[3] = (aw*bce - bw*ace) + (cw*abe - ew*abc)
	w[4] = (bw*acd - aw*bcd) + (dw*abc - cw*abd)
}

// minorSizes is minors with every term taken by its absolute value.
func minorSizes(dims int, t *Simplex, q *Place, size *Volumes) {
	off := func(row, column int) float64 { return math.Abs(t[row].X[column] - q[column]) }
	switch dims {
	case 0:
		size[0] = 1
	case 1:
		size[0], size[1] = off(1, 0), off(0, 0)
	case 2:
		ax, bx, cx, ay, by, cy := off(0, 0), off(1, 0), off(2, 0), off(0, 1), off(1, 1), off(2, 1)
		size[0], size[1], size[2] = bx*cy+cx*by, cx*ay+ax*cy, ax*by+bx*ay
	case 3:
		ax, bx, cx, dx := off(0, 0), off(1, 0), off(2, 0), off(3, 0)
		ay, by, cy, dy := off(0, 1), off(1, 1), off(2, 1), off(3, 1)
		ab, ac, ad := ax*by+bx*ay, ax*cy+cx*ay, ax*dy+dx*ay
		bc, bd, cd := bx*cy+cx*by, bx*dy+dx*by, cx*dy+dx*cy
		az, bz, cz, dz := off(0, 2), off(1, 2), off(2, 2), off(3, 2)
		size[0], size[1] = bz*cd+cz*bd+dz*bc, cz*ad+az*cd+dz*ac
		size[2], size[3] = az*bd+bz*ad+dz*ab, bz*ac+az*bc+cz*ab
	default:
		minorSizes4(t, q, size)
	}
}

func minorSizes4(t *Simplex, q *Place, size *Volumes) {
	off := func(row, column int) float64 { return math.Abs(t[row].X[column] - q[column]) }
	ax, bx, cx, dx, ex := off(0, 0), off(1, 0), off(2, 0), off(3, 0), off(4, 0)
	ay, by, cy, dy, ey := off(0, 1), off(1, 1), off(2, 1), off(3, 1), off(4, 1)
	ab, ac, ad, ae, bc := ax*by+bx*ay, ax*cy+cx*ay, ax*dy+dx*ay, ax*ey+ex*ay, bx*cy+cx*by
	bd, be, cd, ce, de := bx*dy+dx*by, bx*ey+ex*by, cx*dy+dx*cy, cx*ey+ex*cy, dx*ey+ex*dy
	az, bz, cz, dz, ez := off(0, 2), off(1, 2), off(2, 2), off(3, 2), off(4, 2)
	abc, abd, abe := az*bc+bz*ac+cz*ab, az*bd+bz*ad+dz*ab, az*be+bz*ae+ez*ab
	acd, ace, ade := az*cd+cz*ad+dz*ac, az*ce+cz*ae+ez*ac, az*de+dz*ae+ez*ad
	bcd, bce, bde := bz*cd+cz*bd+dz*bc, bz*ce+cz*be+ez*bc, bz*de+dz*be+ez*bd
	cde := cz*de + dz*ce + ez*cd
	aw, bw, cw, dw, ew := off(0, 3), off(1, 3), off(2, 3), off(3, 3), off(4, 3)
	size[0] = (cw*bde + bw*cde) + (ew*bcd + dw*bce)
	size[1] = (aw*cde + cw*ade) + (dw*ace + ew*acd)
	size[2] = (bw*ade + aw*bde) + (ew*abd + dw*abe)
	size[3] = (aw*bce + bw*ace) + (cw*abe + ew*abc)
	size[4] = (bw*acd + aw*bcd) + (dw*abc + cw*abd)
}

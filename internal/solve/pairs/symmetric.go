package pairs

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// symmetric is a symmetric 3×3 matrix.
type symmetric struct{ xx, xy, xz, yy, yz, zz float64 }

func scalar(t float64) symmetric { return symmetric{xx: t, yy: t, zz: t} }

// addScaled adds t·b.
func (m *symmetric) addScaled(t float64, b *symmetric) {
	m.xx, m.xy, m.xz = m.xx+t*b.xx, m.xy+t*b.xy, m.xz+t*b.xz
	m.yy, m.yz, m.zz = m.yy+t*b.yy, m.yz+t*b.yz, m.zz+t*b.zz
}

// addProduct adds t·(abᵀ + baᵀ).
func (m *symmetric) addProduct(t float64, a, b r3.Vec) {
	b = r3.Scale(t, b)
	m.xx, m.xy, m.xz = m.xx+2*a.X*b.X, m.xy+a.X*b.Y+a.Y*b.X, m.xz+a.X*b.Z+a.Z*b.X
	m.yy, m.yz, m.zz = m.yy+2*a.Y*b.Y, m.yz+a.Y*b.Z+a.Z*b.Y, m.zz+2*a.Z*b.Z
}

func (m *symmetric) apply(v r3.Vec) r3.Vec {
	return r3.Vec{
		X: m.xx*v.X + m.xy*v.Y + m.xz*v.Z, Y: m.xy*v.X + m.yy*v.Y + m.yz*v.Z, Z: m.xz*v.X + m.yz*v.Y + m.zz*v.Z,
	}
}

// factors is L·D·Lᵀ, with D on the diagonal and the unit triangle L off it.
type factors symmetric

// factor takes a matrix whose eigenvalues are at least least, which rounding may have hidden.
func (m *symmetric) factor(least float64) (f factors) {
	f.xx = max(m.xx, least)
	f.xy, f.xz = m.xy/f.xx, m.xz/f.xx
	f.yy = max(m.yy-f.xy*m.xy, least, 0x1p-50*m.yy)
	f.yz = (m.yz - f.xy*m.xz) / f.yy
	f.zz = max(m.zz-f.xz*m.xz-f.yz*f.yz*f.yy, least, 0x1p-50*m.zz)
	return f
}

// addSquare adds t·aaᵀ by Gentleman's rotations, which keep the small
// eigenvalues that adding a much larger term to the matrix would round away.
func (f *factors) addSquare(t float64, a r3.Vec) {
	rotate := func(pivot *float64, x float64) (keep, take float64) {
		sum := *pivot + t*x*x
		inverse := 1 / sum
		keep, take = *pivot*inverse, t*x*inverse
		*pivot, t = sum, t*keep
		return keep, take
	}
	keep, take := rotate(&f.xx, a.X)
	y, z := a.Y-a.X*f.xy, a.Z-a.X*f.xz
	f.xy, f.xz = keep*f.xy+take*a.Y, keep*f.xz+take*a.Z
	keep, take = rotate(&f.yy, y)
	last := z - y*f.yz
	f.yz = keep*f.yz + take*z
	f.zz += t * last * last
}

// forward returns L⁻¹v.
func (f *factors) forward(v r3.Vec) r3.Vec {
	v.Y -= f.xy * v.X
	v.Z -= f.xz*v.X + f.yz*v.Y
	return v
}

// whiten returns D^(−½)·L⁻¹v, whose squared length is vᵀ·solve(v).
func (f *factors) whiten(v r3.Vec) r3.Vec {
	v = f.forward(v)
	return r3.Vec{X: v.X / math.Sqrt(f.xx), Y: v.Y / math.Sqrt(f.yy), Z: v.Z / math.Sqrt(f.zz)}
}

func (f *factors) solve(v r3.Vec) r3.Vec {
	v = f.forward(v)
	v.Z /= f.zz
	v.Y = v.Y/f.yy - f.yz*v.Z
	v.X = v.X/f.xx - f.xy*v.Y - f.xz*v.Z
	return v
}

// along returns p + t·v.
func along(p r3.Vec, t float64, v r3.Vec) r3.Vec {
	return r3.Vec{X: p.X + t*v.X, Y: p.Y + t*v.Y, Z: p.Z + t*v.Z}
}

func norm(v r3.Vec) float64 { return math.Sqrt(r3.Norm2(v)) }

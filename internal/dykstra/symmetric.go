package dykstra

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

// addSquare adds t·aaᵀ.
func (m *symmetric) addSquare(t float64, a r3.Vec) {
	b := r3.Scale(t, a)
	m.xx, m.xy, m.xz = m.xx+a.X*b.X, m.xy+a.X*b.Y, m.xz+a.X*b.Z
	m.yy, m.yz, m.zz = m.yy+a.Y*b.Y, m.yz+a.Y*b.Z, m.zz+a.Z*b.Z
}

// addProduct adds t·(abᵀ + baᵀ).
func (m *symmetric) addProduct(t float64, a, b r3.Vec) {
	b = r3.Scale(t, b)
	m.xx, m.xy, m.xz = m.xx+2*a.X*b.X, m.xy+a.X*b.Y+a.Y*b.X, m.xz+a.X*b.Z+a.Z*b.X
	m.yy, m.yz, m.zz = m.yy+2*a.Y*b.Y, m.yz+a.Y*b.Z+a.Z*b.Y, m.zz+2*a.Z*b.Z
}

func (m *symmetric) apply(v r3.Vec) r3.Vec {
	return r3.Vec{X: m.xx*v.X + m.xy*v.Y + m.xz*v.Z, Y: m.xy*v.X + m.yy*v.Y + m.yz*v.Z, Z: m.xz*v.X + m.yz*v.Y + m.zz*v.Z}
}

// triangle is a lower Cholesky factor L, with its diagonal inverted.
type triangle symmetric

// cholesky factors a matrix whose eigenvalues are at least least, which rounding may have hidden.
func (m *symmetric) cholesky(least float64) (l triangle) {
	l.xx = 1 / math.Sqrt(max(m.xx, least))
	l.xy, l.xz = m.xy*l.xx, m.xz*l.xx
	l.yy = 1 / math.Sqrt(max(m.yy-l.xy*l.xy, least, 0x1p-50*m.yy))
	l.yz = (m.yz - l.xy*l.xz) * l.yy
	l.zz = 1 / math.Sqrt(max(m.zz-l.xz*l.xz-l.yz*l.yz, least, 0x1p-50*m.zz))
	return l
}

// forward returns L⁻¹v.
func (l *triangle) forward(v r3.Vec) r3.Vec {
	v.X *= l.xx
	v.Y = (v.Y - l.xy*v.X) * l.yy
	v.Z = (v.Z - l.xz*v.X - l.yz*v.Y) * l.zz
	return v
}

// solve returns (LLᵀ)⁻¹v.
func (l *triangle) solve(v r3.Vec) r3.Vec {
	v = l.forward(v)
	v.Z *= l.zz
	v.Y = (v.Y - l.yz*v.Z) * l.yy
	v.X = (v.X - l.xy*v.Y - l.xz*v.Z) * l.xx
	return v
}

// along returns p + t·v.
func along(p r3.Vec, t float64, v r3.Vec) r3.Vec {
	return r3.Vec{X: p.X + t*v.X, Y: p.Y + t*v.Y, Z: p.Z + t*v.Z}
}

func norm(v r3.Vec) float64 { return math.Sqrt(r3.Norm2(v)) }

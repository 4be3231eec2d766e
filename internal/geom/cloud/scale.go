package cloud

import "gonum.org/v1/gonum/spatial/r3"

// Times multiplies coordinate by coordinate.
func Times(a, b r3.Vec) r3.Vec { return r3.Vec{X: a.X * b.X, Y: a.Y * b.Y, Z: a.Z * b.Z} }

// Over divides coordinate by coordinate.
func Over(a, b r3.Vec) r3.Vec { return r3.Vec{X: a.X / b.X, Y: a.Y / b.Y, Z: a.Z / b.Z} }

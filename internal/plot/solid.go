package plot

import (
	"cmp"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Solid is a shaded view of a triangle mesh in space, with z upwards. It is the only layer of its panel.
type Solid struct {
	Vertices           [][3]float64
	Triangles          [][3]int
	Azimuth, Elevation float64 // of the viewer, in degrees; if both are 0, 30 and 20
	Color              Color
}

func (s Solid) measure(_, _ *extent) error { return checkCorners(s.Triangles, len(s.Vertices)) }

// oversampling is the number of samples along a pixel's side, which smooths the edges.
const oversampling = 2

func (s Solid) render(v *view) {
	v.bare, v.width, v.height = true, areaHeight, areaHeight
	const size = int(areaHeight) * pixelsPerPoint * oversampling
	seen := s.project(float64(size))
	depth, light := make([]float32, size*size), make([]float32, size*size)
	for _, t := range s.Triangles {
		a, b, c := seen[t[0]], seen[t[1]], seen[t[2]]
		brightness := float32(shade(r3.Cross(r3.Sub(b, a), r3.Sub(c, a))))
		scanTriangle([3]point{{a.X, a.Y}, {b.X, b.Y}, {c.X, c.Y}}, size, size, func(pixel int, w [3]float64) {
			if z := float32(w[0]*a.Z + w[1]*b.Z + w[2]*c.Z); light[pixel] == 0 || z > depth[pixel] {
				depth[pixel], light[pixel] = z, brightness
			}
		})
	}
	base, img := v.color(cmp.Or(s.Color, Blue)), v.addRaster()
	for y := range size / oversampling {
		for x := range size / oversampling {
			var sum, covered float32
			for k := range oversampling * oversampling {
				if l := light[(y*oversampling+k/oversampling)*size+x*oversampling+k%oversampling]; l > 0 {
					sum, covered = sum+l, covered+1
				}
			}
			if covered > 0 {
				lit := func(c uint8) uint8 { return uint8(min(255, (0.55*float32(c)+115)*sum/covered)) }
				img.SetNRGBA(x, y, color.NRGBA{
					lit(base.R), lit(base.G), lit(base.B), uint8(255 * covered / (oversampling * oversampling)),
				})
			}
		}
	}
}

// project returns the vertices in a square raster of the given size: X right, Y down, Z towards the viewer.
func (s Solid) project(size float64) []r3.Vec {
	if s.Azimuth == 0 && s.Elevation == 0 {
		s.Azimuth, s.Elevation = 30, 20
	}
	sinA, cosA := math.Sincos(s.Azimuth * math.Pi / 180)
	sinE, cosE := math.Sincos(s.Elevation * math.Pi / 180)
	right, towards := r3.Vec{X: -sinA, Y: cosA}, r3.Vec{X: cosA * cosE, Y: sinA * cosE, Z: sinE}
	down := r3.Cross(right, towards)
	seen := make([]r3.Vec, len(s.Vertices))
	x, y, z := newExtent(false), newExtent(false), newExtent(false)
	for i, vertex := range s.Vertices {
		p := r3.Vec{X: vertex[0], Y: vertex[1], Z: vertex[2]}
		seen[i] = r3.Vec{X: r3.Dot(p, right), Y: r3.Dot(p, down), Z: r3.Dot(p, towards)}
		x.add(seen[i].X)
		y.add(seen[i].Y)
		z.add(seen[i].Z)
	}
	centre := r3.Vec{X: (x.lo + x.hi) / 2, Y: (y.lo + y.hi) / 2, Z: (z.lo + z.hi) / 2}
	scale := 0.96 * size / max(x.hi-x.lo, y.hi-y.lo)
	for i, p := range seen {
		seen[i] = r3.Add(r3.Scale(scale, r3.Sub(p, centre)), r3.Vec{X: size / 2, Y: size / 2})
	}
	return seen
}

// shade is the brightness of a face, lit on either side by a lamp above the viewer's left shoulder.
func shade(normal r3.Vec) float64 {
	normal = r3.Scale(math.Copysign(1, normal.Z), r3.Unit(normal))
	lamp := r3.Unit(r3.Vec{X: -0.5, Y: -0.6, Z: 0.65})
	diffuse := max(r3.Dot(normal, lamp), 0)
	return 0.25 + 0.2*normal.Z + 0.62*diffuse + 0.12*math.Pow(diffuse, 24)
}

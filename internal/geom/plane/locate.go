package plane

import "math"

// buckets is an even grid over the mesh, with the triangles that come near each cell.
type buckets struct {
	lo, scale Point
	side      int
	triangles [][]int32
}

func (b *buckets) cell(axis int, x float64) int {
	return int(max(0, min(float64(b.side-1), (x-b.lo[axis])*b.scale[axis])))
}

func (m *Mesh) fillBuckets() {
	lo, hi := Bounds(m.Outline)
	side := 1 + int(math.Sqrt(float64(len(m.Triangles))/2))
	b := buckets{
		lo:        lo,
		scale:     Point{float64(side) / (hi[0] - lo[0]), float64(side) / (hi[1] - lo[1])},
		side:      side,
		triangles: make([][]int32, side*side),
	}
	const margin = 0.02 // of a bucket, for points that rounding has left just outside
	for t := range m.Triangles {
		p, q, r := m.Corners(t)
		lo, hi := Bounds([]Point{p, q, r})
		for i := b.cell(0, lo[0]-margin/b.scale[0]); i <= b.cell(0, hi[0]+margin/b.scale[0]); i++ {
			for j := b.cell(1, lo[1]-margin/b.scale[1]); j <= b.cell(1, hi[1]+margin/b.scale[1]); j++ {
				b.triangles[i*side+j] = append(b.triangles[i*side+j], int32(t))
			}
		}
	}
	m.buckets = b
}

// Locate returns the triangle that holds a finite point, or one nearby if none does.
func (m *Mesh) Locate(p Point) int {
	b := &m.buckets
	best, bestWeight := -1, math.Inf(-1)
	i, j := b.cell(0, p[0]), b.cell(1, p[1])
	for reach := 0; best < 0; reach++ {
		for row := max(i-reach, 0); row <= min(i+reach, b.side-1); row++ {
			for _, near := range b.triangles[row*b.side+max(j-reach, 0) : row*b.side+min(j+reach+1, b.side)] {
				for _, t := range near {
					w := m.Barycentric(int(t), p)
					if least := min(w[0], w[1], w[2]); least >= 0 {
						return int(t)
					} else if best < 0 || least > bestWeight {
						best, bestWeight = int(t), least
					}
				}
			}
		}
	}
	return best
}

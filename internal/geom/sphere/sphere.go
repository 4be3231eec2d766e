// Package sphere holds antipodally symmetric meshes of the sphere and the circle, and great circles.
// They carry the support functions of convex bodies. All is in sphere.go: Circle and Geodesic make the meshes,
// Stencil interpolates on them, and GreatCircles and Spiral sample directions.
package sphere

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Mesh carries functions of a direction by their values at nodes. Interpolation works on the
// 1-homogeneous extension, so it is exact for p·u, and moving a body changes no error.
type Mesh struct {
	// Nodes are unit vectors. With n nodes, node i + n/2 is the antipode of node i.
	Nodes []r3.Vec
	// Weights are the nodes' shares of the sphere or circle, and sum to 1.
	Weights []float64
	// Triangles join the nodes of a sphere, anticlockwise from outside. The circle has none.
	Triangles [][3]int

	frequency int
	faces     []face
}

// face is a face of the icosahedron, with its triangular lattice of nodes.
type face struct {
	normal r3.Vec
	dual   [3]r3.Vec // u·dual[c] is the coefficient of corner c in u
	node   []int32   // of the lattice point (i, j), at i·(frequency+1) + j
	length []float64 // of that point on the flat face
}

// Circle returns n evenly spaced directions in the plane z = 0, from the given angle. Only an even n has antipodes.
func Circle(n int, firstAngle float64) *Mesh {
	m := &Mesh{Nodes: make([]r3.Vec, n), Weights: slices.Repeat([]float64{1 / float64(n)}, n)}
	for k := range m.Nodes {
		m.Nodes[k].Y, m.Nodes[k].X = math.Sincos(firstAngle + 2*math.Pi*float64(k)/float64(n))
	}
	return m
}

// Frequency returns the least even frequency whose geodesic mesh has the given number of nodes or more.
func Frequency(nodes int) int {
	return 2 * max(1, int(math.Ceil(math.Sqrt(float64(max(nodes-2, 0))/10)/2)))
}

// Icosahedron returns the vertices of the icosahedron of edge 2. Vertex i + 6 is the antipode of vertex i.
func Icosahedron() []r3.Vec {
	v := []r3.Vec{
		{Y: 1, Z: math.Phi}, {Y: -1, Z: math.Phi},
		{X: 1, Y: math.Phi}, {X: -1, Y: math.Phi},
		{Z: 1, X: math.Phi}, {Z: -1, X: math.Phi},
	}
	for _, p := range v {
		v = append(v, r3.Scale(-1, p))
	}
	return v
}

// Geodesic returns the icosahedron with each edge cut into an even number of steps: 10·frequency² + 2 nodes.
// Groups of four triangles form quadratic elements.
func Geodesic(frequency int) *Mesh {
	n := 10*frequency*frequency + 2
	m := &Mesh{Nodes: make([]r3.Vec, n), Weights: make([]float64, n), frequency: frequency}
	vertices := Icosahedron()
	numbers := map[[6]int]int{}
	adjacent := func(a, b int) bool { return r3.Norm(r3.Sub(vertices[a], vertices[b])) < 2.1 }
	for a := range vertices {
		for b := a + 1; b < len(vertices); b++ {
			for c := a + 1; c < len(vertices); c++ {
				anticlockwise := r3.Dot(vertices[a], r3.Cross(vertices[b], vertices[c])) > 1
				if adjacent(a, b) && adjacent(b, c) && adjacent(a, c) && anticlockwise {
					m.addFace(vertices, [3]int{a, b, c}, numbers)
				}
			}
		}
	}
	for _, t := range m.Triangles {
		a, b, c := m.Nodes[t[0]], m.Nodes[t[1]], m.Nodes[t[2]]
		solidAngle := 2 * math.Atan2(r3.Dot(a, r3.Cross(b, c)), 1+r3.Dot(a, b)+r3.Dot(b, c)+r3.Dot(c, a))
		for _, i := range t {
			m.Weights[i] += solidAngle / (12 * math.Pi)
		}
	}
	return m
}

// addFace numbers the nodes of a face. A node's key holds its integer coefficients of the first six vertices.
func (m *Mesh) addFace(vertices []r3.Vec, corners [3]int, numbers map[[6]int]int) {
	a, b, c := vertices[corners[0]], vertices[corners[1]], vertices[corners[2]]
	side, half := m.frequency+1, len(m.Nodes)/2
	f := face{normal: r3.Add(a, r3.Add(b, c)), node: make([]int32, side*side), length: make([]float64, side*side)}
	for k, cross := range [3]r3.Vec{r3.Cross(b, c), r3.Cross(c, a), r3.Cross(a, b)} {
		f.dual[k] = r3.Scale(1/r3.Dot(a, r3.Cross(b, c)), cross)
	}
	for i := range side {
		for j := range side - i {
			var key, opposite [6]int
			var p r3.Vec
			for k, steps := range [3]int{i, j, m.frequency - i - j} {
				p = r3.Add(p, r3.Scale(float64(steps)/float64(m.frequency), vertices[corners[k]]))
				key[corners[k]%6] = steps * (1 - 2*(corners[k]/6))
				opposite[corners[k]%6] = -key[corners[k]%6]
			}
			if _, known := numbers[key]; !known {
				next := len(numbers) / 2
				numbers[key], numbers[opposite] = next, next+half
				m.Nodes[next], m.Nodes[next+half] = r3.Unit(p), r3.Scale(-1, r3.Unit(p))
			}
			f.node[i*side+j], f.length[i*side+j] = int32(numbers[key]), r3.Norm(p)
		}
	}
	at := func(i, j int) int { return int(f.node[i*side+j]) }
	for i := range m.frequency {
		for j := range m.frequency - i {
			m.Triangles = append(m.Triangles, [3]int{at(i+1, j), at(i, j+1), at(i, j)})
			if i+j+1 < m.frequency {
				m.Triangles = append(m.Triangles, [3]int{at(i+1, j), at(i+1, j+1), at(i, j+1)})
			}
		}
	}
	m.faces = append(m.faces, f)
}

// Plane reports whether the mesh is a circle.
func (m *Mesh) Plane() bool { return m.faces == nil }

// MaxStencil is the greatest number of nodes that an interpolated value depends on.
const MaxStencil = 6

// Stencil appends the nodes and weights that interpolate at the unit vector u.
func (m *Mesh) Stencil(nodes []int32, weights []float64, u r3.Vec) ([]int32, []float64) {
	if m.Plane() {
		return m.arcStencil(nodes, weights, u)
	}
	f, nearest := &m.faces[0], math.Inf(-1)
	for k := range m.faces {
		if d := r3.Dot(u, m.faces[k].normal); d > nearest {
			f, nearest = &m.faces[k], d
		}
	}
	// u is sum times a point of the flat face, which lies at (s, t) in the lattice of elements.
	s, t, elements := r3.Dot(u, f.dual[0]), r3.Dot(u, f.dual[1]), m.frequency/2
	sum := s + t + r3.Dot(u, f.dual[2])
	s, t = s/sum*float64(elements), t/sum*float64(elements)
	i := min(int(s), elements-1)
	j := min(int(t), elements-1-i)
	s, t = s-float64(i), t-float64(j)
	side := m.frequency + 1
	corner, share := [3]int{(i+1)*side + j, i*side + j + 1, i*side + j}, [3]float64{s, t, 1 - s - t}
	if s+t > 1 && i+j+1 < elements {
		corner[2], share = (i+1)*side+j+1, [3]float64{1 - t, 1 - s, s + t - 1}
	}
	for a := range corner {
		b := (a + 1) % 3
		end, middle := 2*corner[a], corner[a]+corner[b]
		nodes = append(nodes, f.node[end], f.node[middle])
		weights = append(weights, sum*f.length[end]*share[a]*(2*share[a]-1), sum*f.length[middle]*4*share[a]*share[b])
	}
	return nodes, weights
}

// arcStencil interpolates by the sinusoid through two neighbouring nodes.
func (m *Mesh) arcStencil(nodes []int32, weights []float64, u r3.Vec) ([]int32, []float64) {
	n := len(m.Nodes)
	turns := math.Atan2(r3.Cross(m.Nodes[0], u).Z, r3.Dot(m.Nodes[0], u)) / (2 * math.Pi)
	k := int((turns+1)*float64(n)) % n
	a, b := m.Nodes[k], m.Nodes[(k+1)%n]
	sin := r3.Cross(a, b).Z
	return append(nodes, int32(k), int32((k+1)%n)), append(weights, r3.Cross(u, b).Z/sin, r3.Cross(a, u).Z/sin)
}

// GreatCircles returns evenly spaced samples of count great circles, circle by circle. The poles lie on
// a Fibonacci spiral over a hemisphere, and the circles start at unrelated angles.
func GreatCircles(count, samples int) []r3.Vec {
	points := make([]r3.Vec, 0, count*samples)
	for c := range count {
		z := (float64(c) + 0.5) / float64(count)
		r := math.Sqrt(1 - z*z)
		sin, cos := math.Sincos(2 * math.Pi * math.Phi * float64(c))
		east, north := r3.Vec{X: -sin, Y: cos}, r3.Vec{X: -z * cos, Y: -z * sin, Z: r}
		_, phase := math.Modf(math.Sqrt2 * float64(c))
		for k := range samples {
			sin, cos := math.Sincos(2 * math.Pi * (float64(k) + phase) / float64(samples))
			points = append(points, r3.Add(r3.Scale(cos, east), r3.Scale(sin, north)))
		}
	}
	return points
}

// Spiral returns 2·pairs evenly spread unit vectors. Point i + pairs is the antipode of point i,
// and they have no other symmetry.
func Spiral(pairs int) []r3.Vec {
	points := make([]r3.Vec, 2*pairs)
	for i := range pairs {
		z := (float64(i) + 0.5) / float64(pairs)
		sin, cos := math.Sincos(2 * math.Pi * math.Phi * float64(i))
		r := math.Sqrt(1 - z*z)
		points[i], points[i+pairs] = r3.Vec{X: r * cos, Y: r * sin, Z: z}, r3.Vec{X: -r * cos, Y: -r * sin, Z: -z}
	}
	return points
}

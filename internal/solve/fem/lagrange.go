package fem

import "example.org/fenchel/internal/geom/plane"

// lagrange is the continuous piecewise polynomials on a mesh. The first nodes are its vertices.
type lagrange struct {
	mesh   *plane.Mesh
	degree int
	shapes [][3]int // each node of a triangle, in barycentric weights times the degree
	nodes  []plane.Point
	index  []int32 // len(shapes) nodes for each triangle
}

// Lagrange returns the finite elements of degree 1, 2 or 3 on a mesh.
func Lagrange(mesh *plane.Mesh, degree int) Space {
	s := &lagrange{mesh: mesh, degree: degree, nodes: mesh.Vertices[:len(mesh.Vertices):len(mesh.Vertices)]}
	for i := range degree + 1 {
		for j := range degree + 1 - i {
			s.shapes = append(s.shapes, [3]int{degree - i - j, j, i})
		}
	}
	// onEdge finds a node by its edge's two ends and its weight on the first. A neighbour sees the edge reversed.
	onEdge := map[[3]int]int{}
	for t, corners := range mesh.Triangles {
		for _, shape := range s.shapes {
			node := len(s.nodes)
			for k, from := range corners {
				to, toShare := corners[(k+1)%3], shape[(k+1)%3]
				if shape[k] == degree {
					node = from
				} else if shape[k] > 0 && shape[k]+toShare == degree {
					if known, found := onEdge[[3]int{to, from, toShare}]; found {
						node = known
					}
					onEdge[[3]int{from, to, shape[k]}] = node
				}
			}
			if node == len(s.nodes) {
				u, v := float64(shape[1])/float64(degree), float64(shape[2])/float64(degree)
				s.nodes = append(s.nodes, s.point(t, u, v))
			}
			s.index = append(s.index, int32(node))
		}
	}
	return s
}

func (s *lagrange) point(t int, u, v float64) plane.Point {
	a, b, c := s.mesh.Corners(t)
	return plane.Point{a[0] + u*(b[0]-a[0]) + v*(c[0]-a[0]), a[1] + u*(b[1]-a[1]) + v*(c[1]-a[1])}
}

func (s *lagrange) Nodes() []plane.Point { return s.nodes }
func (s *lagrange) Nodal() bool          { return true }
func (s *lagrange) Degree() int          { return s.degree }

func (s *lagrange) At(p plane.Point, basis *Basis) {
	t := s.mesh.Locate(p)
	s.inTriangle(t, s.mesh.Barycentric(t, p), basis)
}

// inTriangle uses φ(i,j,k) = f(i,λ₀) f(j,λ₁) f(k,λ₂), where f(n,λ) = Π (degree·λ − m)/(m + 1) over m < n.
func (s *lagrange) inTriangle(t int, weights [3]float64, basis *Basis) {
	var f, df [3][4]float64
	degree := float64(s.degree)
	for corner, weight := range weights {
		f[corner][0] = 1
		for m := range s.degree {
			factor := (degree*weight - float64(m)) / float64(m+1)
			f[corner][m+1] = f[corner][m] * factor
			df[corner][m+1] = df[corner][m]*factor + f[corner][m]*degree/float64(m+1)
		}
	}
	slopes := s.mesh.Slopes(t)
	basis.Count = copy(basis.Index[:len(s.shapes)], s.index[t*len(s.shapes):])
	for k, shape := range s.shapes {
		a, b, c := f[0][shape[0]], f[1][shape[1]], f[2][shape[2]]
		da, db, dc := df[0][shape[0]]*b*c, a*df[1][shape[1]]*c, a*b*df[2][shape[2]]
		basis.Part[Value][k] = a * b * c
		basis.Part[SlopeX][k] = da*slopes[0][0] + db*slopes[1][0] + dc*slopes[2][0]
		basis.Part[SlopeY][k] = da*slopes[0][1] + db*slopes[1][1] + dc*slopes[2][1]
	}
}

// Quadrature maps the Gauss rule of a square onto each triangle, by shrinking one side to a corner.
func (s *lagrange) Quadrature(order int, visit func(plane.Point, float64, *Basis)) {
	nodes, weights := gauss(order)
	var basis Basis
	for t := range s.mesh.Triangles {
		area := s.mesh.Area(t)
		for i, reach := range nodes {
			for j, across := range nodes {
				u, v := reach*across, reach*(1-across)
				s.inTriangle(t, [3]float64{1 - reach, u, v}, &basis)
				visit(s.point(t, u, v), 2*area*reach*weights[i]*weights[j], &basis)
			}
		}
	}
}

package meshio

// Graph views the mesh as a function over the x-y plane, with the values of a view,
// or z if that is nil. Vertices that are in no triangle are left out, unless there are no triangles.
func (m *Mesh) Graph(view *View) (vertices [][2]float64, triangles [][3]int, values []float64) {
	used, renumbered := make([]bool, len(m.Vertices)), make([]int, len(m.Vertices))
	for _, corners := range m.Triangles {
		used[corners[0]], used[corners[1]], used[corners[2]] = true, true, true
	}
	for v, p := range m.Vertices {
		if !used[v] && len(m.Triangles) > 0 {
			continue
		}
		if view != nil {
			p[2] = view.Values[v]
		}
		renumbered[v] = len(vertices)
		vertices, values = append(vertices, [2]float64{p[0], p[1]}), append(values, p[2])
	}
	for _, corners := range m.Triangles {
		triangles = append(triangles, [3]int{renumbered[corners[0]], renumbered[corners[1]], renumbered[corners[2]]})
	}
	return vertices, triangles, values
}

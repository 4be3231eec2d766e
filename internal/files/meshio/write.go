package meshio

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// WriteOBJ writes the vertices, which read back exactly, and the triangles as a Wavefront OBJ file.
func WriteOBJ(w io.Writer, m *Mesh) error {
	out := bufio.NewWriter(w) // keeps the first error for Flush
	for _, p := range m.Vertices {
		_, _ = fmt.Fprintf(out, "v %v %v %v\n", p[0], p[1], p[2])
	}
	for _, t := range m.Triangles {
		_, _ = fmt.Fprintf(out, "f %d %d %d\n", t[0]+1, t[1]+1, t[2]+1)
	}
	return out.Flush()
}

// WriteSTL writes the triangles as a binary STL file, which rounds coordinates to float32.
func WriteSTL(w io.Writer, m *Mesh) error {
	for _, p := range m.Vertices {
		if size := max(math.Abs(p[0]), math.Abs(p[1]), math.Abs(p[2])); !(size <= math.MaxFloat32) {
			return fmt.Errorf("STL cannot hold the coordinate %g; write OBJ instead", size)
		}
	}
	out := bufio.NewWriter(w) // keeps the first error for Flush
	header := fmt.Appendf(nil, "%-*s", stlHeaderBytes, "binary STL from fenchel")
	_, _ = out.Write(binary.LittleEndian.AppendUint32(header, uint32(len(m.Triangles))))
	var record [stlTriangleBytes]byte
	for _, t := range m.Triangles {
		normal := m.areaVector(t)
		if r3.Norm(normal) > 0 {
			normal = r3.Unit(normal)
		}
		vectors := [4][3]float64{{normal.X, normal.Y, normal.Z}, m.Vertices[t[0]], m.Vertices[t[1]], m.Vertices[t[2]]}
		for k, p := range vectors {
			for a, v := range p {
				binary.LittleEndian.PutUint32(record[12*k+4*a:], math.Float32bits(float32(v)))
			}
		}
		_, _ = out.Write(record[:])
	}
	return out.Flush()
}

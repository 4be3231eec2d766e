package cli

import (
	"context"
	"fmt"
	"io"
	"os"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/plane"
)

// ReadMeshFile reads a file, or standard input for "-", and names it in errors.
func ReadMeshFile[T any](ctx context.Context, a *App, path string, read func(io.Reader) (*T, error)) (*T, error) {
	fromFile := func(_ context.Context, path string, _ fenchel.ReadOptions) (*T, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		result, err := read(file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return result, nil
	}
	fromStream := func(_ context.Context, stream io.Reader, _ fenchel.ReadOptions) (*T, error) { return read(stream) }
	return readPath(ctx, a, path, fenchel.ReadOptions{}, fromFile, fromStream)
}

// MeshDataset holds values on a mesh's grid if it has one, and otherwise at its vertices, with the triangles.
func MeshDataset(mesh *fenchel.Mesh, values []float64) *fenchel.Dataset {
	if axes := mesh.Axes(); axes != nil {
		return &fenchel.Dataset{Grid: &fenchel.Grid{Axes: axes, Values: values}}
	}
	return &fenchel.Dataset{
		Points: plane.Columns(mesh.Vertices()), Values: values,
		Fields: []fenchel.Field{TrianglesField(mesh.Triangles())},
	}
}

// TrianglesField holds a mesh's triangles for an output file.
func TrianglesField(triangles [][3]int) fenchel.Field {
	var corners []int
	for _, triangle := range triangles {
		corners = append(corners, triangle[:]...)
	}
	return fenchel.Field{Name: "triangles", Data: corners, Shape: []int{len(triangles), 3}}
}

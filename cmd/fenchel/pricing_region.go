package main

import (
	"context"
	"io"
	"math"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/solve/effort"
	"github.com/spf13/cobra"
)

// typeRegion holds the flags that say where the buyers' types lie.
type typeRegion struct {
	region, file string
	domain       cli.Ranges
	grid         cli.Shape
	polygon      cli.Numbers
}

func (r *typeRegion) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	cli.Choice(cmd, &r.region, "region",
		"the types fill the box of --domain (the default), or the disk or ellipse inside it", "", "square", "disk")
	flags.Var(&r.domain, "domain",
		"the range of each coordinate (default 0:1 for linear; for geometric 1:2, or -1:1 on the disk)")
	flags.Var(&r.grid, "grid",
		"nodes on each axis; other regions get about as many in all (default 65x65, less for costlier methods)")
	flags.Var(&r.polygon, "polygon", "the types fill the convex polygon with these corners")
	flags.StringVar(&r.file, "mesh", "", "the types fill the triangle mesh in this OBJ or Gmsh `FILE`")
}

func (r *typeRegion) square() bool { return r.region != "disk" && r.polygon == nil && r.file == "" }

// mesh takes the range and the nodes along a side that serve if the flags are silent.
func (r *typeRegion) mesh(
	ctx context.Context, a *cli.App, span [2]float64, side int, checkSize func(types int) error,
) (*fenchel.Mesh, error) {
	boxed := r.region != "" || r.domain != nil
	switch {
	case r.file != "" && (boxed || r.polygon != nil || r.grid != nil):
		return nil, cli.Usagef("--mesh gives the region and its nodes, so it goes without --region, --domain, " +
			"--polygon and --grid")
	case r.polygon != nil && boxed:
		return nil, cli.Usagef("--polygon gives the region, so it goes without --region and --domain")
	case len(r.polygon)%2 != 0:
		return nil, cli.Usagef("--polygon has %d numbers; give X,Y for each corner", len(r.polygon))
	case r.file != "":
		return cli.ReadMeshFile(ctx, a, r.file, func(file io.Reader) (*fenchel.Mesh, error) {
			mesh, _, err := fenchel.ReadMesh(file)
			return mesh, err
		})
	}
	if r.grid == nil {
		r.grid = cli.Shape{side}
	}
	if r.domain == nil {
		r.domain = cli.Ranges{span}
	}
	shape, err := r.grid.Expand("grid", 2)
	if err != nil {
		return nil, err
	}
	if slices.Min(shape) < 3 || grid.Size(shape) > plane.MaxVertices {
		return nil, cli.Usagef("--grid needs at least 3 nodes on each axis, and at most %d in all", plane.MaxVertices)
	}
	box, err := r.domain.Expand("domain", 2)
	if err != nil {
		return nil, err
	}
	if box[0][0] == box[0][1] || box[1][0] == box[1][1] {
		return nil, cli.Usagef("--domain has a range of no length")
	}
	if err := checkSize(grid.Size(shape)); err != nil {
		return nil, err
	}
	var mesh *fenchel.Mesh
	err = effort.Wait(ctx, func() (err error) {
		mesh, err = r.generate(box, shape)
		return err
	})
	if err != nil {
		return nil, err
	}
	return mesh, nil
}

func (r *typeRegion) generate(box [][2]float64, shape []int) (*fenchel.Mesh, error) {
	if r.polygon != nil {
		var corners [][2]float64
		for corner := range slices.Chunk(r.polygon, 2) {
			corners = append(corners, [2]float64(corner))
		}
		return fenchel.PolygonMesh(corners, grid.Size(shape))
	}
	if r.region == "disk" {
		return ellipseMesh(box, grid.Size(shape))
	}
	return fenchel.GridMesh(fenchel.Linspace(box[0][0], box[0][1], shape[0]),
		fenchel.Linspace(box[1][0], box[1][1], shape[1]))
}

func ellipseMesh(box [][2]float64, nodes int) (*fenchel.Mesh, error) {
	var centre, radius [2]float64
	for axis, span := range box {
		centre[axis], radius[axis] = (span[0]+span[1])/2, math.Abs(span[1]-span[0])/2
	}
	if math.Abs(radius[0]-radius[1]) <= 1e-9*radius[0] {
		return fenchel.DiskMesh(centre, radius[0], nodes)
	}
	return fenchel.PolygonMesh(plane.Ellipse(centre, radius, nodes), nodes)
}

func meshRanges(mesh *fenchel.Mesh) [][2]float64 {
	if axes := mesh.Axes(); axes != nil {
		return [][2]float64{{axes[0][0], axes[0][len(axes[0])-1]}, {axes[1][0], axes[1][len(axes[1])-1]}}
	}
	lo, hi := plane.Bounds(mesh.Vertices())
	return [][2]float64{{lo[0], hi[0]}, {lo[1], hi[1]}}
}

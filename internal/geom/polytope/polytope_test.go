package polytope

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"example.org/fenchel/internal/geom/sphere"
	"example.org/fenchel/internal/testcase/compare"
)

func randomDirection(r *rand.Rand) r3.Vec {
	return r3.Unit(r3.Vec{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()})
}

// checkSolid fails unless the surface is closed and oriented, holds the points, and survives float32.
func checkSolid(t *testing.T, p *Polytope, points []r3.Vec) {
	t.Helper()
	edges := map[[2]int]int{}
	for _, f := range p.Triangles {
		normal := r3.Unit(p.AreaVector(f))
		for _, x := range points {
			if height := r3.Dot(normal, r3.Sub(x, p.Vertices[f[0]])); !(height < 1e-5) {
				t.Fatalf("%v is %g above a face", x, height)
			}
		}
		for c := range f {
			edges[[2]int{f[c], f[(c+1)%3]}]++
		}
	}
	for e, count := range edges {
		if count != 1 || edges[[2]int{e[1], e[0]}] != 1 {
			t.Fatalf("edge %v is not shared by two faces", e)
		}
	}
	seen := map[r3.Vec]bool{}
	for _, v := range p.Vertices {
		seen[r3.Vec{X: float64(float32(v.X)), Y: float64(float32(v.Y)), Z: float64(float32(v.Z))}] = true
		if !seen[v] {
			t.Fatalf("float32 cannot hold %v", v)
		}
	}
	if euler := len(seen) - len(edges)/2 + len(p.Triangles); euler != 2 {
		t.Errorf("Euler characteristic %d", euler)
	}
}

func TestHull(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		points := make([]r3.Vec, 12+5*trial)
		for i := range points {
			points[i] = r3.Vec{X: float64(r.IntN(4)), Y: float64(r.IntN(4)), Z: float64(r.IntN(3))} // ties everywhere
			if trial%2 == 0 {
				points[i] = r3.Add(randomDirection(r), r3.Vec{X: 7})
			}
		}
		p, err := Hull(points)
		if err != nil {
			t.Fatal(err)
		}
		checkSolid(t, p, points)
	}
	for _, flat := range [][]r3.Vec{{{X: 1}}, {{}, {X: 1}, {X: 2}, {X: 3}}, {{}, {X: 1}, {Y: 1}, {X: 1, Y: 1}}} {
		if _, err := Hull(flat); !errors.Is(err, ErrFlat) {
			t.Errorf("%v: %v", flat, err)
		}
	}
}

func TestIntersectionOfABox(t *testing.T) {
	centre := r3.Vec{X: 3, Y: -1}
	for _, c := range []struct {
		mesh *sphere.Mesh
		want [3]float64
	}{{sphere.Geodesic(6), [3]float64{22, 6, 3}}, {sphere.Circle(360, 0), [3]float64{6, 2, 6 / math.Pi}}} {
		var offsets []float64
		for _, u := range c.mesh.Nodes {
			offsets = append(offsets, r3.Dot(u, centre)+(math.Abs(u.X)+2*math.Abs(u.Y)+3*math.Abs(u.Z))/2)
		}
		p, err := Intersect(c.mesh.Nodes, offsets, r3.Add(centre, r3.Vec{X: 0.3, Y: 0.1}), c.mesh.Plane())
		if err != nil {
			t.Fatal(err)
		}
		surface, volume, width := p.Measures()
		if !(math.Abs(surface-c.want[0])+math.Abs(volume-c.want[1])+math.Abs(width-c.want[2]) <= 1e-5) {
			t.Errorf("measures %g, %g, %g; want %v", surface, volume, width, c.want)
		}
		if !p.Plane {
			checkSolid(t, p, p.Vertices)
		} else if len(p.Vertices) != 4 {
			t.Errorf("a rectangle with %d vertices", len(p.Vertices))
		}
		half := slices.DeleteFunc(slices.Clone(c.mesh.Nodes), func(u r3.Vec) bool { return u.X < -1e-9 })
		ones := slices.Repeat([]float64{1}, len(half))
		if _, err := Intersect(half, ones, r3.Vec{}, p.Plane); !errors.Is(err, ErrUnbounded) {
			t.Errorf("half of the directions: %v", err)
		}
	}
}

func TestCloudAgainstBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	points := make([]r3.Vec, 2000) // the first hundred coincide
	for i := 100; i < len(points); i++ {
		points[i] = randomDirection(r)
	}
	cloud := NewCloud(slices.Clone(points))
	for range 200 {
		u, want := randomDirection(r), math.Inf(-1)
		for _, p := range points {
			want = max(want, r3.Dot(p, u))
		}
		if got := cloud.Support(u); compare.Difference(got, want) > 1e-15 {
			t.Fatalf("support %g, want %g", got, want)
		}
	}
}

func TestSingleStaysClosedFarFromTheOrigin(t *testing.T) {
	centre := r3.Vec{X: 5e4, Y: -1e4, Z: 300}
	var points []r3.Vec
	for _, u := range sphere.Geodesic(12).Nodes {
		points = append(points, r3.Add(centre, r3.Scale(0.02, u)))
	}
	ball, err := Hull(points)
	if err != nil {
		t.Fatal(err)
	}
	vertices, triangles, moved, err := ball.Single()
	if err != nil || moved < 1e-3 || moved > 0x1.1p-9 { // half of float32's spacing at 5e4
		t.Fatalf("moved by %g: %v", moved, err)
	}
	checkSolid(t, &Polytope{Vertices: vertices, Triangles: triangles}, vertices)

	disk := &Polytope{Plane: true}
	for _, u := range sphere.Circle(2000, 0).Nodes {
		disk.Vertices = append(disk.Vertices, r3.Add(r3.Vec{X: 1e4}, u))
	}
	disk.Vertices, disk.Triangles, _, err = disk.Single()
	if err != nil {
		t.Fatal(err)
	}
	var area float64
	for _, f := range disk.Triangles {
		area += disk.AreaVector(f).Z
		if disk.AreaVector(f).Z <= 0 {
			t.Fatalf("the triangle %v is flat or turned over", f)
		}
	}
	if compare.Difference(area, math.Pi) > 3e-3 {
		t.Errorf("the area is %g", area)
	}

	ball.Vertices = nil
	for _, p := range points {
		ball.Vertices = append(ball.Vertices, r3.Add(p, r3.Vec{X: 1e9}))
	}
	if _, _, _, err := ball.Single(); !errors.Is(err, ErrFlat) {
		t.Errorf("a body below float32's spacing gives %v", err)
	}
}

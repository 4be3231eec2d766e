package plane

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel/internal/testcase/compare"
)

func smallestAngle(m *Mesh) float64 {
	smallest := math.Pi
	for t := range m.Triangles {
		a, b, c := m.Corners(t)
		sides := []float64{Distance(a, b), Distance(b, c), Distance(c, a)}
		slices.Sort(sides)
		smallest = min(smallest, math.Asin(2*m.Area(t)/(sides[1]*sides[2])))
	}
	return smallest * 180 / math.Pi
}

func TestDiskMesh(t *testing.T) {
	for _, vertices := range []int{3, 20, 900, 8100} {
		m, err := DiskMesh(Point{5, -1}, 2, vertices)
		if err != nil {
			t.Fatal(err)
		}
		if got := len(m.Vertices); math.Abs(float64(got-vertices)) > 8+0.02*float64(vertices) {
			t.Errorf("%d vertices, want about %d", got, vertices)
		}
		if angle := smallestAngle(m); angle < 20 {
			t.Errorf("%d vertices: an angle of %g°", vertices, angle)
		}
		for _, p := range m.Outline {
			if compare.Difference(Distance(p, Point{5, -1}), 2) > 1e-14 {
				t.Fatalf("%v is off the circle", p)
			}
		}
	}
}

func TestPolygonMeshesTileAndLocate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		cloud, stretch := make([]Point, 3+random.IntN(30)), math.Exp(2*random.NormFloat64())
		for i := range cloud {
			cloud[i] = Point{1000 + random.Float64(), stretch * random.Float64()}
		}
		polygon := Hull(cloud)
		m, err := PolygonMesh(polygon, 3+random.IntN(400))
		if err != nil {
			t.Fatal(polygon, err)
		}
		area := 0.0
		for k := range m.Triangles {
			area += m.Area(k)
		}
		if compare.Difference(area/polygon.Area(), 1) > 1e-9 {
			t.Errorf("the triangles cover %g of %g", area, polygon.Area())
		}
		for _, p := range append(cloud, polygon.Sample(polygon.Perimeter()/50)...) {
			if w := m.Barycentric(m.Locate(p), p); min(w[0], w[1], w[2]) < -1e-7 {
				t.Fatalf("%v has the weights %v", p, w)
			}
		}
	}
}

func TestSampleKeepsCornersAndSpacing(t *testing.T) {
	square := Polygon{{0, 0}, {1, 0}, {1, 1}, {0, 1}}
	if points := square.Sample(0.3); len(points) != 16 || points[4] != square[1] || points[9] != (Point{0.75, 1}) {
		t.Errorf("got %v", points)
	}
	points := Regular(Point{}, 1, 300).Sample(0.1)
	for k, p := range points {
		if gap := Distance(p, points[(k+1)%len(points)]); gap > 0.1 || gap < 0.099 {
			t.Errorf("points %d and the next are %g apart", k, gap)
		}
	}
}

func TestBadMeshesAreRefused(t *testing.T) {
	points := []Point{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0.5, 0.5}}
	for want, triangles := range map[string][][3]int{
		"no triangles":   nil,
		"uses vertex 5":  {{0, 1, 5}},
		"no area":        {{0, 4, 2}},
		"in no triangle": {{0, 1, 2}, {0, 2, 3}},
		"fills 75%":      {{0, 1, 4}, {1, 2, 4}, {2, 3, 4}},
		"overlap":        {{0, 1, 4}, {0, 1, 2}, {0, 2, 3}},
		"crack":          {{0, 1, 4}, {1, 2, 4}, {0, 2, 3}},
	} {
		if _, err := NewMesh(points, triangles); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := NewPolygon(points); err == nil || !strings.Contains(err.Error(), "(0.5, 0.5) lies inside") {
		t.Errorf("got %v", err)
	}
}

package body_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/geom/sphere"
	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/meissner"
	"example.org/fenchel/model/body"
)

type method func(context.Context, *fenchel.Engine, *body.Target, body.Options) (*body.Result, error)

func must(target *body.Target, err error) *body.Target {
	if err != nil {
		panic(err)
	}
	return target
}

func solve(t *testing.T, f method, target *body.Target, options body.Options) *body.Result {
	t.Helper()
	r, err := f(t.Context(), nil, target, options)
	if err != nil {
		t.Fatal(err)
	}
	if !r.Converged {
		t.Fatalf("not converged after %d iterations", r.Iterations)
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.7g, want %.7g ± %g", what, got, want, tolerance)
	}
}

func supportOf(points [][3]float64, u [3]float64) float64 {
	h := math.Inf(-1)
	for _, p := range points {
		h = max(h, p[0]*u[0]+p[1]*u[1]+p[2]*u[2])
	}
	return h
}

var norms = []fenchel.Norm{fenchel.L1, fenchel.L2, fenchel.LInf}

func TestReuleauxTriangleComesBackUnchanged(t *testing.T) {
	for _, norm := range norms {
		for _, f := range []method{body.ConstantWidth, body.Fit} {
			r := solve(t, f, must(body.Solid("reuleaux")), body.Options{Norm: norm})
			near(t, "the change", compare.MaxDifference(r.Support, r.Target), 0, 1e-8)
			near(t, "the width", r.Width, 1, 1e-5)
			near(t, "the perimeter", r.Surface, math.Pi, 3e-5)
			near(t, "the area", r.Volume, (math.Pi-math.Sqrt(3))/2, 2e-5)
		}
	}
}

// The nearest curve to a triangle is a Reuleaux triangle, in L¹ of its edge and in L∞ of its height.
func TestTriangle(t *testing.T) {
	r := solve(t, body.ConstantWidth, must(body.Solid("triangle")), body.Options{Norm: fenchel.L1})
	near(t, "the L¹ width", r.Width, 1, 1e-4)
	near(t, "the mean distance", r.Distance, (1-3/math.Pi)/2, 1e-5)
	r = solve(t, body.ConstantWidth, must(body.Solid("triangle")), body.Options{Norm: fenchel.LInf})
	near(t, "the L∞ width", r.Width, math.Sqrt(3)/2, 1e-4)
	near(t, "the greatest distance", r.Distance, 1/math.Sqrt(3)-0.5, 1e-5)
}

func TestPlaneFitMatchesDenseSolver(t *testing.T) {
	const n = 25
	var directions [][]float64
	var values []float64
	for k := range n {
		sin, cos := math.Sincos(0.3 + 2*math.Pi*float64(k)/n)
		directions = append(directions, []float64{cos, sin})
		values = append(values, 1+40*cos+0.2*math.Sin(float64(k*k)))
	}
	r := solve(t, body.Fit, must(body.Table(directions, values)), body.Options{})
	near(t, "the error", compare.MaxDifference(r.Support, reference.NearestSupport(values)), 0, 1e-5)
}

func checkWatertight(t *testing.T, r *body.Result) {
	t.Helper()
	edges := map[[2]int]bool{}
	for _, f := range r.Triangles {
		for c := range f {
			edges[[2]int{f[c], f[(c+1)%3]}] = true
		}
	}
	for e := range edges {
		if !edges[[2]int{e[1], e[0]}] {
			t.Fatalf("edge %v has one face", e)
		}
	}
	if len(edges) != 3*len(r.Triangles) || len(r.Triangles) != 2*len(r.Vertices)-4 {
		t.Errorf("%d vertices, %d half-edges and %d triangles", len(r.Vertices), len(edges), len(r.Triangles))
	}
}

func TestTetrahedron(t *testing.T) {
	// L²: table 3 of the paper. L¹: the mean of Meissner's bodies, which is all but optimal.
	// L∞: the tetrahedron's height, by Jung's theorem. The tolerances are those of a mesh of 1,442 nodes.
	meanWidth, meanDistance := meissner.NearestInL1(20000)
	for norm, want := range map[fenchel.Norm][2]float64{
		fenchel.L2: {0.920, 0.0490}, fenchel.L1: {meanWidth, meanDistance},
		fenchel.LInf: {math.Sqrt(2. / 3), math.Sqrt(3./8) - 0.5},
	} {
		if testing.Short() && norm != fenchel.L2 {
			continue
		}
		r := solve(t, body.ConstantWidth, must(body.Solid("tetrahedron")), body.Options{Norm: norm, Nodes: 1400})
		w := r.Width
		near(t, string(norm)+" width", w, want[0], 0.003)
		near(t, string(norm)+" distance", r.Distance/want[1], 1, 0.02)
		near(t, "Blaschke's relation", (w*r.Surface/2-math.Pi*w*w*w/3)/r.Volume, 1, 0.005)
		near(t, "V/w³", r.Volume/(w*w*w), 0.424, 0.004)
		near(t, "the width error", r.WidthError, 0, 0.003)
		checkWatertight(t, r)
	}
}

func TestWidthErrorIsThatOfTheMesh(t *testing.T) {
	r := solve(t, body.ConstantWidth, must(body.Solid("tetrahedron")), body.Options{Nodes: 160, Width: 1.5})
	least, diameter := math.Inf(1), 0.0
	for _, a := range r.Vertices {
		for _, b := range r.Vertices {
			diameter = max(diameter, compare.Distance(a[:], b[:]))
		}
	}
	for _, u := range sphere.Spiral(2500) {
		least = min(least,
			supportOf(r.Vertices, [3]float64{u.X, u.Y, u.Z})+supportOf(r.Vertices, [3]float64{-u.X, -u.Y, -u.Z}))
	}
	near(t, "the width", r.Width, 1.5, 0)
	near(t, "the least width", least, 1.5, 0.02)
	near(t, "the width error over its true value", r.WidthError*r.Width/(diameter-least), 1, 0.1)
}

// The greatest difference lies where the target's support function has a kink, and the optimum is far from unique.
func TestMaximumNormOnIrregularBodies(t *testing.T) {
	for _, corners := range [][][3]float64{
		{{0, 0, 0}, {10, 0, 0.1}, {0, 1, 0}, {0.3, 0.3, 0.2}},
		{{0, 0, 0}, {2, 0.3, 0}, {0.4, 1.7, 0.2}, {0.9, 0.5, 1.1}, {1.5, 1.4, -0.3}},
	} {
		var points [][]float64
		for _, p := range corners {
			points = append(points, p[:])
		}
		r := solve(t, body.ConstantWidth, must(body.Hull(points)), body.Options{
			Nodes: 300, Norm: fenchel.LInf, MaxIterations: 3000,
		})
		var greatest float64
		for _, u := range sphere.Spiral(10000) {
			u := [3]float64{u.X, u.Y, u.Z}
			greatest = max(greatest, math.Abs(supportOf(r.Vertices, u)-supportOf(corners, u)))
		}
		near(t, "the distance over a sampled one", r.Distance/greatest, 1.005, 0.015)
	}
}

// A centrally symmetric solid is nearest to the ball of its own mean width, edges·(exterior angle)/4π.
func TestSymmetricSolidsGiveBalls(t *testing.T) {
	for name, width := range map[string]float64{
		"cube": 1.5, "octahedron": 3 * math.Acos(1./3) / math.Pi,
		"dodecahedron": 7.5 * math.Atan(2) / math.Pi, "icosahedron": 7.5 * math.Asin(2./3) / math.Pi,
	} {
		r := solve(t, body.ConstantWidth, must(body.Solid(name)), body.Options{Nodes: 600})
		near(t, name+" width", r.Width/width, 1, 0.004)
		near(t, name+" volume", r.Volume/(math.Pi/6*r.Width*r.Width*r.Width), 1, 0.002)
	}
}

func TestUnitsAndPlaceDoNotMatter(t *testing.T) {
	corners := [][]float64{{0, 0, 0}, {1, 0, 0}, {0, 2, 0}, {0.3, 0.3, 1}}
	want := solve(t, body.ConstantWidth, must(body.Hull(corners)), body.Options{Nodes: 160})
	for _, scale := range []float64{1e-9, 1e7} {
		var moved [][]float64
		for _, p := range corners {
			moved = append(moved, []float64{scale * (p[0] + 1e5), scale * p[1], scale * (p[2] - 3)})
		}
		r := solve(t, body.ConstantWidth, must(body.Hull(moved)), body.Options{Nodes: 160})
		near(t, "the volume", r.Volume/(scale*scale*scale), want.Volume, 1e-4)
		near(t, "the right end", supportOf(r.Vertices, [3]float64{1, 0, 0})/scale-1e5,
			supportOf(want.Vertices, [3]float64{1, 0, 0}), 1e-4)
		checkWatertight(t, r)
	}
}

func TestDenoising(t *testing.T) {
	icosahedron := must(body.Solid("icosahedron"))
	clean := solve(t, body.Fit, icosahedron, body.Options{Nodes: 1000})
	r := solve(t, body.Fit, icosahedron, body.Options{Nodes: 1000, Noise: 0.05})
	root := math.Sqrt(float64(len(r.Target)))
	near(t, "the noise", compare.Distance(r.Target, clean.Target)/root, 0.05, 0.003)
	near(t, "the noise left", compare.Distance(r.Support, clean.Target)/root, 0, 0.015)
	near(t, "the mean width", r.Width, 7.5*math.Asin(2./3)/math.Pi, 0.01)
	checkWatertight(t, r)
	r = solve(t, body.Fit, icosahedron, body.Options{Nodes: 1000, Noise: 0.0005})
	near(t, "the error under slight noise", compare.Distance(r.Support, clean.Target)/root, 0, 0.001)
	near(t, "the volume without noise", clean.Volume, 5*(3+math.Sqrt(5))/12, 1e-4)
}

// boxTable measures a box of sides 1, 2 and 3 in the 26 directions of a lattice.
func boxTable() (directions [][]float64, values []float64) {
	for k := range 27 {
		if u := []float64{float64(k%3 - 1), float64(k/3%3 - 1), float64(k/9 - 1)}; k != 13 {
			directions, values = append(directions, u), append(values, max(u[0], 0)+2*max(u[1], 0)+3*max(u[2], 0))
		}
	}
	return directions, values
}

func TestTables(t *testing.T) {
	directions, values := boxTable()
	r := solve(t, body.Fit, must(body.Table(directions, values)), body.Options{})
	near(t, "the volume of consistent data", r.Volume, 6, 1e-5)
	near(t, "their mean width", r.Width, 3, 1e-5)

	values[25] += 2 // in the direction (1, 1, 1)
	r = solve(t, body.Fit, must(body.Table(directions, values)), body.Options{Nodes: 600, Norm: fenchel.L1})
	near(t, "the volume despite an outlier", r.Volume, 6, 0.3)
	near(t, "the mean distance", r.Distance, 2/math.Sqrt(3)/26, 0.01)
}

func TestStoppingShortKeepsTheBestBody(t *testing.T) {
	target := must(body.Solid("tetrahedron"))
	r, err := body.ConstantWidth(t.Context(), nil, target, body.Options{Nodes: 160, MaxIterations: 3})
	if err != nil || r.Converged || r.Iterations != 3 {
		t.Fatalf("%v after the iteration limit", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	r, err = body.ConstantWidth(ctx, nil, target, body.Options{
		Nodes: 160, Progress: func(fenchel.Progress) { cancel() },
	})
	if !errors.Is(err, context.Canceled) || r == nil || r.Converged {
		t.Fatalf("%v after cancelling", err)
	}
	checkWatertight(t, r)
}

func TestBadInput(t *testing.T) {
	directions, values := boxTable()
	failure := func(_ *body.Target, err error) error { return err }
	run := func(target *body.Target, options body.Options) error {
		_, err := body.Fit(t.Context(), nil, target, options)
		return err
	}
	cube, square := must(body.Solid("cube")), must(body.Solid("square"))
	cross := [][]float64{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}
	for want, err := range map[string]error{
		"no solid":            failure(body.Solid("torus")),
		"no points":           failure(body.Hull(nil)),
		"point 2 has 3":       failure(body.Hull([][]float64{{0, 0}, {1, 2, 3}})),
		"point 1 is [NaN 0]":  failure(body.Hull([][]float64{{math.NaN(), 0}})),
		"25 values for 26":    failure(body.Table(directions, values[1:])),
		"direction 1 is zero": failure(body.Table([][]float64{{0, 0}}, values[:1])),
		"value 1 is +Inf":     failure(body.Table(directions[:1], []float64{math.Inf(1)})),
		"one half-space":      failure(body.Table(directions[:17], values[:17])),
		"target is empty":     run(nil, body.Options{}),
		"single point":        run(must(body.Hull([][]float64{{1, 2, 3}})), body.Options{Nodes: 40}),
		"negative":            run(must(body.Table(cross, slices.Repeat([]float64{-1}, 4))), body.Options{}),
		"only for a body of":  run(cube, body.Options{Width: 1}),
		`no norm "l3"`:        run(cube, body.Options{Norm: "l3"}),
		"noise is NaN":        run(cube, body.Options{Noise: math.NaN()}),
		"step is 2":           run(cube, body.Options{Step: 2}),
		"too many":            run(cube, body.Options{Nodes: math.MaxInt32}),
		"at most 10000":       run(square, body.Options{Nodes: 10001}),
		"has one circle":      run(square, body.Options{Circles: 5}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestHullsComeBackUnchanged(t *testing.T) {
	r := solve(t, body.Fit, must(body.Hull([][]float64{{0, 0, 0}, {1, 0, 1}, {0, 1, 0}})), body.Options{Nodes: 300})
	near(t, "the volume", r.Volume, 0, 1e-4)
	near(t, "the surface", r.Surface, math.Sqrt2, 1e-3)

	var points [][]float64
	for _, u := range sphere.Geodesic(16).Nodes {
		points = append(points, []float64{u.X, 2 * u.Y, 3 * u.Z})
	}
	r = solve(t, body.Fit, must(body.Hull(points)), body.Options{Nodes: 100, Norm: fenchel.LInf})
	near(t, "the distance from a solid of many faces", r.Distance, 0, 1e-5)
}

package fenchel_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/testcase/compare"
	"gonum.org/v1/gonum/floats"
)

func mustMesh(mesh *fenchel.Mesh, err error) *fenchel.Mesh {
	if err != nil {
		panic(err)
	}
	return mesh
}

// squareMesh covers [lo, 1]².
func squareMesh(lo float64, side int) *fenchel.Mesh {
	return mustMesh(fenchel.GridMesh(fenchel.Linspace(lo, 1, side), fenchel.Linspace(lo, 1, side)))
}

// nearestTo is the integrand ½ (u − f)².
func nearestTo(f func(x, y float64) float64) func(x, y float64) fenchel.Quadratic {
	return func(x, y float64) fenchel.Quadratic {
		return fenchel.Quadratic{
			Hessian: [3][3]float64{{1}}, Linear: [3]float64{-f(x, y)}, Constant: f(x, y) * f(x, y) / 2,
		}
	}
}

func mustMinimize(t *testing.T, problem fenchel.Variational, options fenchel.MinimizeOptions) *fenchel.MinimizeResult {
	t.Helper()
	result, err := new(fenchel.Engine).Minimize(t.Context(), problem, options)
	if err != nil || !result.Converged {
		t.Fatalf("did not converge: %v", err)
	}
	return result
}

func vertexError(mesh *fenchel.Mesh, values []float64, want func(x, y float64) float64) (largest float64) {
	for v, p := range mesh.Vertices() {
		largest = max(largest, math.Abs(values[v]-want(p[0], p[1])))
	}
	return largest
}

// The nearest convex function to x² − y² on [−1, 1]² is x² − 1/3, at a distance of ∫ ½ (y² − 1/3)² = 8/45.
func TestMinimizeFlattensASaddle(t *testing.T) {
	corners := [][2]float64{{-1, -1}, {1, 1}, {1, -1}, {-1, 1}}
	uneven := []float64{1, 0.7, 0.5, 0.1, -0.2, -0.4, -0.8, -1}
	for name, c := range map[string]struct {
		mesh    *fenchel.Mesh
		options fenchel.MinimizeOptions
		within  float64
	}{
		"P1 lattice":     {squareMesh(-1, 21), fenchel.MinimizeOptions{}, 0.003},
		"P3 lattice":     {squareMesh(-1, 6), fenchel.MinimizeOptions{Element: fenchel.P3}, 0.003},
		"spline lattice": {squareMesh(-1, 13), fenchel.MinimizeOptions{Element: fenchel.Spline, Stencil: 1}, 0.003},
		"P1 segments":    {mustMesh(fenchel.PolygonMesh(corners, 400)), fenchel.MinimizeOptions{}, 0.01},
		"P3 segments": {
			mustMesh(fenchel.PolygonMesh(corners, 30)), fenchel.MinimizeOptions{Element: fenchel.P3}, 0.01,
		},
		"spline segments": {
			mustMesh(fenchel.GridMesh(uneven, uneven)), fenchel.MinimizeOptions{Element: fenchel.Spline}, 0.01,
		},
	} {
		t.Run(name, func(t *testing.T) {
			if strings.HasSuffix(name, "segments") {
				c.options.Tolerance = 5e-4
				if testing.Short() {
					t.Skip("slow")
				}
			}
			result := mustMinimize(t, fenchel.Variational{
				Mesh: c.mesh, Integrand: nearestTo(func(x, y float64) float64 { return x*x - y*y }),
			}, c.options)
			if (result.Stencil > 0) != strings.HasSuffix(name, "lattice") {
				t.Errorf("stencil %d and epsilon %g", result.Stencil, result.Epsilon)
			}
			value, gradient := result.At(0.33, -0.21)
			if compare.Difference(result.Objective, 8.0/45) > c.within ||
				compare.Difference(value, 0.33*0.33-1.0/3) > c.within ||
				math.Hypot(gradient[0]-0.66, gradient[1]) > 0.1 {
				t.Errorf("objective %g, value %g, gradient %v", result.Objective, value, gradient)
			}
			if value, _ := result.At(1.5, 0); !math.IsInf(value, 1) {
				t.Errorf("%g outside the mesh", value)
			}
		})
	}
}

// With ∂u/∂x ≤ 1/2, the gradient nearest to (x, y) is (min(x, 1/2), y).
func TestMinimizeMeetsBounds(t *testing.T) {
	want := func(x, y float64) float64 { return min(x, 0.5)*(x-min(x, 0.5)/2) + y*y/2 }
	bowl := func(x, y float64) float64 { return x*x + y*y }
	const cell = 0.25
	mesh := squareMesh(-1, 9)
	for _, element := range []fenchel.Element{fenchel.P1, fenchel.P3, fenchel.Spline} {
		result := mustMinimize(t, fenchel.Variational{
			Mesh: mesh,
			Integrand: func(x, y float64) fenchel.Quadratic {
				return fenchel.Quadratic{Hessian: [3][3]float64{{}, {0, 1}, {0, 0, 1}}, Linear: [3]float64{0, -x, -y}}
			},
			GradientUpper: func(_, _ float64) [2]float64 { return [2]float64{0.5, math.Inf(1)} },
		}, fenchel.MinimizeOptions{Element: element})
		centre, _ := result.At(0, 0)
		floats.AddConst(-centre, result.Values)
		off := vertexError(mesh, result.Values, want)
		if off > map[fenchel.Element]float64{
			fenchel.P1: cell * cell / 2, fenchel.P3: 1e-3, fenchel.Spline: cell * cell / 10,
		}[element] {
			t.Errorf("element %d is off by %g", element, off)
		}
		capped := mustMinimize(t, fenchel.Variational{
			Mesh: mesh, Integrand: nearestTo(func(_, _ float64) float64 { return 5 }), Upper: bowl,
		}, fenchel.MinimizeOptions{Element: element})
		if off := vertexError(mesh, capped.Values, bowl); off > 1e-3 {
			t.Errorf("element %d, pulled upwards, is %g from its convex upper bound", element, off)
		}
		for v, p := range mesh.Vertices() {
			if g := result.Gradient[v]; g[0] > 0.51 || math.Hypot(g[0]-min(p[0], 0.5), g[1]-p[1]) > cell {
				t.Fatalf("element %d has the gradient %v at %v", element, g, p)
			}
		}
	}
}

// Choné and Le Meur: truly convex P1 functions on a regular mesh cannot approach a kink that crosses
// its diagonals. Segments sampled much finer than the mesh inherit that, and coarser ones do not.
func TestChoneLeMeurEffect(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	kink := func(x, y float64) float64 { return max(0, x-y) }
	errorAt := func(side int, epsilon float64) float64 {
		grid := squareMesh(0, side)
		mesh := mustMesh(fenchel.NewMesh(grid.Vertices(), grid.Triangles())) // not a grid, so it gets segments
		result := mustMinimize(t, fenchel.Variational{Mesh: mesh, Integrand: nearestTo(kink)}, fenchel.MinimizeOptions{
			Epsilon: epsilon,
		})
		return vertexError(mesh, result.Values, kink)
	}
	for _, side := range []int{4, 8} {
		if off := errorAt(side, 0.25/float64(side-1)); off < 0.17 {
			t.Errorf("%d nodes a side, epsilon a quarter of a cell: the error is only %g", side, off)
		}
	}
	if coarse, fine := errorAt(16, 3.0/15), errorAt(24, 3.0/23); max(coarse, fine) > 0.17/4 {
		t.Errorf("with an epsilon of three cells, the errors are %g and %g", coarse, fine)
	}
}

func TestMinimizeAgreesOnBothBackends(t *testing.T) {
	mesh := mustMesh(fenchel.DiskMesh([2]float64{}, 1, 12))
	problem := fenchel.Variational{
		Mesh: mesh, Integrand: nearestTo(func(x, y float64) float64 { return x*x - y*y/4 }),
		Lower:         func(_, _ float64) float64 { return 0 },
		GradientUpper: func(_, _ float64) [2]float64 { return [2]float64{1, 1} },
	}
	want := mustMinimize(t, problem, fenchel.MinimizeOptions{Tolerance: 1e-3})
	onEachBackend(t, func(t *testing.T, engine *fenchel.Engine) {
		got, err := engine.Minimize(t.Context(), problem, fenchel.MinimizeOptions{Tolerance: 1e-3})
		if err != nil || !got.Converged || !compare.Close(got.Values, want.Values, 1e-3) {
			t.Errorf("got %v, %v; want %v", got, err, want.Values)
		}
	})
}

func TestMinimizeRefusesBadProblems(t *testing.T) {
	type options = fenchel.MinimizeOptions
	constant := func(q fenchel.Quadratic) func(_, _ float64) fenchel.Quadratic {
		return func(_, _ float64) fenchel.Quadratic { return q }
	}
	disk := mustMesh(fenchel.DiskMesh([2]float64{}, 1, 30))
	for want, spoil := range map[string]func(*fenchel.Variational, *options){
		"no mesh":      func(p *fenchel.Variational, _ *options) { p.Mesh = new(fenchel.Mesh) },
		"no Integrand": func(p *fenchel.Variational, _ *options) { p.Integrand = nil },
		"not finite": func(p *fenchel.Variational, _ *options) {
			p.Integrand = constant(fenchel.Quadratic{Constant: math.NaN()})
		},
		"a lower bound": func(p *fenchel.Variational, _ *options) {
			p.Integrand = constant(fenchel.Quadratic{Linear: [3]float64{1}})
		},
		"not symmetric": func(p *fenchel.Variational, _ *options) {
			p.Integrand = constant(fenchel.Quadratic{Hessian: [3][3]float64{{1, 1}, {0, 1}}})
		},
		"negative eigenvalue": func(p *fenchel.Variational, _ *options) {
			p.Integrand = constant(fenchel.Quadratic{Hessian: [3][3]float64{
				{1, -0.6, -0.6}, {-0.6, 1, -0.6}, {-0.6, -0.6, 1},
			}})
		},
		"no value lies": func(p *fenchel.Variational, _ *options) { p.Lower, p.Upper = math.Max, math.Min },
		"no slope along y": func(p *fenchel.Variational, _ *options) {
			p.GradientLower = func(_, _ float64) [2]float64 { return [2]float64{0, math.NaN()} }
		},
		"splines need":  func(p *fenchel.Variational, o *options) { p.Mesh, o.Element = disk, fenchel.Spline },
		"an even grid":  func(p *fenchel.Variational, o *options) { p.Mesh, o.Stencil = disk, 2 },
		"no element":    func(_ *fenchel.Variational, o *options) { o.Element = 7 },
		"epsilon is -1": func(_ *fenchel.Variational, o *options) { o.Epsilon = -1 },
		"the limit is":  func(_ *fenchel.Variational, o *options) { o.Epsilon = 1e-6 },
		"tolerance":     func(_ *fenchel.Variational, o *options) { o.Tolerance = -1 },
	} {
		problem, o := fenchel.Variational{Mesh: squareMesh(0, 5), Integrand: nearestTo(math.Hypot)}, options{}
		spoil(&problem, &o)
		result, err := new(fenchel.Engine).Minimize(t.Context(), problem, o)
		if result != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestMinimizeKeepsItsBestWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	problem := fenchel.Variational{Mesh: squareMesh(0, 15), Integrand: nearestTo(math.Min)}
	result, err := new(fenchel.Engine).Minimize(ctx, problem, fenchel.MinimizeOptions{Progress: func(fenchel.Progress) {
		cancel()
	}})
	if !errors.Is(err, context.Canceled) || result == nil || result.Converged || result.Iterations == 0 ||
		len(result.Values) != 225 {
		t.Errorf("got %v, %v", result, err)
	}
}

func TestReadMeshDropsUnusedVertices(t *testing.T) {
	for _, text := range []string{
		"v 9 9 9\nv 0 0 1\nv 1 0 2\nv 0 1 3\nf 2 4 3\n",
		"\n$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 9 9 9\n2 0 0 1\n3 1 0 2\n4 0 1 " +
			"3\n$EndNodes\n$Elements\n1\n1 2 0 2 4 3\n$EndElements\n",
	} {
		mesh, values, err := fenchel.ReadMesh(strings.NewReader(text))
		if err != nil || len(values) != 3 || values[2] != 3 || mesh.Triangles()[0] != [3]int{0, 1, 2} {
			t.Errorf("got %v, %v, %v", mesh, values, err)
		}
	}
}

// Bounds that pin u leave the solver no room inside its constraints.
func TestMinimizeWithPinnedValues(t *testing.T) {
	bowl := func(x, y float64) float64 { return x*x + y*y }
	onEdge := func(elsewhere float64) func(x, y float64) float64 {
		return func(x, y float64) float64 {
			if max(math.Abs(x), math.Abs(y)) == 1 {
				return bowl(x, y)
			}
			return elsewhere
		}
	}
	mesh := squareMesh(-1, 11)
	// ½|∇u|² + 4u is least where Δu = 4.
	result := mustMinimize(t, fenchel.Variational{
		Mesh: mesh, Lower: onEdge(math.Inf(-1)), Upper: onEdge(math.Inf(1)),
		Integrand: func(_, _ float64) fenchel.Quadratic {
			return fenchel.Quadratic{Hessian: [3][3]float64{{}, {0, 1}, {0, 0, 1}}, Linear: [3]float64{4}}
		},
	}, fenchel.MinimizeOptions{})
	if off := vertexError(mesh, result.Values, bowl); !(off < 1e-4) {
		t.Errorf("off by %g", off)
	}
}

func TestMinimizeReturnsConvexDataInAnyUnits(t *testing.T) {
	for _, c := range [][2]float64{{1, 1}, {1e-6, 1e8}, {1e5, 1e-7}} {
		length, height := c[0], c[1]
		f := func(x, y float64) float64 { return height * (math.Exp(x/length) + y*y) }
		mesh := mustMesh(fenchel.GridMesh(fenchel.Linspace(0, length, 6), fenchel.Linspace(0, 1, 6)))
		problem := fenchel.Variational{Mesh: mesh, Integrand: nearestTo(f)}
		result := mustMinimize(t, problem, fenchel.MinimizeOptions{Element: fenchel.Spline})
		if off := vertexError(mesh, result.Values, f) / height; !(off < 1e-3) {
			t.Errorf("%v: off by %g", c, off)
		}
	}
}

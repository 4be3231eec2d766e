package pricing_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/internal/geom/plane"
	"example.org/fenchel/model/bconvex"
	"example.org/fenchel/model/pricing"
)

// shop lets a type choose by brute force among all that the result offers.
func shop(p pricing.Problem, r *pricing.Result, x [2]float64) (utility, price float64) {
	for v, y := range r.Product {
		u := x[0]*y[0] + x[1]*y[1] - r.Price[v]
		if p.Model == pricing.Geometric {
			u -= (y[0]*y[0] + y[1]*y[1]) / 2
		}
		if u > utility {
			utility, price = u, r.Price[v]
		}
	}
	return utility, price
}

// checkMenu takes a problem on a box, with the default outside offer.
func checkMenu(t *testing.T, p pricing.Problem, r *pricing.Result, within float64) {
	t.Helper()
	for v, x := range p.Mesh.Vertices() {
		best, _ := shop(p, r, x)
		requireNear(t, "the best utility on offer", best, r.Utility[v], 1e-9*(1+best))
	}
	const side = 150
	lo, hi := plane.Bounds(p.Mesh.Vertices())
	var revenue float64
	for k := range side * side {
		_, turn := math.Modf(float64(k) * math.Phi)
		x := [2]float64{lo[0] + (hi[0]-lo[0])*(float64(k)+0.5)/(side*side), lo[1] + (hi[1]-lo[1])*turn}
		_, price := shop(p, r, x)
		revenue += price * p.Density(x[0], x[1]) * (hi[0] - lo[0]) * (hi[1] - lo[1]) / (side * side)
	}
	requireNear(t, "the menu's revenue", r.MenuRevenue/revenue, 1, 0.01)
	requireNear(t, "the solver's revenue", r.Revenue/r.MenuRevenue, 1, within)
}

func TestMenusEarnWhatTheyClaim(t *testing.T) {
	for name, c := range map[string]struct {
		reach   float64
		density func(x, y float64) float64
	}{
		"uniform":     {1, func(_, _ float64) float64 { return 1 }},
		"exponential": {12, func(x, y float64) float64 { return math.Exp(-x - y) }},
		"Gaussian":    {8, func(x, y float64) float64 { return math.Exp(-(x-2)*(x-2) - (y-2)*(y-2)) }},
		"a triangle":  {1, func(x, y float64) float64 { return max(1-x-y, 0) }},
	} {
		for _, model := range []pricing.Model{pricing.Linear, pricing.Geometric} {
			t.Run(fmt.Sprint(name, model), func(t *testing.T) {
				p := pricing.Problem{Model: model, Mesh: box(t, 0, c.reach, 0, c.reach, 21), Density: c.density}
				r := solve(t, p, fenchel.MinimizeOptions{})
				checkMenu(t, p, r, 0.01)
				if r.Warnings != nil {
					t.Error(r.Warnings)
				}
				if model == pricing.Geometric && !testing.Short() {
					r, err := pricing.SolveDykstra(t.Context(), nil, p, 0, bconvex.Options{})
					if err != nil {
						t.Fatal(err)
					}
					checkMenu(t, p, r, 0.02)
				}
			})
		}
	}
}

func TestUnitsChangeNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, method := range map[string]func(pricing.Problem) (*pricing.Result, error){
		"linear": func(p pricing.Problem) (*pricing.Result, error) {
			p.Model = pricing.Linear
			return pricing.Solve(t.Context(), nil, p, fenchel.MinimizeOptions{})
		},
		"geometric": func(p pricing.Problem) (*pricing.Result, error) {
			return pricing.Solve(t.Context(), nil, p, fenchel.MinimizeOptions{})
		},
		"Dykstra": func(p pricing.Problem) (*pricing.Result, error) {
			return pricing.SolveDykstra(t.Context(), nil, p, 0, bconvex.Options{})
		},
	} {
		in := func(length, people float64) (r *pricing.Result, revenue float64) {
			r, err := method(pricing.Problem{
				Model: pricing.Geometric, Mesh: box(t, length/2, 2*length, 0, length, 11),
				Density: func(x, _ float64) float64 { return people * math.Exp(-x/length) / (length * length) },
			})
			if err != nil || !r.Converged {
				t.Fatalf("%s in units of %g and %g: %v", name, length, people, err)
			}
			money := length * length
			if name == "linear" {
				money = length
			}
			return r, r.MenuRevenue / (money * people)
		}
		want, wantRevenue := in(1, 1)
		for range 2 {
			got, revenue := in(math.Pow(10, 12*random.Float64()-6), math.Pow(10, 20*random.Float64()-10))
			requireNear(t, name+": the revenue", revenue, wantRevenue, 1e-4*wantRevenue)
			requireNear(t, name+": the excluded share", got.ExcludedShare, want.ExcludedShare, 1e-9)
		}
	}
}

// Shifting every other row by half a cell turns the cells of a 5×81 grid into triangles with angles of 166°.
func TestSliversDoNotSpoilTheMenu(t *testing.T) {
	const columns, rows = 5, 81
	var vertices [][2]float64
	var triangles [][3]int
	for j := range rows {
		for i := range columns {
			x := float64(i)
			if j%2 == 1 && i > 0 && i < columns-1 {
				x += 0.5
			}
			vertices = append(vertices, [2]float64{1 + x/(columns-1), 1 + float64(j)/(rows-1)})
			if v := j*columns + i; i > 0 && j > 0 {
				triangles = append(triangles, [3]int{v, v - 1, v - columns}, [3]int{
					v - 1, v - columns - 1, v - columns,
				})
			}
		}
	}
	mesh, err := fenchel.NewMesh(vertices, triangles)
	if err != nil {
		t.Fatal(err)
	}
	r := solve(t, pricing.Problem{Model: pricing.Geometric, Mesh: mesh}, fenchel.MinimizeOptions{})
	requireNear(t, "the revenue", r.Revenue, 1.5155, 2e-3)
	requireNear(t, "the menu's revenue", r.MenuRevenue, 1.5155, 1e-2)
	if len(r.Warnings) != 1 {
		t.Errorf("the warnings are %v", r.Warnings)
	}
}

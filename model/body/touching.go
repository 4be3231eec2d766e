package body

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/cloud"
	"example.org/fenchel/internal/geom/polytope"
	"example.org/fenchel/internal/solve/interior"
	"example.org/fenchel/internal/sparse"
	"gonum.org/v1/gonum/spatial/r3"
)

// A table needs no mesh. Values h_j belong to a convex body just if each direction u_j has a touching point x_j with
//
//	x_j·u_j = h_j  and  x_j·u_i ≤ h_i for all i,
//
// as in Gardner and Kiderlen, "A new algorithm for 3D reconstruction from support functions". The unknowns
// of a direction are h_j and the coordinates of x_j across u_j. Few of the pairs matter, so the solver
// starts with those of neighbours, and a scan after each step adds those that are violated.

// tableFit is that problem, for the distinct directions of a table.
type tableFit struct {
	*programme
	directions []r3.Vec
	across     [][2]r3.Vec // unit vectors that are normal to each direction; in the plane only the first counts
	width      int         // the number of unknowns of a direction
	partners   [][]int32   // the i of each j's pairs so far
	scanner    backend.PairScanner
	scan       backend.PairScan
}

// leastRoom is the slack that a pair has at least, for its start and its tolerance.
// Two directions that all but coincide would otherwise get multipliers that swamp all others.
const leastRoom = 1e-5

// checkTableSize refuses a table whose fit would take too long.
func checkTableSize(rows int, plane bool) error {
	// The pairs of a noisy table span about four directions, each with three unknowns.
	shape := interior.Shape{Unknowns: 3 * float64(rows), Rows: 16 * float64(rows), Entries: 4, Span: 7}
	if plane {
		shape.Span = 1
	}
	return shape.Check(fmt.Sprintf("a table of %d directions", rows), "average neighbouring directions first")
}

func (p *problem) fitTable(ctx context.Context, b backend.Backend) (*polytope.Polytope, *interior.Result, error) {
	t := &tableFit{scanner: b, width: p.target.Dimension()}
	number := t.merge(p.data.directions)
	var places []r3.Vec
	for _, u := range t.directions {
		places = append(places, slices.Repeat([]r3.Vec{u}, t.width)...)
	}
	t.programme = newProgramme(norms[p.Norm], places, p.data, 0)
	for j := range t.directions {
		t.Start[t.width*j] = 1 // the unit ball
	}
	support := sparse.New(len(t.Start))
	for _, u := range p.data.directions {
		support.AppendRow([]int32{int32(t.width * number[u])}, []float64{1})
	}
	t.addDistance(support, p.normalised(p.data.values, p.data.directions), p.data.weights)
	if err := t.addNeighbours(ctx); err != nil {
		return nil, nil, err
	}
	t.More = func(x []float64) error { return t.addViolated(ctx, x, p.Tolerance*leastRoom, backend.PairPicks) }
	solution, stopped := p.minimise(ctx, t.programme)
	if solution == nil {
		return nil, nil, stopped
	}
	values := make([]float64, len(t.directions))
	var inner r3.Vec
	for j := range values {
		values[j] = solution.X[t.width*j]
		inner = r3.Add(inner, r3.Scale(p.scale/float64(len(values)), t.touching(solution.X, j)))
	}
	solid, err := polytope.Intersect(t.directions, p.restored(values, t.directions), r3.Add(p.centre, inner),
		t.width == 2)
	if err != nil {
		return nil, nil, err
	}
	return solid, solution, stopped
}

// merge lists the distinct directions, with near ones near each other as the scan likes. It returns their numbers.
func (t *tableFit) merge(directions []r3.Vec) map[r3.Vec]int {
	distinct := slices.Compact(slices.SortedFunc(slices.Values(directions), cloud.Compare))
	number := make(map[r3.Vec]int, len(distinct))
	for j, original := range cloud.NewTree(distinct).Order {
		u := distinct[original]
		axis := r3.Vec{Z: 1}
		if math.Abs(u.Z) > math.Sqrt2/2 {
			axis = r3.Vec{X: 1}
		}
		first := r3.Unit(r3.Cross(axis, u))
		number[u] = j
		t.directions = append(t.directions, u)
		t.across = append(t.across, [2]r3.Vec{first, r3.Cross(u, first)})
		t.scan.Points = append(t.scan.Points, [4]float64{u.X, u.Y, u.Z})
	}
	n := len(distinct)
	t.partners = make([][]int32, n)
	t.scan.Slopes, t.scan.Values = make([][4]float64, n), make([]float64, n)
	t.scan.Worst, t.scan.Picks = make([]float64, n), make([][backend.PairPicks]int32, n)
	return number
}

// touching returns x_j.
func (t *tableFit) touching(x []float64, j int) r3.Vec {
	point := r3.Scale(x[t.width*j], t.directions[j])
	for k, axis := range t.across[j][:t.width-1] {
		point = r3.Add(point, r3.Scale(x[t.width*j+1+k], axis))
	}
	return point
}

// addNeighbours pairs each direction with neighbours on all sides, which keep its touching point bounded.
// It finds them by pushing the touching points of the unit ball far to one side after another.
func (t *tableFit) addNeighbours(ctx context.Context) error {
	const push = 1e3
	sides := 2
	if t.width == 3 {
		sides = 12
	}
	x := slices.Clone(t.Start)
	for side := range sides {
		sin, cos := math.Sincos(2 * math.Pi * float64(side) / float64(sides))
		for j := range t.directions {
			copy(x[t.width*j+1:t.width*(j+1)], []float64{push * cos, push * sin})
		}
		if err := t.addViolated(ctx, x, 0, 1); err != nil {
			return err
		}
	}
	return nil
}

// addViolated adds, for each direction, up to the given number of pairs that x violates by more than the floor.
func (t *tableFit) addViolated(ctx context.Context, x []float64, floor float64, most int) error {
	for j := range t.directions {
		point := t.touching(x, j)
		t.scan.Slopes[j], t.scan.Values[j] = [4]float64{point.X, point.Y, point.Z}, x[t.width*j]
	}
	t.scan.Floor = floor
	if err := t.scanner.ScanPairs(ctx, &t.scan); err != nil {
		return err
	}
	for j, picks := range t.scan.Picks {
		for _, i := range picks[:most] {
			if i >= 0 && !slices.Contains(t.partners[j], i) {
				t.addPair(i, j)
			}
		}
	}
	return nil
}

// addPair adds x_j·u_i − h_i ≤ 0.
func (t *tableFit) addPair(i int32, j int) {
	u, own := t.directions[i], int32(t.width*j)
	cos := r3.Dot(u, t.directions[j])
	index := []int32{int32(t.width) * i, own, own + 1, own + 2}
	value := []float64{-1, cos, r3.Dot(u, t.across[j][0]), r3.Dot(u, t.across[j][1])}
	t.Rows.Add(own, index[:1+t.width], value[:1+t.width], 0, max(1-cos, leastRoom))
	t.partners[j] = append(t.partners[j], i)
}

package exact

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"example.org/fenchel/internal/grid"
)

// memoryArray is an Array that grows as a file does. It fails once it has served its number of calls.
type memoryArray struct {
	mu     sync.Mutex
	values []float64
	calls  int
	limit  int
}

var errDisk = errors.New("the disk failed")

func (a *memoryArray) Read(values []float64, at int) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.calls++
	if a.calls == a.limit {
		return errDisk
	}
	if at+len(values) > len(a.values) {
		return io.EOF
	}
	copy(values, a.values[at:])
	return nil
}

func (a *memoryArray) Write(values []float64, at int) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.calls++
	if a.calls == a.limit {
		return errDisk
	}
	a.values = append(a.values, make([]float64, max(at+len(values)-len(a.values), 0))...)
	copy(a.values[at:], values)
	clear(values)
	return nil
}

func leastRoom(g *grid.Grid) float64 { return LeastRoom(grid.Shape(g.Axes)) }

func requireStreamEqualsMemory(t *testing.T, g *grid.Grid, room float64, threads int) {
	t.Helper()
	want, _ := solve(t, g, Options{})
	out := &memoryArray{}
	options := StreamOptions{Threads: threads, Room: room, Vertices: &memoryArray{}, Spill: &memoryArray{}}
	if err := Stream(t.Context(), g.Axes, &memoryArray{values: g.Values}, out, options); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(out.values, want) {
		t.Fatalf("a %v grid in %g bytes differs from the one in memory", grid.Shape(g.Axes), room)
	}
}

func TestStreamEqualsMemory(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 1))
	for trial := range trials(300) {
		n, m := 1+random.IntN(40), 1+random.IntN(150)
		if trial%5 == 0 {
			n, m = 100+random.IntN(100), 1+random.IntN(12) // its rows run along the first axis
		}
		g := randomGrid(random, n, m)
		requireStreamEqualsMemory(t, g, leastRoom(g)*(1+4*random.Float64()*random.Float64()), 1+trial%3)
	}
}

// These reach the thin triangles, the slivers and the doubts, across many bands and groups.
func TestStreamOnLongFacets(t *testing.T) {
	even := grid.Linspace(-1.5, 1.5, 170)
	uneven := slices.Clone(even)
	for i, x := range even {
		uneven[i] = math.Sinh(x)
	}
	for _, f := range []func(x, y float64) float64{
		valley(30, 1, func(float64) float64 { return 0 }),
		valley(30, 1e3, func(v float64) float64 { return square(v*v - 1) }),
		math.Hypot,
		func(x, y float64) float64 { return max(1e3*(x/3-y/7), 1e-3*x, -1e6*(x+y+1)) },
		func(x, y float64) float64 { return max(1e9*(x+y-1), 1e-7*math.Cos(x*y)) },
	} {
		for _, axis := range [][]float64{even, uneven} {
			g := &grid.Grid{Axes: [][]float64{axis, axis}, Values: make([]float64, len(axis)*len(axis))}
			grid.EachNode(g.Axes, func(node int, p []float64) { g.Values[node] = f(p[0], p[1]) })
			requireStreamEqualsMemory(t, g, leastRoom(g), 2)
		}
	}
}

func TestStreamReportsAFailingDisk(t *testing.T) {
	axis := grid.Linspace(-1, 1, 60)
	g := &grid.Grid{Axes: [][]float64{axis, axis}, Values: make([]float64, len(axis)*len(axis))}
	grid.EachNode(g.Axes, func(node int, p []float64) { g.Values[node] = math.Cos(3*p[0]) + square(p[0]+2*p[1]) })
	for failing := range 4 {
		for limit := 1; ; limit += 1 + limit/4 {
			arrays := []*memoryArray{{values: g.Values}, {}, {}, {}}
			arrays[failing].limit = limit
			options := StreamOptions{Threads: 1, Room: leastRoom(g), Vertices: arrays[2], Spill: arrays[3]}
			err := Stream(t.Context(), g.Axes, arrays[0], arrays[1], options)
			if arrays[failing].calls < limit {
				break
			}
			if !errors.Is(err, errDisk) {
				t.Fatalf("array %d failed at call %d, and the error is %v", failing, limit, err)
			}
		}
	}
}

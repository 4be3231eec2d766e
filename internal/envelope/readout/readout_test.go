package readout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/grid"
)

// randomPair has a gap of 0 or of a node's own number, on axes of unit steps.
func randomPair(seed int) (*Pair, []int) {
	random := rand.New(rand.NewPCG(1, uint64(seed)))
	p := &Pair{Threads: 2}
	dims := 1 + seed%4
	for range dims {
		n := 1 + random.IntN(20/dims)
		p.Axes = append(p.Axes, grid.Linspace(float64(n), 1, n))
	}
	shape, share := grid.Shape(p.Axes), random.Float64()
	p.F, p.Envelope = make([]float64, grid.Size(shape)), make([]float64, grid.Size(shape))
	for node := range p.F {
		if random.Float64() < share {
			p.F[node] = float64(node + 1)
		}
	}
	return p, shape
}

func within(shape []int, node, reach int) (nodes []int) {
	centre := grid.Unravel(shape, node)
	for other := range grid.Size(shape) {
		distance := 0
		for a, i := range grid.Unravel(shape, other) {
			distance = max(distance, i-centre[a], centre[a]-i)
		}
		if distance <= reach {
			nodes = append(nodes, other)
		}
	}
	return nodes
}

func TestClosingByDefinition(t *testing.T) {
	for seed := range 60 {
		p, shape := randomPair(seed)
		reach := seed % 3
		dilated := make([]bool, len(p.F))
		for node := range p.F {
			dilated[node] = slices.ContainsFunc(within(shape, node, reach), func(k int) bool { return p.F[k] == 0 })
		}
		for node, got := range p.Contact(0.5, reach) {
			if want := !slices.ContainsFunc(within(shape, node, reach),
				func(k int) bool { return !dilated[k] }); got != want {
				t.Fatalf("seed %d: node %d is %v", seed, node, got)
			}
		}
	}
}

func TestRegionsByFlooding(t *testing.T) {
	for seed := range 100 {
		p, shape := randomPair(seed)
		seen := p.Contact(0, 0)
		for _, region := range p.Regions(slices.Clone(seen), true) {
			flood, area := []int{region.Deepest}, 0.0
			seen[region.Deepest] = true
			for k := 0; k < len(flood); k++ {
				cell := 1.0
				for a, i := range grid.Unravel(shape, flood[k]) {
					if shape[a] > 1 && (i == 0 || i == shape[a]-1) {
						cell /= 2
					}
				}
				area += cell
				for _, other := range within(shape, flood[k], 1) {
					if !seen[other] {
						seen[other], flood = true, append(flood, other)
					}
				}
			}
			if region.Nodes != len(flood) || region.Area != area || region.MaxGap != p.F[slices.Max(flood)] {
				t.Fatalf("seed %d: region %+v, want %d nodes and area %v", seed, region, len(flood), area)
			}
		}
		if slices.Contains(seen, false) {
			t.Fatalf("seed %d: a region is missing", seed)
		}
	}
}

func TestAbsentNodes(t *testing.T) {
	inf := math.Inf(1)
	p := &Pair{
		Axes: [][]float64{{0, 1, 2, 3, 4}}, F: []float64{inf, 0, inf, 0, 0}, Envelope: []float64{inf, 0, 0, 0, 0},
	}
	contact := p.Contact(0, 1)
	if gap := p.Gap(make([]float64, len(p.F))); !slices.Equal(contact, []bool{false, true, false, true, true}) ||
		!slices.Equal(gap, p.F) {
		t.Errorf("contact %v, gap %v", contact, gap)
	}
	if with, without := p.Regions(contact, true), p.Regions(contact, false); len(with) != 1 || with[0].Deepest != 2 ||
		len(without) != 0 {
		t.Errorf("regions %v with holes, and %v without", with, without)
	}
}

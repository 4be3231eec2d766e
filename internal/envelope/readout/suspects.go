package readout

import (
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
)

// A node is clearly off a chord if it is so by more than these shares of the chord's rises, and of the largest
// |envelope|. Both are far above rounding. A smaller bend is not denied, only left to a better test.
const (
	clearOfRises = 0x1p-24
	clearOfSize  = 0x1p-40
)

// Suspects are the regions of a lower bound that have not been shown to be regions of the envelope.
type Suspects struct {
	contact []bool
	// regions lists the runs of each, with lo and hi as positions in the grid.
	regions [][]run
}

// Suspects returns all connected sets of finite nodes out of contact.
func (p *Pair) Suspects(contact []bool) *Suspects {
	s := &Suspects{contact: contact}
	all, starts := p.connect(contact, false)
	width := len(p.Axes[len(p.Axes)-1])
	for line := range len(starts) - 1 {
		for k := starts[line]; k < starts[line+1]; k++ {
			region := all.number(k, len(s.regions))
			if region == len(s.regions) {
				s.regions = append(s.regions, nil)
			}
			s.regions[region] = append(s.regions[region], run{lo: line*width + all[k].lo, hi: line*width + all[k].hi})
		}
	}
	return s
}

// Confirm lets the regions stand in which some node passes a test. It returns how many are left in doubt.
func (s *Suspects) Confirm(hasGap func(node int) bool) int {
	s.regions = slices.DeleteFunc(s.regions, func(runs []run) bool {
		for _, r := range runs {
			for node := r.lo; node < r.hi; node++ {
				if hasGap(node) {
					return true
				}
			}
		}
		return false
	})
	return len(s.regions)
}

// Dismiss puts the regions that are still in doubt into contact, and returns their number.
func (s *Suspects) Dismiss() int {
	for _, runs := range s.regions {
		for _, r := range runs {
			for node := r.lo; node < r.hi; node++ {
				s.contact[node] = true
			}
		}
	}
	return len(s.regions)
}

// BendsAway returns a test of whether a finite node is clearly above the chord between its neighbours on
// some axis, or for an upper envelope below it. Such a node is certainly out of contact.
func (p *Pair) BendsAway(upper bool) func(node int) bool {
	_, size := p.Extremes()
	shape, side := grid.Shape(p.Axes), 1.0
	if upper {
		side = -1
	}
	return func(node int) bool {
		rest, stride := node, 1
		for a, x := range slices.Backward(p.Axes) {
			if i := rest % shape[a]; i > 0 && i+1 < shape[a] {
				share := (x[i] - x[i-1]) / (x[i+1] - x[i-1])
				back, forth := p.F[node]-p.F[node-stride], p.F[node]-p.F[node+stride]
				// Beside a +Inf the margin is infinite.
				margin := clearOfRises*(math.Abs(back)+math.Abs(forth)) + clearOfSize*size
				if side*((1-share)*back+share*forth) > margin {
					return true
				}
			}
			rest, stride = rest/shape[a], stride*shape[a]
		}
		return false
	}
}

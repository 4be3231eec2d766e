package stability

import (
	"context"
	"encoding/binary"
	"slices"
	"sync/atomic"

	"example.org/fenchel/internal/envelope/points"
	"example.org/fenchel/internal/sys/parallel"
)

// systemKey names a set of elements by their numbers, ascending, in keyBytes bytes each.
type systemKey string

const keyBytes = 4

func (k systemKey) size() int { return len(k) / keyBytes }

func (k systemKey) element(i int) int {
	return int(binary.BigEndian.Uint32([]byte(k[i*keyBytes:][:keyBytes])))
}

// index returns the position of an element in the set, or −1.
func (k systemKey) index(element int) int {
	for i := range k.size() {
		if k.element(i) == element {
			return i
		}
	}
	return -1
}

func (k systemKey) contains(other systemKey) bool {
	for i := range other.size() {
		if k.index(other.element(i)) < 0 {
			return false
		}
	}
	return true
}

func (d *Diagram) keyOf(c Composition) systemKey {
	numbers := make([]int, 0, MaxElements)
	for _, amount := range c {
		numbers = append(numbers, d.number[amount.Element])
	}
	slices.Sort(numbers)
	key := make([]byte, 0, keyBytes*MaxElements)
	for _, number := range numbers {
		key = binary.BigEndian.AppendUint32(key, uint32(number))
	}
	return systemKey(key)
}

// system holds the entries that have exactly its elements, and once solved the stable ones among them.
type system struct {
	key         systemKey
	own, stable []int
}

// solve takes the systems by their number of elements. Those of one size do not depend on each other.
func (d *Diagram) solve(ctx context.Context, threads int, report func(done, total int)) error {
	// A system with this many entries shares them among the threads. Smaller ones get a thread each.
	const large, grain = 256, 16
	var bySize [MaxElements + 1][]*system
	for key, s := range d.systems {
		bySize[key.size()] = append(bySize[key.size()], s)
	}
	var done atomic.Int64
	for _, systems := range bySize {
		var small []*system
		for _, s := range systems {
			if len(s.own) < large {
				small = append(small, s)
				continue
			}
			d.solveSystem(ctx, s, threads, func(solved, _ int) {
				if report != nil {
					report(int(done.Load())+min(solved, len(s.own)), len(d.Entries))
				}
			})
			done.Add(int64(len(s.own)))
		}
		parallel.For(threads, len(small), grain, func(worker, lo, hi int) {
			for _, s := range small[lo:hi] {
				d.solveSystem(ctx, s, 1, nil)
				done.Add(int64(len(s.own)))
			}
			if worker == 0 && report != nil {
				report(int(done.Load()), len(d.Entries))
			}
		})
	}
	return ctx.Err()
}

// solveSystem places a system's own entries. It does nothing once the context has ended.
func (d *Diagram) solveSystem(ctx context.Context, s *system, threads int, report func(done, total int)) {
	if ctx.Err() != nil {
		return
	}
	members := d.stableBelow(s.key)
	first := len(members)
	members = append(members, s.own...)
	hull, err := d.hullOf(ctx, s.key, members, threads)
	if err != nil {
		return
	}
	found, err := hull.Own(ctx, points.Options{Parts: true, From: first, Progress: report})
	if err != nil {
		return
	}
	for row := first; row < len(members); row++ {
		e := &d.Entries[members[row]]
		e.AboveHull, e.Stable = e.Energy-found.Values[row], found.Contact[row]
		e.Decomposition = sharesOf(found, row, members)
		if e.Stable {
			s.stable = append(s.stable, members[row])
		}
	}
}

// stableBelow returns the stable entries that have some but not all of a set's elements, and no others.
func (d *Diagram) stableBelow(key systemKey) []int {
	entries := make([]int, 0, 16*key.size())
	if subsets := 1 << key.size(); subsets <= len(d.systems) {
		subset := make([]byte, 0, keyBytes*MaxElements)
		for mask := 1; mask < subsets-1; mask++ {
			subset = subset[:0]
			for i := range key.size() {
				if mask>>i&1 != 0 {
					subset = append(subset, key[i*keyBytes:][:keyBytes]...)
				}
			}
			if s := d.systems[systemKey(subset)]; s != nil {
				entries = append(entries, s.stable...)
			}
		}
	} else {
		for other, s := range d.systems {
			if other != key && key.contains(other) {
				entries = append(entries, s.stable...)
			}
		}
		slices.Sort(entries)
	}
	return entries
}

// hullOf returns the hull of some entries of a set of elements.
func (d *Diagram) hullOf(ctx context.Context, key systemKey, members []int, threads int) (*points.Hull, error) {
	energies := make([]float64, len(members))
	for row, i := range members {
		energies[row] = d.Entries[i].Energy
	}
	columns := d.fractions(key, len(members), func(row int) Composition { return d.Entries[members[row]].Composition })
	return points.New(ctx, columns, energies, threads)
}

// fractions returns the coordinates of n compositions: a column of atom fractions for each element of the set but
// the first, which takes the rest. A single element gets a column of zeros.
func (d *Diagram) fractions(key systemKey, n int, composition func(row int) Composition) [][]float64 {
	columns := slices.Collect(slices.Chunk(make([]float64, max(key.size()-1, 1)*n), n))
	names := make([]string, 0, MaxElements)
	for i := 1; i < key.size(); i++ {
		names = append(names, d.Elements[key.element(i)])
	}
	for row := range n {
		c := composition(row)
		atoms := c.Atoms()
		for _, amount := range c {
			if a := slices.Index(names, amount.Element); a >= 0 {
				columns[a][row] = amount.Atoms / atoms
			}
		}
	}
	return columns
}

func sharesOf(found *points.Result, row int, members []int) []Share {
	shares := make([]Share, 0, found.Width)
	for k := row * found.Width; k < (row+1)*found.Width && found.Rows[k] >= 0; k++ {
		shares = append(shares, Share{members[found.Rows[k]], found.Weights[k]})
	}
	return shares
}

// Package along treats every line along one axis of an array as a problem of its own: a spectrum in a cube,
// or an isotherm in a table. It works on a Block of lines, which is the whole array or one tile of a file.
//
// The steps are:
//
//  1. The block is screened: NaN and bad bands become +Inf, which the kernels skip (along.go).
//  2. One pass of the backend takes every line's hull (envelope.go) or its conjugate (conjugate.go).
//  3. Gaps and ratios are read off node by node (envelope.go), and contact and tangents line by line (tangents.go).
//
// A fit goes line by line to the solver for one line (fit.go), unless it is plain least squares. Then batches of
// lines go to the backend's projection onto the convex sequences (project.go).
package along

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
	"example.org/fenchel/internal/sys/parallel"
)

// chunkNodes is the work that a thread takes at a time.
const chunkNodes = 1 << 16

// Block is some lines of an array. Its line k is column k%Inner of slab k/Inner.
type Block struct {
	backend.Lines
	Values []float64
	// Scratch says that Values may be overwritten.
	Scratch bool
	// FirstLine is the number, in the whole array, of the block's first line, and ArrayInner is that array's Inner.
	FirstLine, ArrayInner int
	Threads               int
}

// Count returns the number of lines.
func (b *Block) Count() int { return b.Outer * b.Inner }

// Start returns the position of line k's first node, in an array like the block whose lines have n nodes.
// The other nodes follow, Inner apart.
func (b *Block) Start(k, n int) int { return k/b.Inner*n*b.Inner + k%b.Inner }

// Number returns the number of line k in the whole array.
func (b *Block) Number(k int) int { return b.FirstLine + k/b.Inner*b.ArrayInner + k%b.Inner }

// Node returns the position in the whole array of node i of line k.
func (b *Block) Node(k, i int) int {
	line := b.Number(k)
	return (line/b.ArrayInner*len(b.X)+i)*b.ArrayInner + line%b.ArrayInner
}

// Gather copies line k of an array like the block, whose lines are as long as line.
func (b *Block) Gather(line, array []float64, k int) {
	start := b.Start(k, len(line))
	for i := range line {
		line[i] = array[start+i*b.Inner]
	}
}

// grain is the number of lines that a thread takes at a time.
func (b *Block) grain() int { return 1 + chunkNodes/len(b.X) }

// increasing returns an axis on which hulls and fits are the same as on x, and which increases.
func increasing(x []float64) []float64 {
	if grid.Descending(x) {
		x = slices.Clone(x)
		grid.NegateFinite(x)
	}
	return transform.Conditioned(x)
}

// BadValue is the error for −Inf, or for a value so large that its slopes would overflow.
type BadValue struct {
	Node  int // in the whole array
	Value float64
}

func (e *BadValue) Error() string {
	if math.IsInf(e.Value, -1) {
		return "is -Inf; values must be finite, or NaN or +Inf to be skipped"
	}
	return fmt.Sprintf("is %g, which overflows float64 in a slope; scale the values down, "+
		"or use NaN or +Inf for nodes to skip", e.Value)
}

// Census counts what has no value.
type Census struct {
	SkippedNodes, EmptyLines int
}

// Add counts another block.
func (c *Census) Add(other Census) {
	c.SkippedNodes += other.SkippedNodes
	c.EmptyLines += other.EmptyLines
}

// screen replaces NaN, and the nodes of each line that skip marks, by +Inf: in a copy, unless the values are
// scratch. It refuses the first other value that is not +Inf and exceeds limit in size.
func (b *Block) screen(skip []bool, limit float64) (Census, error) {
	if slices.Contains(skip, true) {
		if err := b.blankBands(skip); err != nil {
			return Census{}, err
		}
	}
	var all scan
	var mutex sync.Mutex
	parallel.For(b.Threads, len(b.Values), chunkNodes, func(_, lo, hi int) {
		found := scanValues(b.Values[lo:hi], limit)
		mutex.Lock()
		defer mutex.Unlock()
		all = scan{all.absent + found.absent, all.nan + found.nan, all.bad + found.bad}
	})
	if all.bad > 0 {
		at := firstBadValue(b.Values, limit)
		slab, i := at/b.Inner/len(b.X), at/b.Inner%len(b.X)
		return Census{}, &BadValue{Node: b.Node(slab*b.Inner+at%b.Inner, i), Value: b.Values[at]}
	}
	if all.nan > 0 {
		if err := b.blankNaN(); err != nil {
			return Census{}, err
		}
	}
	census := Census{SkippedNodes: all.absent + all.nan}
	if census.SkippedNodes >= len(b.X) {
		census.EmptyLines = b.countEmpty()
	}
	return census, nil
}

// firstBadValue finds −Inf, or a finite value past the limit in size. It returns −1 if there is none.
func firstBadValue(values []float64, limit float64) int {
	return slices.IndexFunc(values, func(v float64) bool { return math.Abs(v) > limit && v <= math.MaxFloat64 })
}

// scan counts the values that are +Inf, NaN, or otherwise out of range.
type scan struct{ absent, nan, bad int }

func scanValues(values []float64, limit float64) (found scan) {
	const group = 8
	for ; len(values) >= group; values = values[group:] {
		// As a rule, one test of a sum of squares clears the whole group. It fails on NaN and on overflow.
		v := values[:group]
		low, high := v[0]*v[0]+v[1]*v[1]+(v[2]*v[2]+v[3]*v[3]), v[4]*v[4]+v[5]*v[5]+(v[6]*v[6]+v[7]*v[7])
		if !(low+high < limit*limit) {
			found.add(v, limit)
		}
	}
	found.add(values, limit)
	return found
}

func (found *scan) add(values []float64, limit float64) {
	for _, v := range values {
		switch {
		case math.Abs(v) <= limit:
		case v > math.MaxFloat64:
			found.absent++
		case math.IsNaN(v):
			found.nan++
		default:
			found.bad++
		}
	}
}

// own makes the values scratch, by a copy if need be.
func (b *Block) own() error {
	if b.Scratch {
		return nil
	}
	if err := memory.Check("a copy of the values", 8*float64(len(b.Values))); err != nil {
		return err
	}
	given := b.Values
	b.Values, b.Scratch = memory.Floats(len(given)), true
	parallel.For(b.Threads, len(given), chunkNodes, func(_, lo, hi int) { copy(b.Values[lo:hi], given[lo:hi]) })
	return nil
}

func (b *Block) blankNaN() error {
	if err := b.own(); err != nil {
		return err
	}
	parallel.For(b.Threads, len(b.Values), chunkNodes, func(_, lo, hi int) {
		for at, v := range b.Values[lo:hi] {
			if math.IsNaN(v) {
				b.Values[lo+at] = math.Inf(1)
			}
		}
	})
	return nil
}

// blankBands makes no copy if the marked nodes are +Inf already.
func (b *Block) blankBands(skip []bool) error {
	for slab := range b.Outer {
		for i, skipped := range skip {
			start := (slab*len(skip) + i) * b.Inner
			for at := start; skipped && at < start+b.Inner; at++ {
				if math.IsInf(b.Values[at], 1) {
					continue
				}
				if err := b.own(); err != nil {
					return err
				}
				b.Values[at] = math.Inf(1)
			}
		}
	}
	return nil
}

// countEmpty leaves each line at its first finite node.
func (b *Block) countEmpty() (empty int) {
	var mutex sync.Mutex
	n := len(b.X)
	parallel.For(b.Threads, b.Count(), b.grain(), func(_, lo, hi int) {
		count := 0
		for k := lo; k < hi; k++ {
			start, i := b.Start(k, n), 0
			for i < n && b.Values[start+i*b.Inner] > math.MaxFloat64 {
				i++
			}
			if i == n {
				count++
			}
		}
		mutex.Lock()
		defer mutex.Unlock()
		empty += count
	})
	return empty
}

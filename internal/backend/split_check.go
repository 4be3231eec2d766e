package backend

import (
	"errors"
	"fmt"
	"math"
)

// Lines returns how the block's rows are cut into lines, or nil if they are not.
func (b Block) Lines() Offsets {
	switch prox := b.Prox.(type) {
	case Convex:
		return prox.Offsets
	case Monotone:
		return prox.Offsets
	case Periodic:
		return prox.Offsets
	}
	return nil
}

// Total returns the number of rows in all lines.
func (o Offsets) Total() int {
	if len(o) == 0 {
		return 0
	}
	return int(o[len(o)-1])
}

// Rows returns the number of rows of the block's map from n unknowns.
func (b Block) Rows(n int) int {
	switch m := b.Map.(type) {
	case Lattice:
		return b.Lines().Total()
	case Sparse:
		return m.Rows
	}
	return n
}

// Sparse returns the block's map from n unknowns as a matrix.
func (b Block) Sparse(n int) Sparse {
	if m, ok := b.Map.(Sparse); ok {
		return m
	}
	index := make([]int32, 0, b.Rows(n))
	b.eachUnknown(n, func(unknown int) { index = append(index, int32(unknown)) })
	return Gather(n, index)
}

// eachUnknown visits the unknown behind each row of an Identity or Lattice map.
func (b Block) eachUnknown(n int, visit func(unknown int)) {
	lattice, ok := b.Map.(Lattice)
	if !ok {
		for i := range n {
			visit(i)
		}
		return
	}
	lines := b.Lines()
	for line, first := range lattice.First {
		for k := range lines.Len(line) {
			visit(int(first) + k*lattice.Stride)
		}
	}
}

// Check reports a problem whose parts do not fit together.
func (p *SplitProblem) Check() error {
	if p.N < 1 || p.N > math.MaxInt32 {
		return fmt.Errorf("the problem has %d unknowns; 1 to %d are supported", p.N, math.MaxInt32)
	}
	if !fits(p.N, p.Diagonal, p.Linear) || p.Quadratic != nil && (p.Quadratic.Rows != p.N || p.Quadratic.Cols != p.N) {
		return fmt.Errorf("the objective is not of size %d", p.N)
	}
	for i, block := range p.Blocks {
		if err := errors.Join(block.checkMap(p.N), block.checkProx(p.N)); err != nil {
			return fmt.Errorf("block %d: %w", i, err)
		}
	}
	return nil
}

func fits(n int, arrays ...[]float64) bool {
	for _, array := range arrays {
		if array != nil && len(array) != n {
			return false
		}
	}
	return true
}

func (b Block) checkMap(n int) error {
	if !(b.Weight >= 0) || math.IsInf(b.Weight, 0) {
		return fmt.Errorf("the weight is %g", b.Weight)
	}
	switch m := b.Map.(type) {
	case nil:
		return errors.New("there is no map")
	case Sparse:
		if m.Cols != n {
			return fmt.Errorf("the map has %d columns for %d unknowns", m.Cols, n)
		}
	case Lattice:
		lines := b.Lines()
		if len(m.First) != lines.Count() {
			return fmt.Errorf("the map has %d lines and the operator %d", len(m.First), lines.Count())
		}
		for line, first := range m.First {
			last := int(first) + max(lines.Len(line)-1, 0)*m.Stride
			if min(int(first), last) < 0 || max(int(first), last) >= n {
				return fmt.Errorf("line %d leaves the %d unknowns", line, n)
			}
		}
	}
	return nil
}

func (b Block) checkProx(n int) error {
	rows, sized, longest := b.Rows(n), true, math.MaxInt
	switch prox := b.Prox.(type) {
	case nil:
		return errors.New("there is no proximal operator")
	case Box:
		return checkSize(fits(rows, prox.Lower, prox.Upper), rows)
	case Distance:
		return checkSize(len(prox.Target) == rows && fits(rows, prox.Weight), rows)
	case Convex:
		sized = fits(rows, prox.Position)
	case Monotone:
		longest = MaxMonotone
	}
	lines := b.Lines()
	for line := range lines.Count() {
		if length := lines.Len(line); length < 0 || length > longest {
			return fmt.Errorf("line %d has %d samples", line, length)
		}
	}
	return checkSize(sized && lines.Total() == rows && (len(lines) == 0 || lines[0] == 0), rows)
}

func checkSize(sized bool, rows int) error {
	if !sized {
		return fmt.Errorf("the proximal operator does not fit the map's %d rows", rows)
	}
	return nil
}

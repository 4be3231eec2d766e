package fit

import (
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// Directions lists the primitive integer vectors with no component above width in size,
// one of each opposite pair, along which a grid of this shape has a line of three nodes.
func Directions(shape []int, width int) [][]int {
	reach, box := make([]int, len(shape)), make([]int, len(shape))
	for a, n := range shape {
		reach[a] = min(width, (n-1)/2)
		box[a] = 2*reach[a] + 1
	}
	var directions [][]int
	for code := grid.Size(box)/2 + 1; code < grid.Size(box); code++ {
		direction, divisor := grid.Unravel(box, code), 0
		for a := range direction {
			direction[a] -= reach[a]
			divisor = gcd(divisor, max(direction[a], -direction[a]))
		}
		if divisor == 1 {
			directions = append(directions, direction)
		}
	}
	return directions
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Lines returns the lattice lines along a direction that have at least the given number
// of nodes. Each runs from its first node inside the domain to its last, across any
// holes, as a convex function does. A nil inside means everywhere.
func Lines(shape, direction []int, inside []bool, shortest int) (backend.Lattice, backend.Offsets) {
	lattice, offsets := backend.Lattice{}, backend.Offsets{0}
	for a, step := range direction {
		lattice.Stride = lattice.Stride*shape[a] + step
	}
	index := make([]int, len(shape))
	for node := range grid.Size(shape) {
		first, length := node, lineFrom(index, shape, direction)
		if inside != nil {
			for length > 0 && !inside[first] {
				first, length = first+lattice.Stride, length-1
			}
			for length > 0 && !inside[first+(length-1)*lattice.Stride] {
				length--
			}
		}
		if length >= shortest {
			lattice.First = append(lattice.First, int32(first))
			offsets = append(offsets, offsets[len(offsets)-1]+int32(length))
		}
		for a := len(shape) - 1; a >= 0; a-- {
			index[a]++
			if index[a] < shape[a] {
				break
			}
			index[a] = 0
		}
	}
	return lattice, offsets
}

// lineFrom returns the length of the line that starts at a node, or 0 if none does.
func lineFrom(index, shape, direction []int) int {
	starts := false
	for a, step := range direction {
		starts = starts || index[a] < step || index[a]-step >= shape[a]
	}
	if !starts {
		return 0
	}
	length := grid.MaxAxis
	for a, step := range direction {
		if step > 0 {
			length = min(length, (shape[a]-1-index[a])/step+1)
		} else if step < 0 {
			length = min(length, index[a]/-step+1)
		}
	}
	return length
}

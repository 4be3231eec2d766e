package certify

import (
	"math"
	"slices"
)

// TakeBorder returns the nodes that a hull must start from: the Open ones, and those Proven ones that lie
// beside a gap or may be a corner of the domain. The latter become Taken.
func (g *Grid) TakeBorder(scan, refit Loop) ([]uint32, error) {
	found := make([][]uint32, (len(g.f)+lineGrain-1)/lineGrain)
	err := scan(len(g.f), lineGrain, func(_, lo, hi int) {
		var nodes []uint32
		for node := lo; node < hi; node++ {
			if state := g.States[node]; state == Open || state == Proven && g.isBorder(node) {
				nodes = append(nodes, uint32(node))
			}
		}
		found[lo/lineGrain] = nodes
	})
	if err != nil {
		return nil, err
	}
	border := slices.Concat(found...)
	for _, node := range border {
		if g.States[node] == Proven {
			g.States[node] = Taken
		}
	}
	err = g.eachBranch(refit, func(_ int, b *branch) { g.refit(b.root) })
	g.fitTrunk()
	return border, err
}

func (g *Grid) isBorder(node int) bool {
	index, ends := g.Index(node), 0
	for a, i := range index[:g.dims] {
		isEnd := false
		for direction := -1; direction <= 1; direction += 2 {
			state := Absent
			if uint(i+direction) < uint(g.axes[a].Len()) {
				state = g.States[node+direction*g.axes[a].Stride]
			}
			switch {
			case state == Proven:
			case state == Open && g.dims == maxDims:
				// In 4-D a vertex costs so much that it pays to wait until this one is missed.
			case state != Absent || g.edgeFrom(node, a, i, direction).steps != 0:
				return true
			default:
				isEnd = true
			}
		}
		ends += count(isEnd)
	}
	return ends == g.dims && !g.isOnDiagonal(node, &index)
}

// isOnDiagonal reports whether a node lies between two finite ones on a diagonal, as in a simplex's slanted face.
func (g *Grid) isOnDiagonal(node int, index *Index) bool {
	var lo, hi span
	g.boundDiagonals(node, index, false, &lo, &hi)
	for d := g.dims; d < g.dims+len(g.diagonals); d++ {
		if hi[d]-lo[d] <= math.MaxFloat64 {
			return true
		}
	}
	return false
}

// refit shrinks a block's bounds to its Proven nodes, and reports whether they may have changed.
func (g *Grid) refit(k int32) (changed bool) {
	if g.bounds[k].isEmpty() {
		return false
	}
	if second := g.blocks[k].second; second != 0 {
		changed = g.refit(k + 1)
		if g.refit(second) || changed {
			g.fit(k)
			return true
		}
		return false
	}
	leaf := &g.blocks[k]
	changed = g.cornersIn(leaf, Open)|g.cornersIn(leaf, Taken) != 0
	if changed {
		g.bounds[k] = g.leafBox(leaf, Proven)
	}
	return changed
}

// AllTaken reports whether TakeBorder has left no Proven node.
func (g *Grid) AllTaken() bool { return g.bounds[0].isEmpty() }

// Rivals visits some of the Proven nodes. Among them is any that is lowest of all nodes for a slope
// within the given relative error of this one.
func (g *Grid) Rivals(slope *Vector, relative float64, visit func(node int, index Index)) {
	var least, most Vector
	for a, s := range slope[:g.dims] {
		least[a], most[a] = below(s, 2*relative), above(s, 2*relative)
	}
	var lo, hi span
	g.project(&least, &most, &lo)
	g.project(&most, &least, &hi)
	slopes := g.boxOf(&lo, &hi)
	var stack [64]int32 // deeper than the tree
	top := count(g.bounds[0].meets(&slopes))
	for top > 0 {
		top--
		k := stack[top]
		if second := g.blocks[k].second; second != 0 {
			stack[top] = second
			top += count(g.bounds[second].meets(&slopes))
			stack[top] = k + 1
			top += count(g.bounds[k+1].meets(&slopes))
			continue
		}
		for rest := g.cornersIn(&g.blocks[k], Proven); rest != 0; rest &= rest - 1 {
			var index Index
			node := g.corner(&g.blocks[k], rest.first(), &index)
			visit(node, index)
		}
	}
}

package certify

import "slices"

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
			case state != Absent || g.edgeFrom(node, a, i, direction).steps != 0:
				return true
			default:
				isEnd = true
			}
		}
		ends += count(isEnd)
	}
	return ends == g.dims
}

// refit shrinks a block's bounds to its Proven nodes, and reports whether they may have changed.
func (g *Grid) refit(k int32) (changed bool) {
	if g.bounds[k] == noBox {
		return false
	}
	if second := g.blocks[k].second; second != 0 {
		changed = g.refit(k + 1)
		if g.refit(second) || changed {
			g.unite(g.bounds, k)
			return true
		}
		return false
	}
	g.eachNode(k, func(node int, _ Index) {
		changed = changed || g.States[node] == Open || g.States[node] == Taken
	})
	if changed {
		g.bounds[k], _ = g.leafBoxes(k, Proven)
	}
	return changed
}

// AllTaken reports whether TakeBorder has left no Proven node.
func (g *Grid) AllTaken() bool { return g.bounds[0] == noBox }

// Rivals visits some of the Proven nodes. Among them is any that is lowest of all nodes for a slope
// within the given relative error of this one.
func (g *Grid) Rivals(slope *Vector, relative float64, visit func(node int, index Index)) {
	var slopes box
	for a, s := range slope[:g.dims] {
		g.bound(&slopes, a, below(s, 2*relative), above(s, 2*relative))
	}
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
		g.eachNode(k, func(node int, index Index) {
			if g.States[node] == Proven {
				visit(node, index)
			}
		})
	}
}

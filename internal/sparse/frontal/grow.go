package frontal

// staleOrder is the growth of a factorisation's cost at which a new dissection pays.
const staleOrder = 1.25

// Grow is Analyze for a pattern that has the unknowns of the last one, and a few more of them in some elements.
// It keeps the tree. An unknown that now crosses a cut moves up into that cut's separator.
func (f *Factor) Grow(p *Pattern) {
	if len(f.order) != p.Unknowns {
		f.Analyze(p)
		return
	}
	// Front k and its descendants are the fronts from lowest[k] to k.
	parent, lowest, home := make([]int32, len(f.fronts)), upTo(len(f.fronts)), make([]int32, p.Unknowns)
	for k := range int32(len(f.fronts)) {
		front := &f.fronts[k]
		for _, child := range front.children {
			parent[child], lowest[k] = k, min(lowest[k], lowest[child])
		}
		for _, unknown := range f.order[front.first:][:front.pivots] {
			home[unknown] = k
		}
	}
	covers := func(above, below int32) bool { return lowest[above] <= below && below <= above }
	for e := range int32(len(p.Start) - 1) {
		deepest := int32(len(f.fronts) - 1)
		for _, unknown := range p.element(e) {
			if covers(deepest, home[unknown]) {
				deepest = home[unknown]
			}
			for !covers(home[unknown], deepest) {
				home[unknown] = parent[home[unknown]]
			}
		}
	}
	f.regroup(home)
	f.arrange(p)
	if f.flops > staleOrder*f.dissectedFlops {
		f.Analyze(p)
	}
}

// regroup makes each unknown a pivot of its home front.
func (f *Factor) regroup(home []int32) {
	counts := make([]int, len(f.fronts))
	for _, k := range home {
		counts[k]++
	}
	first := 0
	for k, count := range counts {
		f.fronts[k].first, f.fronts[k].pivots = first, 0
		first += count
	}
	order := make([]int32, len(home))
	for _, unknown := range f.order {
		front := &f.fronts[home[unknown]]
		order[front.first+front.pivots] = unknown
		front.pivots++
	}
	f.order = order
}

package sparse

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// eliminationGraph is the quotient graph of Amestoy, Davis and Duff, "An approximate
// minimum degree ordering algorithm". An eliminated variable becomes an element,
// which stands for the clique of its neighbours. Variables with the same neighbours merge.
type eliminationGraph struct {
	variables [][]int32 // of a variable: its neighbours by an edge; of an element: its clique
	elements  [][]int32 // of a variable: the cliques it is in
	members   [][]int32 // the unknowns that a variable stands for; none once merged or eliminated
	degree    []int32   // of a variable: a bound on its outer degree; of an element: its size, or -1 once absorbed
	outside   []int32   // of an element: its size outside the current clique
	mark      []int32   // the last pivot, plus one, to touch a node
	hash      []int32
	queue     degreeQueue
	order     []int32
}

// minimumDegree returns an elimination order of a symmetric pattern that keeps the fill low.
func minimumDegree(m *Matrix) []int32 {
	n := m.Rows
	g := &eliminationGraph{
		variables: make([][]int32, n), elements: make([][]int32, n), members: make([][]int32, n),
		degree: make([]int32, n), outside: make([]int32, n), mark: make([]int32, n), hash: make([]int32, n),
	}
	var dense []int32 // nearly full rows go last, since they would make every step slow
	denseFrom := 16 + 10*int(math.Sqrt(float64(n)))
	for i := range int32(n) {
		index, _ := m.Row(int(i))
		if len(index) > denseFrom {
			dense = append(dense, i)
			continue
		}
		g.variables[i] = slices.DeleteFunc(slices.Clone(index), func(j int32) bool { return j == i })
		g.members[i] = []int32{i}
		g.setDegree(i, int32(len(g.variables[i])))
	}
	for len(g.order)+len(dense) < n {
		next := heap.Pop(&g.queue).(queued)
		if g.weight(next.variable) > 0 && g.degree[next.variable] == next.degree {
			g.eliminate(next.variable)
		}
	}
	return append(g.order, dense...)
}

func (g *eliminationGraph) weight(v int32) int32 { return int32(len(g.members[v])) }

func (g *eliminationGraph) setDegree(v, degree int32) {
	g.degree[v] = degree
	heap.Push(&g.queue, queued{degree: degree, variable: v, age: len(g.order)})
}

func (g *eliminationGraph) eliminate(pivot int32) {
	g.order = append(g.order, g.members[pivot]...)
	g.members[pivot] = nil
	clique, size := g.formClique(pivot)
	for _, v := range clique {
		for _, e := range g.elements[v] {
			if g.mark[e] != pivot+1 {
				g.mark[e], g.outside[e] = pivot+1, g.degree[e]
			}
			g.outside[e] -= g.weight(v)
		}
	}
	for _, v := range clique {
		g.degree[v] = min(g.degree[v], g.prune(v, pivot))
	}
	g.mergeTwins(clique)
	clique = slices.DeleteFunc(clique, func(v int32) bool { return g.weight(v) == 0 })
	for _, v := range clique {
		g.setDegree(v, min(g.degree[v]+size, int32(len(g.mark)-len(g.order)))-g.weight(v))
	}
	g.variables[pivot], g.elements[pivot], g.degree[pivot] = clique, nil, size
}

// formClique marks and returns the neighbours of the pivot, and absorbs its elements.
func (g *eliminationGraph) formClique(pivot int32) (clique []int32, size int32) {
	for _, source := range append(g.elements[pivot], pivot) {
		for _, v := range g.variables[source] {
			if g.weight(v) > 0 && g.mark[v] != pivot+1 {
				g.mark[v] = pivot + 1
				clique, size = append(clique, v), size+g.weight(v)
			}
		}
		g.variables[source], g.degree[source] = nil, -1
	}
	return clique, size
}

// prune drops the neighbours of v that the pivot's clique covers, and bounds the weight of the rest.
func (g *eliminationGraph) prune(v, pivot int32) (degree int32) {
	hash := int32(0)
	elements := slices.DeleteFunc(g.elements[v], func(e int32) bool {
		if g.degree[e] < 0 || g.outside[e] == 0 {
			g.variables[e], g.degree[e] = nil, -1
			return true
		}
		degree, hash = degree+g.outside[e], hash+e
		return false
	})
	g.elements[v] = append(elements, pivot)
	g.variables[v] = slices.DeleteFunc(g.variables[v], func(w int32) bool {
		if g.weight(w) == 0 || g.mark[w] == pivot+1 {
			return true
		}
		degree, hash = degree+g.weight(w), hash+w
		return false
	})
	g.hash[v] = hash
	return degree
}

// mergeTwins relies on the lists being in a common order: elements by age, variables by index.
func (g *eliminationGraph) mergeTwins(clique []int32) {
	slices.SortFunc(clique, func(v, w int32) int { return cmp.Compare(g.hash[v], g.hash[w]) })
	for k, v := range clique {
		for _, w := range clique[k+1:] {
			if g.hash[w] != g.hash[v] || g.weight(v) == 0 {
				break
			}
			if slices.Equal(g.elements[v], g.elements[w]) && slices.Equal(g.variables[v], g.variables[w]) {
				g.members[v] = append(g.members[v], g.members[w]...)
				g.members[w], g.elements[w], g.variables[w] = nil, nil, nil
			}
		}
	}
}

type queued struct {
	degree, variable int32
	age              int
}

// degreeQueue is a heap with the least degree on top. Entries go stale instead of being removed.
type degreeQueue []queued

func (q degreeQueue) Len() int      { return len(q) }
func (q degreeQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *degreeQueue) Push(x any)   { *q = append(*q, x.(queued)) }

func (q degreeQueue) Less(i, j int) bool {
	a, b := q[i], q[j]
	if a.degree != b.degree {
		return a.degree < b.degree
	}
	return a.age > b.age || (a.age == b.age && a.variable < b.variable)
}

func (q *degreeQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

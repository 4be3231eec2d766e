package sparse

import "slices"

// supernode is a run of columns of L with one pattern. rows lists the columns
// themselves and then the rows below them. value is the dense len(rows)×width
// block by columns; its diagonal and what lies above are unused.
type supernode struct {
	first, width int
	rows         []int32
	value        []float64
}

func (s *supernode) column(j int) []float64 { return s.value[j*len(s.rows) : (j+1)*len(s.rows)] }

func invert(order []int32) []int32 {
	position := make([]int32, len(order))
	for k, i := range order {
		position[i] = int32(k)
	}
	return position
}

// eliminationTree returns the parent of each reordered column, or -1 for a root.
func eliminationTree(m *Matrix, order []int32) []int32 {
	position := invert(order)
	parent, ancestor := make([]int32, m.Rows), make([]int32, m.Rows)
	for k := range int32(m.Rows) {
		parent[k], ancestor[k] = -1, k
		index, _ := m.Row(int(order[k]))
		for _, column := range index {
			for j := position[column]; j < k; {
				next := ancestor[j]
				ancestor[j] = k
				if next == j {
					parent[j] = k
					break
				}
				j = next
			}
		}
	}
	return parent
}

// postorder renumbers an order so that each subtree is contiguous, which leaves the fill unchanged.
func postorder(order, parent []int32) []int32 {
	n := int32(len(order))
	size := make([]int32, n)
	for j, p := range parent {
		size[j]++
		if p >= 0 {
			size[p] += size[j]
		}
	}
	end, result := make([]int32, n+1), make([]int32, n) // end[p+1] is where the free room under p ends
	end[0] = n
	for j := n - 1; j >= 0; j-- {
		room := &end[parent[j]+1]
		end[j+1] = *room - 1
		result[*room-1] = order[j]
		*room -= size[j]
	}
	return result
}

// findSupernodes returns the pattern of L, without values, and the supernode of each column.
func findSupernodes(m *Matrix, order, position []int32) (nodes []supernode, owner []int32) {
	owner = make([]int32, m.Rows)
	mark := make([]int, m.Rows) // the last supernode, plus one, to have a row
	children := make([][]int32, m.Rows)
	var below []int32
	for j := range int32(m.Rows) {
		below = below[:0]
		index, _ := m.Row(int(order[j]))
		for _, column := range index {
			if position[column] > j {
				below = append(below, position[column])
			}
		}
		for _, child := range children[j] {
			below = append(below, nodes[child].rows[nodes[child].width+1:]...)
		}
		children[j] = nil
		last := len(nodes) - 1
		isNew := func(row int32) bool { return mark[row] != len(nodes) }
		if last >= 0 && !isNew(j) && !slices.ContainsFunc(below, isNew) {
			nodes[last].width++
		} else {
			nodes = append(nodes, supernode{first: int(j), width: 1})
			last++
			rows := []int32{j}
			for _, row := range below {
				if isNew(row) {
					mark[row], rows = len(nodes), append(rows, row)
				}
			}
			slices.Sort(rows)
			nodes[last].rows = rows
		}
		owner[j] = int32(last)
		if node := &nodes[last]; node.width < len(node.rows) {
			parent := node.rows[node.width]
			children[parent] = append(children[parent], int32(last))
		}
	}
	return nodes, owner
}

package grid

// EachNeighbour visits the row-major positions whose indices are within 1 of the given ones.
func EachNeighbour(index, shape []int, visit func(position int)) {
	eachNeighbour(index, shape, 0, visit)
}

func eachNeighbour(index, shape []int, prefix int, visit func(position int)) {
	if len(index) == 0 {
		visit(prefix)
		return
	}
	for i := max(index[0]-1, 0); i <= min(index[0]+1, shape[0]-1); i++ {
		eachNeighbour(index[1:], shape[1:], prefix*shape[0]+i, visit)
	}
}

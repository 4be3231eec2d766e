package exact

import (
	"cmp"
	"sync"

	"example.org/fenchel/internal/sys/parallel"
)

// pieceLen is the number of values that are read or written at a time.
const pieceLen = 1 << 16

// rowFile is an Array seen as the rows of a surface. On a tall, narrow grid those are the array's columns.
type rowFile struct {
	Array
	rows, columns int
	transposed    bool
}

// at returns the position of a node in the array.
func (r rowFile) at(i, j int) int {
	if r.transposed {
		return j*r.rows + i
	}
	return i*r.columns + j
}

// readRows fills values with whole rows, from row first on.
func (r rowFile) readRows(team *parallel.Team, values []float64, first int) error {
	if !r.transposed {
		return inPieces(team, len(values), func(lo, hi int) error { return r.Read(values[lo:hi], r.at(first, lo)) })
	}
	return r.eachCrossPiece(len(values)/r.columns, first, false, func(stored *float64, at int) { values[at] = *stored })
}

// writeRows is the inverse of readRows, and may scramble the values. Rows must be written in order.
func (r rowFile) writeRows(team *parallel.Team, values []float64, first int) error {
	if !r.transposed {
		return inPieces(team, len(values), func(lo, hi int) error { return r.Write(values[lo:hi], r.at(first, lo)) })
	}
	return r.eachCrossPiece(len(values)/r.columns, first, true, func(stored *float64, at int) { *stored = values[at] })
}

func inPieces(team *parallel.Team, n int, move func(lo, hi int) error) (failure error) {
	var mu sync.Mutex
	team.Run(n, pieceLen, parallel.Func(func(_, lo, hi int) {
		err := move(lo, hi)
		mu.Lock()
		defer mu.Unlock()
		failure = cmp.Or(failure, err)
	}))
	return failure
}

// eachCrossPiece goes through all of a transposed array, and visits the values of count rows with their
// positions among those rows. If writing, it stores them again. The first rows to be written find no array yet.
func (r rowFile) eachCrossPiece(count, first int, writing bool, visit func(stored *float64, at int)) error {
	width := max(pieceLen/r.rows, 1)
	buffer := make([]float64, width*r.rows)
	for column := 0; column < r.columns; column += width {
		piece := buffer[:min(width, r.columns-column)*r.rows]
		if !writing || first > 0 {
			if err := r.Read(piece, r.at(0, column)); err != nil {
				return err
			}
		}
		for j := range len(piece) / r.rows {
			for i := range count {
				visit(&piece[j*r.rows+first+i], i*r.columns+column+j)
			}
		}
		if writing {
			if err := r.Write(piece, r.at(0, column)); err != nil {
				return err
			}
		}
	}
	return nil
}

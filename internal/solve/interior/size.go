package interior

import (
	"math"

	"example.org/fenchel/internal/solve/effort"
	"example.org/fenchel/internal/sys/memory"
)

// typicalSteps is how many steps a large problem takes.
const typicalSteps = 40

// Shape describes a problem on a surface before it is built.
type Shape struct {
	Unknowns, Rows float64
	// Entries is the number of unknowns in a row, and Span its length, in spacings of the unknowns.
	Entries, Span float64
}

// Check refuses a problem that would not fit in memory, or would take too long.
//
// Nested dissection cuts a surface of n unknowns by strips that are a span wide. The dense
// blocks of the strips take about 20·span³·n^(3/2) operations, and 4·span²·n·log₂ n numbers.
func (s Shape) Check(what, remedy string) error {
	n := s.Unknowns
	factor := min(20*math.Pow(s.Span*math.Sqrt(n), 3), n*n*n/3)
	const perEntry = 5 // sums of sparse rows run that much slower than dense blocks
	assembly := perEntry * s.Rows * s.Entries * s.Entries
	if err := effort.Check(what, typicalSteps*(factor+assembly), remedy); err != nil {
		return err
	}
	const bytesPerRow, bytesPerEntry = 160, 48
	numbers := min(4*s.Span*s.Span*n*math.Log2(n), 2*n*n)
	return memory.Check(what, 8*numbers+s.Rows*(bytesPerRow+bytesPerEntry*s.Entries))
}

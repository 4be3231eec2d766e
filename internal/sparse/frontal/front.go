package frontal

import (
	"context"

	"example.org/fenchel/internal/sys/parallel"
)

// front is a dense symmetric matrix. Its rows are its pivots, padded to whole tiles, and then its border.
//
// Eight rows make a band, which is stored by columns, so any run of its columns is contiguous.
// factor holds the pivots' columns of every band. update holds the border's own lower triangle.
type front struct {
	first, pivots              int     // the pivots are these places in the order of elimination
	border                     []int32 // later places, ascending
	inParent                   []int32 // the border's rows in the parent
	children, elements         []int32
	depth                      int
	factorAt, updateAt, workAt int
	factor, update             []float64
}

func bands(rows int) int { return (rows + side - 1) / side }

// width is the number of pivots with their padding.
func (f *front) width() int      { return side * bands(f.pivots) }
func (f *front) bands() int      { return bands(f.pivots) + bands(len(f.border)) }
func (f *front) factorSize() int { return f.bands() * side * f.width() }
func (f *front) updateSize() int { return triangleBand(bands(len(f.border))) }

// triangleBand is where a band starts in a lower triangle of tiles.
func triangleBand(band int) int { return tileSize * band * (band + 1) / 2 }

func (f *front) band(i int) []float64 { return f.factor[i*side*f.width():][:side*f.width()] }

// assembler is one thread's work space for summing fronts.
type assembler struct {
	rowOf    []int32 // of each place in the order, within the present front
	rows     []int
	triangle []float64
}

// assemble sets a front to the sum of its diagonal, its elements and its children's updates.
func (a *assembler) assemble(f *Factor, to *front, m *Matrix) {
	to.factor, to.update = f.storage[to.factorAt:][:to.factorSize()], f.storage[to.updateAt:][:to.updateSize()]
	clear(to.factor)
	clear(to.update)
	if a.rowOf == nil {
		a.rowOf = make([]int32, len(f.order))
	}
	for r := range to.width() {
		diagonal := &to.band(r / side)[side*r+r%side]
		*diagonal = 1
		if r < to.pivots {
			a.rowOf[to.first+r], *diagonal = int32(r), m.Diagonal[f.order[to.first+r]]
		}
	}
	for k, at := range to.border {
		a.rowOf[at] = int32(to.width() + k)
	}
	for _, e := range to.elements {
		a.rows = a.rows[:0]
		for _, unknown := range f.pattern.element(e) {
			a.rows = append(a.rows, int(a.rowOf[f.position[unknown]]))
		}
		size := len(a.rows) * (len(a.rows) + 1) / 2
		if size > len(a.triangle) {
			a.triangle = make([]float64, 2*size)
		}
		m.Element(int(e), a.triangle[:size])
		to.addElement(a.rows, a.triangle)
	}
	for _, child := range to.children {
		to.addUpdate(f.fronts[child].inParent, f.fronts[child].update)
	}
}

// addElement adds a lower triangle whose rows come in any order.
func (f *front) addElement(rows []int, triangle []float64) {
	width := uint(f.width())
	for k, i := range rows {
		for l, j := range rows[:k+1] {
			r, c := uint(max(i, j)), uint(min(i, j))
			if c < width {
				f.factor[r/side*side*width+r%side+side*c] += triangle[l]
			} else {
				f.update[uint(triangleBand(int((r-width)/side)))+r%side+side*(c-width)] += triangle[l]
			}
		}
		triangle = triangle[k+1:]
	}
}

// addUpdate adds a child's update, whose rows ascend. It goes a band at a time, in the order of memory.
func (f *front) addUpdate(rows []int32, from []float64) {
	width := f.width()
	for lo := 0; lo < len(rows); lo += side {
		band, source := rows[lo:min(lo+side, len(rows))], from[triangleBand(lo/side):]
		var inFactor, inUpdate [side]int // where each row has its column 0
		for k, r := range band {
			inFactor[k] = int(r)/side*side*width + int(r)%side
			inUpdate[k] = triangleBand((int(r)-width)/side) + int(r)%side - side*width
		}
		for l, c := range rows[:lo+len(band)] {
			to, at := f.factor, &inFactor
			if int(c) >= width {
				to, at = f.update, &inUpdate
			}
			v, column := (*[side]float64)(source[side*l:]), side*int(c)
			if l > lo || len(band) < side {
				for k := max(l-lo, 0); k < len(band); k++ {
					to[at[k]+column] += v[k]
				}
				continue
			}
			to[at[0]+column] += v[0]
			to[at[1]+column] += v[1]
			to[at[2]+column] += v[2]
			to[at[3]+column] += v[3]
			to[at[4]+column] += v[4]
			to[at[5]+column] += v[5]
			to[at[6]+column] += v[6]
			to[at[7]+column] += v[7]
		}
	}
}

// panelBands is how many bands of pivots are eliminated together, so that they stay in the cache
// while all later bands pass by.
const panelBands = 8

// eliminate turns the pivots' columns into those of the Cholesky factor, and takes their product off update.
func (f *front) eliminate(ctx context.Context, threads int, gross func(pivot int) float64) {
	const bandsPerThread = 12
	team := parallel.NewTeam(max(min(threads, f.bands()/bandsPerThread), 1))
	pivotBands := bands(f.pivots)
	for lo := 0; lo < pivotBands && ctx.Err() == nil; lo += panelBands {
		hi := min(lo+panelBands, pivotBands)
		for i := lo; i < hi; i++ {
			f.finishTiles(i, lo, i)
			var scale [side]float64
			for k := range min(side, f.pivots-side*i) {
				scale[k] = gross(side*i + k)
			}
			band := f.band(i)
			subtractProduct(tileOf(band, i), band, band, side*i)
			factorTile(tileOf(band, i), &scale)
		}
		team.Run(f.bands()-hi, 1, parallel.Func(func(_, i, _ int) { f.finishTiles(hi+i, lo, hi) }))
	}
	borderBands := bands(len(f.border))
	for lo := 0; lo < borderBands && ctx.Err() == nil; lo += panelBands {
		team.Run(borderBands-lo, 1, parallel.Func(func(_, k, _ int) {
			i := lo + k
			update, band := f.update[triangleBand(i):], f.band(pivotBands+i)
			for j := lo; j < min(lo+panelBands, i+1); j++ {
				subtractProduct(tileOf(update, j), band, f.band(pivotBands+j), f.width())
			}
		}))
	}
}

// finishTiles computes the tiles lo to hi−1 of a band of the factor, given those before them.
func (f *front) finishTiles(i, lo, hi int) {
	band := f.band(i)
	for j := lo; j < hi; j++ {
		pivots := f.band(j)
		subtractProduct(tileOf(band, j), band, pivots, side*j)
		divideTile(tileOf(band, j), tileOf(pivots, j))
	}
}

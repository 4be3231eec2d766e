package formula

import (
	"context"
	"math"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/parallel"
)

// A tile is this many nodes of this many rows. Its registers stay in the first-level cache.
const (
	tileWidth = 256
	tileRows  = 64
)

// everyStep, given as the changed axes, also selects the constants.
const everyStep = 0xff

// machine holds one register per step.
type machine struct {
	*Formula
	width     int
	registers []float64
	kernels   []func(out, a, b, c []float64)
}

func (f *Formula) newMachine(width int) *machine {
	m := &machine{f, width, make([]float64, width*len(f.steps)), make([]func(out, a, b, c []float64), len(f.steps))}
	for i, s := range f.steps {
		m.kernels[i] = operations[s.op].run
	}
	return m
}

// run evaluates at len(out) points. An axis outside the mask "varying" has one
// coordinate for them all. Steps that depend on no changed axis keep their values.
func (m *machine) run(out []float64, coordinates [][]float64, varying, changed uint8) {
	register := func(i int) []float64 { return m.registers[i*m.width:][:len(out)] }
	for i, s := range m.steps {
		if s.axes&changed == 0 && changed != everyStep {
			continue
		}
		all := register(i)
		distinct := all
		if s.axes&varying == 0 {
			distinct = all[:1]
		}
		switch {
		case m.kernels[i] != nil:
			m.kernels[i](distinct, register(s.operands[0]), register(s.operands[1]), register(s.operands[2]))
		case s.axes != 0:
			copy(distinct, coordinates[s.bits])
		default:
			distinct[0] = math.Float64frombits(s.bits)
		}
		for n := len(distinct); n < len(all); n *= 2 {
			copy(all[n:], all[:n])
		}
	}
	copy(out, register(m.result))
}

// At evaluates at one point.
func (f *Formula) At(point []float64) float64 {
	var coordinates [grid.MaxDims][]float64
	for a := range point {
		coordinates[a] = point[a:]
	}
	var out [1]float64
	f.newMachine(1).run(out[:], coordinates[:], 0, everyStep)
	return out[0]
}

// AtPoints sets out[i] to the value at (points[0][i], points[1][i], …).
func (f *Formula) AtPoints(out []float64, points [][]float64) {
	m, coordinates := f.newMachine(tileWidth), make([][]float64, len(points))
	for lo := 0; lo < len(out); lo += tileWidth {
		for a := range points {
			coordinates[a] = points[a][lo:]
		}
		m.run(out[lo:min(lo+tileWidth, len(out))], coordinates, everyStep, everyStep)
	}
}

// OnGrid fills out with the values at the nodes, in row-major order.
func (f *Formula) OnGrid(ctx context.Context, out []float64, axes [][]float64, threads int) error {
	last := len(axes) - 1
	length := len(axes[last])
	rows, across := len(out)/length, (length+tileWidth-1)/tileWidth
	tiles := (rows + tileRows - 1) / tileRows * across
	machines := make([]*machine, max(threads, 1))
	// Long runs of tiles keep two threads from faulting in the same huge page.
	parallel.For(threads, tiles, 64, func(worker, lo, hi int) {
		if machines[worker] == nil {
			machines[worker] = f.newMachine(tileWidth)
		}
		coordinates := make([][]float64, len(axes))
		for tile := lo; tile < hi && ctx.Err() == nil; tile++ {
			top, left := tile/across*tileRows, tile%across*tileWidth
			coordinates[last] = axes[last][left:min(left+tileWidth, length)]
			changed := uint8(everyStep)
			for row := top; row < min(top+tileRows, rows); row++ {
				for a, rest := last-1, row; a >= 0; a, rest = a-1, rest/len(axes[a]) {
					coordinates[a] = axes[a][rest%len(axes[a]):]
				}
				machines[worker].run(out[row*length+left:][:len(coordinates[last])], coordinates, 1<<last, changed)
				changed = 1<<last - 1
			}
		}
	})
	return ctx.Err()
}

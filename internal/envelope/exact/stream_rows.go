package exact

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/parallel"
)

// storedRun is consecutive vertices of a row's hull, each as two numbers: its column and its value.
// In the scratch file, those of row i start at position 2·i·columns.
type storedRun []float64

func (r storedRun) len() int                   { return len(r) / 2 }
func (r storedRun) column(k int) int           { return int(r[2*k]) }
func (r storedRun) value(k int) float64        { return r[2*k+1] }
func (r storedRun) slice(lo, hi int) storedRun { return r[2*lo : 2*hi] }

// place returns the first vertex whose next edge is as steep as slope, or else the last one.
func (r storedRun) place(y []float64, slope float64, guess int) int {
	return gallop(r.len()-1, guess, func(k int) bool {
		return predicate.SegmentSteeper(y[r.column(k)], r.value(k), y[r.column(k+1)], r.value(k+1), slope) >= 0
	})
}

// readRun fills run with vertices of row i, from the given one on.
func (s *stream) readRun(run storedRun, i, first int) {
	s.fail(s.Vertices.Read(run, 2*(i*s.f.columns+first)))
}

// hullRows stores the vertices of every row's hull, and samples the slopes of their edges.
func (s *stream) hullRows() error {
	n, m := s.f.rows, s.f.columns
	s.counts, s.ends = make([]int32, n), make([]vertex, n)
	sizes := make([]float64, n)
	columns, runs := make([][]int32, s.team.Size()), make([]storedRun, s.team.Size())
	for worker := range columns {
		columns[worker], runs[worker] = make([]int32, m), make(storedRun, 2*m)
	}
	for band := range s.bands() {
		window, lo, hi := s.loadBand(band)
		s.team.Run(hi-lo, rowGrain/m, parallel.Func(func(worker, from, to int) {
			for i := lo + from; i < lo+to && s.failure() == nil; i++ {
				vertices, ok := window.hullRow(i, columns[worker])
				if !ok {
					s.fail(backend.ErrBadValue)
				}
				if len(vertices) > 0 {
					sizes[i] = window.sizeOfRow(i, vertices)
					s.storeRow(window, i, vertices, runs[worker])
				}
			}
		}))
		if err := s.advance(0, band+1, s.bands()); err != nil {
			return err
		}
	}
	for i, count := range s.counts {
		if count > 0 {
			s.ends[len(s.filled)] = s.ends[i]
			s.filled = append(s.filled, i)
		}
	}
	if len(s.filled) == 0 {
		return grid.ErrAllOutside
	}
	s.ends = s.ends[:len(s.filled)]
	s.layout.setNoise(slices.Max(sizes))
	return nil
}

func (s *stream) storeRow(window *surface, i int, columns []int32, run storedRun) {
	row := window.f[window.node(i, 0):]
	run = run.slice(0, len(columns))
	for k, j := range columns {
		run[2*k], run[2*k+1] = float64(j), row[j]
	}
	s.counts[i], s.ends[i] = int32(len(columns)), window.vertex(i, int(columns[len(columns)-1]))

	spacing, y := max(s.stripSize/samplesPerStrip, 1), window.y.At
	first := int(rand.NewPCG(uint64(i), 1).Uint64() % uint64(spacing))
	for k := first; k < len(columns)-1; k += spacing {
		slope := (run.value(k+1) - run.value(k)) / (y[columns[k+1]] - y[columns[k]])
		if math.Abs(slope) <= math.MaxFloat64 {
			s.mu.Lock()
			s.sample = append(s.sample, slope)
			s.mu.Unlock()
		}
	}
	s.fail(s.Vertices.Write(run, 2*i*s.f.columns))
}

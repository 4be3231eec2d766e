package runner

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/cache"
	"example.org/fenchel/internal/grid"
)

// record is the measurement of one device with one driver, as the cache holds it.
type record struct {
	Device, Driver string
	Measured       time.Time
	Rates          rates
}

// recordLife is how long a record is trusted. One that keeps its card
// unused would otherwise never meet the faster driver that replaced it.
const recordLife = 30 * 24 * time.Hour

func loadRecord(entry cache.Entry) *record {
	var r record
	if entry.Name == "" || json.Unmarshal(entry.Read(), &r) != nil || time.Since(r.Measured) > recordLife {
		return nil
	}
	return &r
}

func (r *record) store(entry cache.Entry) {
	if data, err := json.Marshal(r); err == nil && entry.Name != "" {
		entry.Write(data)
	}
}

func (r *record) describes(info backend.Info) bool {
	return r != nil && r.Device == info.Device && r.Driver == info.Driver
}

// The sides of the grids on which rates are measured. Each takes a CPU core some hundredths of a second.
const measuredPassSide, measuredSolveSide = 2048, 512

// measureRates times small jobs through the contract, so that it is the same for every backend. It leaves StartUp 0.
func measureRates(ctx context.Context, b backend.Backend, passSide, solveSide int) (r rates, err error) {
	if err := r.measurePasses(ctx, b, passSide); err != nil {
		return r, err
	}
	err = r.measureSteps(ctx, b, solveSide)
	return r, err
}

// secondRun times the second of two runs, since the first compiles and touches fresh memory.
func secondRun(run func() error) (seconds float64, err error) {
	if err := run(); err != nil {
		return 0, err
	}
	start := time.Now()
	err = run()
	return time.Since(start).Seconds(), err
}

// ripples is a bowl with ripples on it, of which about half the nodes are on the hulls of their lines.
func ripples(side int) (axis, values []float64) {
	axis = grid.Linspace(-1, 1, side)
	profile := make([]float64, side)
	for i, x := range axis {
		profile[i] = x*x + math.Cos(9*x)/20
	}
	values = make([]float64, 0, side*side)
	for _, across := range profile {
		for _, along := range profile {
			values = append(values, across+along)
		}
	}
	return axis, values
}

func (r *rates) measurePasses(ctx context.Context, b backend.Backend, side int) error {
	axis, values := ripples(side)
	src, err := b.Alloc(len(values))
	if err != nil {
		return err
	}
	defer src.Release()
	dst, err := b.Alloc(len(values))
	if err != nil {
		return err
	}
	defer dst.Release()

	moving, moveErr := secondRun(func() error { return errors.Join(b.Upload(src, values), b.Download(values, src)) })
	// passes transforms so many lines along each axis, and waits for the result.
	passes := func(lines int) error {
		rows := backend.Lines{Outer: lines, Inner: 1, X: axis}
		columns := backend.Lines{Outer: 1, Inner: lines, X: axis}
		return errors.Join(
			b.Pass(ctx, &backend.Pass{Lines: rows, Slopes: axis, Src: src, Dst: dst}),
			b.Pass(ctx, &backend.Pass{Lines: columns, Slopes: axis, Src: src, Dst: dst}),
			b.Download(values[:1], dst))
	}
	passing, passErr := secondRun(func() error { return passes(side) })
	latency, latencyErr := secondRun(func() error { return passes(1) })
	r.Latency, r.Pass = latency, passing/float64(2*len(values))
	if b.Info().Kind == backend.GPU { // the CPU works in the caller's arrays
		r.Move = moving / float64(2*len(values))
	}
	return errors.Join(moveErr, passErr, latencyErr)
}

// measureSteps times the start of a fit that is convex along rows and columns.
func (r *rates) measureSteps(ctx context.Context, b backend.Backend, side int) error {
	const steps = 5
	_, values := ripples(side)
	p := &backend.SplitProblem{N: len(values)}
	for _, value := range values {
		p.Diagonal, p.Linear = append(p.Diagonal, 1), append(p.Linear, -value)
	}
	for _, stride := range []int{1, side} {
		lattice, offsets := backend.Lattice{Stride: stride}, backend.Offsets{0}
		for line := range side {
			lattice.First = append(lattice.First, int32(line*side/stride))
			offsets = append(offsets, int32((line+1)*side))
		}
		p.Blocks = append(p.Blocks, backend.Block{Map: lattice, Prox: backend.Convex{Offsets: offsets}})
	}
	solve, err := b.Split(p, values)
	if err != nil {
		return err
	}
	defer solve.Release()
	batch := backend.Batch{Pull: make([]float64, steps), Restart: []float64{1, 1}}
	seconds, err := secondRun(func() error {
		_, err := solve.Iterate(ctx, batch)
		batch.Restart = nil
		return err
	})
	r.Step = seconds / float64(steps*len(p.Blocks)*len(values))
	return err
}

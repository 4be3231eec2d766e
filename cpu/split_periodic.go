package cpu

import (
	"fmt"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/project/periodic"
)

// periodicLines projects closed loops, each from its previous knots.
type periodicLines struct {
	offsets backend.Offsets
	tables  map[int]periodic.Table // by length
	smooth  []uint8
	workers []periodicWorker
}

type periodicWorker struct {
	periodic.Projector
	_ [64]byte // keeps workers off each other's cache lines
}

func (d *device) newPeriodicLines(lines backend.Periodic) (lineProjector, error) {
	p := &periodicLines{
		offsets: lines.Offsets, tables: map[int]periodic.Table{},
		smooth: make([]uint8, lines.Total()), workers: make([]periodicWorker, d.team.Size()),
	}
	for line := range lines.Count() {
		if n := lines.Len(line); n < periodic.MinLength {
			return nil, fmt.Errorf("loop %d has %d samples, and needs %d", line, n, periodic.MinLength)
		} else if p.tables[n] == nil {
			p.tables[n] = periodic.NewTable(n)
		}
	}
	return p, nil
}

func (p *periodicLines) project(worker, line int, y, v []float64) {
	p.workers[worker].Project(p.tables[len(v)], y, v, p.smooth[p.offsets[line]:p.offsets[line+1]])
}

package gpu

import (
	"cmp"
	"time"

	"example.org/fenchel/internal/backend"
)

// meter keeps the accounts of Measure.
type meter struct {
	on      bool
	timing  bool // inside timed
	usage   backend.Usage
	pass    backend.PassCounts // of the sweep under way
	pending []interval
}

// interval is a pair of timer queries, and the total that their difference goes to.
type interval struct {
	start, end uint32
	total      *time.Duration
}

func (d *device) Measure(work func() error) (backend.Usage, error) {
	if err := d.do(func() error { d.meter = meter{on: true}; return nil }); err != nil {
		return backend.Usage{}, err
	}
	failure := work()
	var usage backend.Usage
	err := d.do(func() error {
		d.finish()
		d.collectTimes()
		usage, d.meter = d.meter.usage, meter{}
		return nil
	})
	return usage, cmp.Or(failure, err)
}

// timed adds the device's time for some commands to total. The outermost call counts.
func (d *device) timed(total *time.Duration, commands func()) {
	if !d.meter.on || d.meter.timing {
		commands()
		return
	}
	start := d.gl.Timestamp()
	d.meter.timing = true
	commands()
	d.meter.timing = false
	d.meter.pending = append(d.meter.pending, interval{start, d.gl.Timestamp(), total})
	if len(d.meter.pending) >= 4096 {
		d.collectTimes()
	}
}

func (d *device) collectTimes() {
	d.await(d.submit())
	for _, in := range d.meter.pending {
		if d.err != nil {
			break
		}
		*in.total += time.Duration(d.gl.Nanoseconds(in.end) - d.gl.Nanoseconds(in.start))
	}
	d.meter.pending = d.meter.pending[:0]
}

func (m *meter) countDispatch(invocations int) {
	m.usage.Dispatches++
	if !m.timing { // a dispatch inside a timed transfer is not the pass's
		m.pass.Dispatches++
		m.pass.Invocations = max(m.pass.Invocations, invocations)
	}
}

// countWork notes a kernel's traffic and the bound on its loop turns.
func (m *meter) countWork(bytes, turns int) {
	if !m.timing {
		m.pass.Bytes += int64(bytes)
		m.pass.LongestInvocation = max(m.pass.LongestInvocation, turns)
	}
}

func (m *meter) endPass() {
	if m.on {
		m.usage.Passes = append(m.usage.Passes, m.pass)
	}
}

package gpu

import (
	"fmt"
	"time"

	"example.org/fenchel/gpu/internal/gl"
)

const (
	// pollInterval is how often a wait looks whether it was cancelled.
	pollInterval = 10 * time.Millisecond
	// A device that finishes no submission in this time is lost. A submission is sized for a
	// twentieth of a second. A software renderer shares the processor, and may be starved for long.
	hardwarePatience, softwarePatience = 20 * time.Second, 10 * time.Minute
	// mostSubmissions bounds how far the host runs ahead, and so the work that outlasts a cancellation.
	mostSubmissions = 8
)

// queue tracks the batches of commands that the device has been given, by a fence after each.
type queue struct {
	fences   []gl.Fence // of the submissions not known to be done, oldest first
	done     int        // submissions before those
	steps    int        // of the kernels since the last submission
	patience time.Duration
}

// submit hands the commands so far to the device, and returns a ticket for await.
func (d *device) submit() (ticket int) {
	q := &d.queue
	if d.err != nil {
		return 0
	}
	q.fences, q.steps = append(q.fences, d.gl.Fence()), 0
	d.gl.Flush()
	ticket = q.done + len(q.fences)
	d.await(ticket - mostSubmissions)
	return ticket
}

// await returns when a submission is done, the call is cancelled, or the device is lost. It counts
// its polls and does not read the clock, so the time for which a process is suspended does not count.
func (d *device) await(ticket int) {
	q, waited := &d.queue, time.Duration(0)
	for q.done < ticket && d.err == nil {
		status := d.gl.Wait(q.fences[0], pollInterval)
		waited += pollInterval
		switch {
		case status == gl.Done:
			d.gl.DeleteFence(q.fences[0])
			q.fences, q.done, waited = q.fences[1:], q.done+1, 0
		case status == gl.Failed:
			d.lose("a wait for the device failed")
		case d.ctx.Err() != nil:
			d.fail(d.ctx.Err())
		case waited >= q.patience:
			d.hung = true
			d.lose(fmt.Sprintf("no work finished for %v", q.patience))
		}
	}
}

// readout is a range of a buffer, and the host memory that it goes to.
type readout struct {
	data []byte
	src  view
}

func readoutOf[T float64 | float32 | int32](host []T, src viewer) readout {
	return readout{bytesOf(host), src.view()}
}

// readBack is the one blocking read. It waits for all kernels, fetches the parts, and fails unless
// every invocation ran to its end and the waiting spot checks agree.
//
// Everything comes through one staging buffer: NVIDIA's driver may move a buffer that the host reads to host memory.
func (d *device) readBack(parts ...readout) {
	counters := make([]int32, 2)
	spots := d.spots
	d.spots = nil
	for _, part := range parts {
		d.meter.usage.Downloaded += int64(len(part.data))
	}
	parts = append(parts, readoutOf(counters, d.marks.buffer))
	for _, spot := range spots {
		defer spot.samples.Release()
		parts = append(parts, readout{spot.data, spot.samples.view()})
	}
	size := 0
	for _, part := range parts {
		d.usable(part.src, len(part.data)/part.src.buffer.element.bytes())
		size += len(part.data)
	}
	staged := d.stage(&d.staging.small, gl.StreamRead, int32s, size/int32s.bytes())
	if d.err != nil {
		return
	}
	d.timed(&d.meter.usage.Transfer, func() {
		at := 0
		for _, part := range parts {
			if offset, _ := part.src.span(); len(part.data) > 0 {
				d.gl.Copy(staged.id, at, part.src.buffer.id, offset, len(part.data))
			}
			at += len(part.data)
		}
	})
	d.meter.usage.Reads++
	d.await(d.submit())
	d.mapped(staged, staged.length, gl.MapRead, func(data []byte) {
		for _, part := range parts {
			data = data[copy(part.data, data):]
		}
	})
	d.checkErrors()
	d.checkMarks(uint32(counters[0]), uint32(counters[1]))
	for _, spot := range spots {
		d.checkSpot(spot.verify)
	}
}

// finish is readBack for its checks alone, if anything has run since the last one.
func (d *device) finish() {
	if d.marks.unchecked || len(d.spots) > 0 {
		d.readBack()
	}
}

// marks is the host's side of the counters in epilogue.glsl.
type marks struct {
	buffer    *buffer
	groups    uint32 // dispatched so far, modulo 2³²
	unchecked bool
}

func (d *device) startMarks() {
	const words = 4
	d.marks.buffer = d.alloc(int32s, words)
	d.fill(d.marks.buffer, 0)
	if d.err == nil {
		d.gl.BindRange(gl.AtomicCounterBuffer, 0, d.marks.buffer.id, 0, 4*words)
	}
}

func (d *device) checkMarks(groupsFinished, invocationsCutShort uint32) {
	switch {
	case d.err != nil:
	case invocationsCutShort != 0:
		d.lose(fmt.Sprintf("the driver cut short the loops of %d invocations", invocationsCutShort))
	case groupsFinished != d.marks.groups:
		d.lose(fmt.Sprintf("%d work groups did not finish", d.marks.groups-groupsFinished))
	default:
		d.marks.unchecked = false
	}
}

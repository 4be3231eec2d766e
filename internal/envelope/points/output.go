package points

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"example.org/fenchel/internal/sys/memory"
)

// answer is the envelope at one place, in the frame's units.
type answer struct {
	outside bool
	value   float64
	// rounding is the most by which a point at this place can exceed value and still touch the envelope.
	rounding float64
	slope    []float64
	// The place splits into these points, with positive weights.
	ids     []int32
	weights []float64
}

func newAnswer(width int) answer {
	numbers := make([]float64, 2*width)
	return answer{slope: numbers[:width-1], weights: numbers[width:width], ids: make([]int32, 0, width)}
}

func (a *answer) clear() { a.outside, a.ids, a.weights = false, a.ids[:0], a.weights[:0] }

// add inserts a part, keeping the heaviest first.
func (a *answer) add(id int32, weight float64) {
	a.ids, a.weights = append(a.ids, id), append(a.weights, weight)
	k := len(a.ids) - 1
	for ; k > 0 && a.weights[k-1] < weight; k-- {
		a.ids[k], a.weights[k] = a.ids[k-1], a.weights[k-1]
	}
	a.ids[k], a.weights[k] = id, weight
}

// mix sets the value from the parts, and returns Σ weight·|height|, the size of the numbers that went into it.
func (a *answer) mix(c cloud) (size float64) {
	a.value = 0
	for k, id := range a.ids {
		term := a.weights[k] * c.height(id)
		a.value += term
		size += math.Abs(term)
	}
	return size
}

// output is a Result being filled. Threads may write to different rows at once.
type output struct {
	Result
	Options
	hull  *Hull
	done  atomic.Int64
	steep []bool // for each point of the cloud, if Ragged is wanted
}

func (h *Hull) newOutput(n int, o Options) *output {
	out := &output{Options: o, hull: h}
	out.Threads = cmp.Or(o.Threads, h.threads)
	out.Values = memory.Of[float64](n)
	if o.Gradient {
		out.Result.Gradient = make([]float64, n*len(h.axes))
	}
	if o.Parts {
		out.Width = h.width
		out.Rows, out.Weights = slices.Repeat([]int32{-1}, n*h.width), make([]float64, n*h.width)
	}
	return out
}

// advance counts finished places. Worker 0 is the calling goroutine.
func (o *output) advance(worker, places int) {
	done := o.done.Add(int64(places))
	if worker == 0 && o.Progress != nil {
		o.Progress(int(done), len(o.Values))
	}
}

// storeOwn records the answer at a point of the cloud, and reports whether the point is in contact.
func (o *output) storeOwn(id int32, a *answer) bool {
	if o.hull.height(id)-a.value > a.rounding && !slices.Contains(a.ids, id) {
		o.store(o.hull.rows[id], a)
		o.Contact[o.hull.rows[id]] = false
		o.markSteep(id, a.value, a.slope)
		return false
	}
	o.storeContact(id, a.slope)
	return true
}

func (o *output) storeContact(id int32, slope []float64) {
	row := o.hull.rows[id]
	o.storeSlope(row, slope)
	o.markSteep(id, o.hull.height(id), slope)
	if o.Parts {
		o.Rows[int(row)*o.Width], o.Weights[int(row)*o.Width] = row, 1
	}
}

func (o *output) store(row int32, a *answer) {
	h := o.hull
	if a.outside {
		o.Values[row] = math.Inf(1)
		for k := 0; o.Options.Gradient && k < len(h.axes); k++ {
			o.Result.Gradient[int(row)*len(h.axes)+k] = math.NaN()
		}
		return
	}
	o.Values[row] = h.heights.leave(a.value)
	o.storeSlope(row, a.slope)
	for k := 0; o.Parts && k < len(a.ids); k++ {
		o.Rows[int(row)*o.Width+k], o.Weights[int(row)*o.Width+k] = h.rows[a.ids[k]], a.weights[k]
	}
}

func (o *output) storeSlope(row int32, slope []float64) {
	if !o.Options.Gradient {
		return
	}
	h := o.hull
	for k, axis := range h.kept {
		o.Result.Gradient[int(row)*len(h.axes)+axis] = slope[k]*h.axes[axis].scale/h.heights.scale + 0
	}
}

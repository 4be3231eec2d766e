package along

import (
	"math"
	"slices"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/parallel"
)

// Tangent is an edge of a line's hull that passes over nodes out of contact.
type Tangent struct {
	// Line is the line's number in the whole array.
	Line int
	// Nodes are the indices of the edge's ends, the lesser coordinate first, and F the values there.
	Nodes [2]int
	F     [2]float64
	// MaxGap is the largest finite gap between them, or 0, and Deepest is its index.
	MaxGap  float64
	Deepest int
}

// lineReader finds the contact nodes and the tangents of one line at a time.
type lineReader struct {
	EnvelopeOptions
	x, f, envelope []float64
	contact        []bool
	// rounding is relative to the terms of an edge, and 0 if the caller has set a threshold.
	rounding float64
	found    []Tangent
}

// edgeRounding bounds the float64 error of a hull's edge, relative to its terms.
const edgeRounding = 0x1p-48

// findTangents fills out.Contact unless it is nil, and returns the tangents if the options ask for them.
// slack is the gap that a device with fewer digits may leave anywhere.
func findTangents(b *Block, out Outputs, o EnvelopeOptions, slack float64) []Tangent {
	rounding := edgeRounding
	if o.Threshold == 0 {
		o.Threshold = slack
	} else {
		o.Threshold, rounding = max(o.Threshold, slack), 0
	}
	n, grain := len(b.X), b.grain()
	chunks := make([][]Tangent, (b.Count()+grain-1)/grain)
	parallel.For(b.Threads, b.Count(), grain, func(_, lo, hi int) {
		r := lineReader{
			EnvelopeOptions: o, x: b.X, rounding: rounding,
			f: make([]float64, n), envelope: make([]float64, n), contact: make([]bool, n),
		}
		for k := lo; k < hi; k++ {
			b.Gather(r.f, b.Values, k)
			b.Gather(r.envelope, out.Envelope, k)
			r.markContact()
			if o.Tangents {
				r.addTangents(b.Number(k))
			}
			for i, start := 0, b.Start(k, n); out.Contact != nil && i < n; i++ {
				out.Contact[start+i*b.Inner] = r.contact[i]
			}
		}
		chunks[lo/grain] = r.found
	})
	return slices.Concat(chunks...)
}

// gap is +Inf or NaN at a skipped node.
func (r *lineReader) gap(i int) float64 { return math.Abs(r.f[i] - r.envelope[i]) }

// markContact marks the nodes within the threshold, which include the hull's vertices. Between two of those, it adds
// the nodes that lie on the edge but for rounding. That is judged edge by edge, so a huge value hides nothing afar.
func (r *lineReader) markContact() {
	reach := max(math.Abs(r.x[0]), math.Abs(r.x[len(r.x)-1]))
	previous := -1
	for next := range r.f {
		r.contact[next] = r.gap(next) <= r.Threshold
		if !r.contact[next] {
			continue
		}
		if previous >= 0 && next > previous+1 {
			slope := (r.f[next] - r.f[previous]) / (r.x[next] - r.x[previous])
			tolerance := r.rounding * (max(math.Abs(r.f[previous]), math.Abs(r.f[next])) + math.Abs(slope)*reach)
			for i := previous + 1; i < next; i++ {
				r.contact[i] = r.gap(i) <= tolerance
			}
		}
		previous = next
	}
}

// addTangents joins successive contact nodes that have anything but bad bands between them.
func (r *lineReader) addTangents(line int) {
	first := len(r.found)
	open := Tangent{Line: line, Nodes: [2]int{-1, -1}, Deepest: -1}
	for i, touches := range r.contact {
		switch {
		case touches:
			if open.Nodes[0] >= 0 && open.Deepest >= 0 {
				open.Nodes[1], open.F[1] = i, r.f[i]
				r.found = append(r.found, open)
			}
			open = Tangent{Line: line, Nodes: [2]int{i}, F: [2]float64{r.f[i]}, Deepest: -1}
		case r.Skip != nil && r.Skip[i]:
		case r.f[i] <= math.MaxFloat64 && r.gap(i) > open.MaxGap:
			open.MaxGap, open.Deepest = r.gap(i), i
		case open.Deepest < 0:
			open.Deepest = i
		}
	}
	if added := r.found[first:]; grid.Descending(r.x) {
		slices.Reverse(added)
		for k := range added {
			slices.Reverse(added[k].Nodes[:])
			slices.Reverse(added[k].F[:])
		}
	}
}

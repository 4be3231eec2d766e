package gpu

import (
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
)

// Spot checks compute a few lines of every job again on the CPU. Those of passes are here,
// and those of the solver and the pair scan in spot_solver.go.
const (
	// A pass has one node in spotShare checked, on one to spotLines lines.
	// A long line is thinned, but not below spotNodes.
	spotShare, spotNodes, spotLines = 1 << 15, 4096, 4
	// moreauPoints bounds the results checked on a line of a Moreau envelope, each of which may take a search.
	moreauPoints = 8
	// mostSpots is the number of checks that may wait for a read.
	mostSpots = 64
	// The differences that count as a mismatch, as shares of the largest term.
	doubleTolerance, singleTolerance = 1e-11, 1e-4
)

// spot is a check whose samples are on the device. They come back with the next read, so it adds no wait.
type spot struct {
	samples *buffer
	data    []byte
	verify  func() error
}

// checkSpot gives up the device if a check fails.
func (d *device) checkSpot(verify func() error) {
	if d.err != nil || verify == nil || d.skipSpots {
		return
	}
	if err := verify(); err != nil {
		d.lose(fmt.Sprintf("a spot check against the CPU failed (%v)", err))
	}
}

// sampledLine locates every step-th value of a line.
type sampledLine struct {
	backend.Lines
	line, step int
}

// in is the line's place in an array whose lines have n values.
func (l sampledLine) in(n int) rectangle {
	return rectangle{l.line/l.Inner*n*l.Inner + l.line%l.Inner, groupsFor(n, l.step), 1, l.step * l.Inner}
}

func (l sampledLine) thin(axis []float64) (thinned []float64) {
	for i := 0; i < len(axis); i += l.step {
		thinned = append(thinned, axis[i])
	}
	return thinned
}

// pickLines picks the lines to check, where those and their results have up to n values.
// A line that is too long is thinned, and then only bounds the result.
func (d *device) pickLines(lines backend.Lines, n int) (picked []sampledLine) {
	count := lines.Outer * lines.Inner
	if d.skipSpots || len(lines.X) == 0 {
		return nil
	}
	if len(d.spots) >= mostSpots {
		d.finish()
	}
	nodes, step := count*n/spotShare, 1
	if kept := max(nodes, spotNodes); n > 2*kept {
		step = groupsFor(n, kept)
	}
	for range min(max(nodes/n, 1), spotLines, count) {
		picked = append(picked, sampledLine{lines, d.random.IntN(count), step})
	}
	return picked
}

// sampler gathers rectangles of one column, end to end.
type sampler struct {
	d      *device
	buffer *buffer
	values []float64 // valid once the check is called
	used   int
}

func (d *device) newSampler(size int) *sampler {
	return &sampler{d: d, buffer: d.alloc(d.real, size), values: make([]float64, size)}
}

// take returns where the values will be. It leaves an upload that was put off for the pass to make.
func (s *sampler) take(src *buffer, r rectangle) []float64 {
	if src.state == awaitsUpload {
		values := make([]float64, r.rows)
		for i := range values {
			values[i] = src.host[r.offset+i*r.stride]
		}
		return values
	}
	s.d.timed(&s.d.meter.usage.Transfer, func() { s.d.move(s.buffer, r.packed(s.used), src, r) })
	s.used += r.rows
	return s.values[s.used-r.rows : s.used]
}

// check has verify called after the next read.
func (s *sampler) check(verify func() error) {
	data, narrow := bytesOf(s.values[:s.used]), []float32(nil)
	if s.buffer.element == float32s {
		narrow = make([]float32, s.used)
		data = bytesOf(narrow)
	}
	s.d.spots = append(s.d.spots, spot{s.buffer, data, func() error {
		convert(s.values, narrow)
		return verify()
	}})
	s.buffer = nil
}

// passSpot is one line of a pass, with all that its result depends on.
type passSpot struct {
	sampler                       *sampler
	results                       rectangle
	pass                          backend.Pass // for this line alone
	thinned                       bool
	source, earlier, ceiling, got []float64
}

// sampleInputs precedes a pass, which may overwrite them.
func (p *pass) sampleInputs() {
	n, m := len(p.X), p.OutLen()
	for _, in := range p.d.pickLines(p.Lines, max(n, m)) {
		out := in
		if p.Slopes != nil && n <= 2*spotNodes {
			in.step = 1
		}
		if p.Lambda > 0 {
			out.step = max(out.step, groupsFor(m, moreauPoints))
		}
		s := &passSpot{results: out.in(m), pass: *p.Pass, thinned: in.step > 1}
		s.pass.Lines = backend.Lines{Outer: 1, Inner: 1, X: in.thin(p.X)}
		s.pass.Slopes, s.pass.Argmax, s.pass.Check = out.thin(p.Slopes), nil, true
		s.sampler = p.d.newSampler(len(s.pass.X) + 3*s.results.rows)
		s.source = s.sampler.take(p.src, in.in(n))
		if p.Merge {
			s.earlier = s.sampler.take(p.dst, s.results)
		}
		if p.cap != nil {
			s.ceiling = s.sampler.take(p.cap, s.results)
		}
		p.spots = append(p.spots, s)
	}
}

// sampleResults follows a pass that ended with err.
func (p *pass) sampleResults(err error) {
	for _, s := range p.spots {
		if err == nil && p.d.err == nil {
			s.got = s.sampler.take(p.dst, s.results)
			s.sampler.check(func() error { return s.verify(p.d.spotTolerance()) })
		}
		s.sampler.buffer.Release()
	}
	p.spots = nil
}

func (d *device) spotTolerance() float64 {
	if d.real == float32s {
		return singleTolerance
	}
	return doubleTolerance
}

func (s *passSpot) verify(share float64) error {
	p, want := &s.pass, make([]float64, len(s.got))
	copy(want, s.earlier)
	if len(slices.Compact(slices.Clone(p.X))) < len(p.X) {
		return nil // centring for float32 has put nodes on one coordinate, where the reference has no slope
	}
	if reference.Pass(p, want, s.source, s.ceiling) != nil {
		return nil // NaN is for the pass to report
	}
	tolerance := share*max(largest(s.source), largest(want)) + underflow(share)
	if p.Lambda == 0 {
		tolerance += share * largest(p.Slopes) * largest(p.X)
	} else { // the device rounds the points, which moves a result by its slope
		reach := largest(p.Slopes) + largest(p.X)
		tolerance += share * reach * math.Sqrt(4*max(largest(s.source), largest(want))/p.Lambda)
	}
	// More nodes raise a conjugate, and lower a hull or a Moreau envelope.
	// Where the thinned line has no result, it says nothing.
	mayRise := (p.Slopes != nil && p.Lambda == 0) != p.Negate
	var bare []float64
	if s.thinned {
		alone := *p
		alone.Merge, bare = false, make([]float64, len(want))
		_ = reference.Pass(&alone, bare, s.source, nil)
	}
	for j, got := range s.got {
		if s.thinned && (math.IsInf(bare[j], 1) || mayRise && got > want[j] || !mayRise && got < want[j]) {
			continue
		}
		if got != want[j] && !(math.Abs(got-want[j]) <= tolerance) && !math.IsNaN(want[j]) {
			return fmt.Errorf("a pass gave %v for %v", got, want[j])
		}
	}
	return nil
}

// underflow covers the subnormal numbers that a device may flush to zero, for a tolerance of the given share.
func underflow(share float64) float64 {
	if share == singleTolerance {
		return 1e-30
	}
	return 1e-290
}

// largest is the greatest magnitude of the finite values.
func largest(values []float64) (most float64) {
	for _, value := range values {
		if size := math.Abs(value); size > most && size <= math.MaxFloat64 {
			most = size
		}
	}
	return most
}

// sampleSurvey precedes a survey. The function that it returns checks, after
// the next read, that the result covers the values and slopes of a few lines.
func (d *device) sampleSurvey(src *buffer, lines backend.Lines) (check func(result backend.Survey)) {
	var parts []backend.Survey
	for _, line := range d.pickLines(lines, len(lines.X)) {
		alone := backend.Lines{Outer: 1, Inner: 1, X: line.thin(lines.X)}
		s := d.newSampler(len(alone.X))
		values := s.take(src, line.in(len(lines.X)))
		s.check(func() error {
			part, err := reference.Survey(values, alone)
			if line.step > 1 || d.real == float32s { // the slopes are then not the device's
				part.Lo, part.Hi = math.Inf(1), math.Inf(-1)
			}
			if err == nil {
				parts = append(parts, part)
			}
			return nil
		})
	}
	return func(result backend.Survey) {
		d.checkSpot(func() error {
			if k := slices.IndexFunc(parts, func(part backend.Survey) bool { return !d.covers(result, part) }); k >= 0 {
				return fmt.Errorf("a survey gave %+v, and one line has %+v", result, parts[k])
			}
			return nil
		})
	}
}

func (d *device) covers(whole, part backend.Survey) bool {
	share := d.spotTolerance()
	atMost := func(a, b float64) bool { return a <= b || a-b <= share*math.Abs(b)+underflow(share) }
	return atMost(whole.Lo, part.Lo) && atMost(part.Hi, whole.Hi) &&
		atMost(whole.Min, part.Min) && atMost(part.Max, whole.Max) && (whole.Absent || !part.Absent)
}

package gpu

import (
	"context"
	"errors"
	"math"

	"example.org/fenchel/internal/backend"
)

// Each slope may search the tree, take five steps, and bisect its band.
const conjugateSteps = bandNodes * (2 + deepestTree + 5 + bandBits)

var (
	evaluateConjugate  = newRunKernels("conjugate.comp", conjugateSteps)
	evaluateMaximisers = newRunKernels("conjugate.comp", conjugateSteps, "ARGMAX")
	evaluateHull       = newRunKernels("hull.comp", 2*bandNodes+deepestTree)
)

var errTooLargeForSingle = errors.New("the slopes or coordinates overflow float32; use 64-bit precision")

// pass is a backend.Pass under way.
type pass struct {
	*backend.Pass
	d                     *device
	src, dst, cap, argmax *buffer
	slopesLo, slopesHi    int // the slopes that are on the device
	spots                 []*passSpot
}

func (d *device) Pass(ctx context.Context, request *backend.Pass) error {
	if d.real == float32s && (!fitsSingle(request.X) || !fitsSingle(request.Slopes)) {
		return errTooLargeForSingle
	}
	if lambda := request.Lambda; d.real == float32s && lambda > 0 && !fitsSingle([]float64{max(lambda, 1/lambda)}) {
		return errTooLargeForSingle
	}
	size := request.Outer * request.OutLen() * request.Inner
	if size == 0 {
		return nil
	}
	return d.doUntil(ctx, func() error {
		p := &pass{Pass: request, d: d, src: request.Src.(*buffer), dst: request.Dst.(*buffer)}
		p.cap, _ = request.Cap.(*buffer)
		if p.Argmax != nil {
			p.argmax = d.alloc(int32s, size)
			defer p.argmax.Release()
		}
		kind := "conjugate"
		if p.Slopes == nil {
			kind = "hull"
		}
		d.beginSweep(kind, p.Lines)
		d.work.lambda, d.work.upper = p.Lambda, p.Upper
		defer d.meter.endPass()
		run := p.runTiles
		if len(p.X) > d.tileNodes() {
			run = p.runLongLines
		}
		p.sampleInputs()
		err := run(ctx)
		p.sampleResults(err)
		if err != nil {
			return err
		}
		if p.Last { // the download that follows could not be cancelled
			d.finish()
		}
		if p.Check && d.readFlags()&sawBadValue != 0 {
			return backend.ErrBadValue
		}
		if p.Argmax != nil {
			d.readInts(p.Argmax[:size], p.argmax)
		}
		return nil
	})
}

func (d *device) beginSweep(kind string, lines backend.Lines) {
	d.meter.pass = backend.PassCounts{Kind: kind, Nodes: lines.Outer * len(lines.X) * lines.Inner}
	d.work.lambda, d.work.upper = 0, false
	d.fill(d.reserve(&d.work.flags, int32s, 1), 0)
}

func (d *device) readFlags() int32 {
	flags := make([]int32, 1)
	d.readInts(flags, d.work.flags)
	return flags[0]
}

// sweep builds the hulls of each tile in turn, and calls use with them. A tile of
// src whose upload was put off is sent while the device works on the one before.
func (d *device) sweep(
	ctx context.Context, src *buffer, lines backend.Lines, outLen int, why purpose, use func(tile, hulls),
) error {
	n, x := len(lines.X), d.writeX(lines.X)
	streamed := src.state == awaitsUpload && src.length == lines.Outer*n*lines.Inner
	if streamed {
		src.state = onDevice
	}
	for t := range tiles(lines, max(d.tileNodes()/bandNodes/groupsFor(max(n, outLen), bandNodes), 1)) {
		if ctx.Err() != nil || d.err != nil {
			break
		}
		r := t.part(n, 0, n)
		if streamed {
			d.send(src, r, src.host, r)
		}
		source, why := d.placeOrPack(src, r, &d.work.source, true), why
		if why == forOverwrite && source.view.buffer != src {
			why = forPass // the stand-in is a copy already
		}
		use(t, d.buildHulls(t, n, x, source, why))
		d.submit()
	}
	err := ctx.Err()
	if streamed && (err != nil || d.err != nil) {
		src.state = awaitsUpload
	}
	return err
}

func (p *pass) runTiles(ctx context.Context) error {
	d, m := p.d, p.OutLen()
	delivered := p.Last && len(p.dst.host) == p.Outer*m*p.Inner && m <= d.tileNodes()
	why := forPass
	if p.src == p.dst {
		why = forOverwrite
	}
	err := d.sweep(ctx, p.src, p.Lines, m, why, func(t tile, h hulls) {
		if p.Slopes == nil {
			p.hull(t, h, 0, wholeLine)
		} else {
			p.conjugate(t, h, 0, 0, m)
		}
		if delivered {
			r := t.part(m, 0, m)
			d.fetch(p.dst.host, r, p.dst, r)
		}
	})
	if delivered {
		p.sampleResults(err)
		d.finishFetch()
		if err == nil && d.err == nil {
			p.dst.state = downloaded
		}
	}
	return err
}

// conjugate writes results lo to hi of a tile whose hulls start at node first of their lines.
func (p *pass) conjugate(t tile, h hulls, first, lo, hi int) {
	d, k := p.d, evaluateConjugate
	if p.argmax != nil {
		k = evaluateMaximisers
	}
	for ; lo < hi; lo += d.tileNodes() {
		end := min(hi, lo+d.tileNodes())
		slopes := d.reserve(&d.work.slopes, d.real, end-lo)
		if lo != p.slopesLo || end != p.slopesHi {
			d.write(slopes, p.Slopes[lo:end])
			p.slopesLo, p.slopesHi = lo, end
		}
		d.meter.countWork(0, conjugateSteps-bandNodes*(deepestTree-h.depth))
		curvature := 0.0
		if p.Lambda > 0 {
			curvature = 0.5 / p.Lambda
		}
		p.evaluate(k, t, h, lo, end, uniforms{"firstNode": first, "curvature": curvature}, slopes)
	}
}

// crossing says where the hull of a long line enters and leaves a segment: see hull.comp.
type crossing struct {
	enterAt, leaveAt                               int
	enterValue, enterSlope, leaveValue, leaveSlope float64
}

var wholeLine = crossing{enterAt: -1, leaveAt: math.MaxInt32}

// hull writes the results of a tile whose hulls start at node first of their lines.
func (p *pass) hull(t tile, h hulls, first int, c crossing) {
	p.d.meter.countWork(0, 2*bandNodes+h.depth)
	p.evaluate(evaluateHull, t, h, first, first+h.nodes, uniforms{
		"enterAt": c.enterAt, "enterValue": c.enterValue, "enterSlope": c.enterSlope,
		"leaveAt": c.leaveAt, "leaveValue": c.leaveValue, "leaveSlope": c.leaveSlope,
	}, h.x)
}

// evaluate runs a kernel that includes results.glsl, for results lo to hi.
func (p *pass) evaluate(k runKernels, t tile, h hulls, lo, hi int, values uniforms, slopes view) {
	d, w, r := p.d, &p.d.work, t.part(p.OutLen(), lo, hi)
	result := d.placeOrPack(p.dst, r, &w.result, p.Merge)
	caps, argmax := placement{view: h.x}, placement{view: w.flags.view()} // bound, and never touched
	each := d.real.bytes()
	if p.Merge {
		each += d.real.bytes()
	}
	if p.cap != nil {
		caps, each = d.placeOrPack(p.cap, r, &w.cap, true), each+d.real.bytes()
	}
	if p.argmax != nil {
		argmax, each = d.placeOrPack(p.argmax, r, &w.argmax, false), each+4
	}
	values["negated"], values["merged"], values["capped"] = p.Negate, p.Merge, p.cap != nil
	values["upper"] = p.Upper
	h.dispatchRuns(d, k, result, t.width, hi-lo, values, result.view, caps.view, slopes, argmax.view)
	d.meter.countWork(h.valueBytes()+h.treeBytes()+each*r.size(), 0)
	d.unpack(p.dst, r, result)
	if p.argmax != nil {
		d.unpack(p.argmax, r, argmax)
	}
}

package fenchel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/envelope/exact"
	"example.org/fenchel/internal/envelope/readout"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/internal/sys/memory"
)

// checkExactTiles says why the exact method cannot do this job in tiles, or returns nil.
func (j FileJob) checkExactTiles(shape []int, options EnvelopeOptions) error {
	switch {
	case len(shape) != 2:
		return fmt.Errorf("the exact method runs in tiles only on 2-D grids, and this one is %d-D", len(shape))
	case options.Gradient || options.Hull:
		return errors.New("tiles keep no facets, so they give neither gradients nor the hull")
	case (options.Gap || options.Contact) && !j.writesArchive():
		return errors.New("the gap and the contact set need a .npz file")
	}
	readoutRoom := readoutRowBytes(shape) * float64(min(2*options.readoutHalo()+1, shape[0]))
	if need := tiled.BudgetFor(max(exact.LeastRoom(shape), readoutRoom)); need > float64(j.Budget()) {
		what := "the exact envelope of a " + grid.FormatShape(shape) + " grid in tiles"
		return &memory.LimitError{What: what, Need: need, Limit: j.Budget()}
	}
	return checkExactSize(shape)
}

// exactInTiles computes on the CPU, as the exact method does in memory.
func (e *Engine) exactInTiles(ctx context.Context, job FileJob, options EnvelopeOptions) (*FileResult, error) {
	in, err := job.open()
	if err != nil {
		return nil, err
	}
	defer in.source.Release()
	if err := cmp.Or(options.checkReadouts(), job.checkExactTiles(in.shape, options)); err != nil {
		return nil, err
	}
	t := &exactTiles{openJob: in, options: options}
	t.view = orientationOf(in.axes, options.Upper)
	t.result = &FileResult{Axes: in.axes, Route: InTiles, Method: Exact, Stages: []Stage{{"exact hull", backend.CPU}}}
	report, err := e.runner().RunOnCPU(ctx, func(b backend.Backend, threads int) error {
		t.threads = threads
		return t.run(ctx, b)
	})
	if err != nil {
		return nil, err
	}
	t.result.Report = Report(report)
	return t.result, nil
}

// exactTiles is an exact envelope from file to file.
type exactTiles struct {
	*openJob
	options EnvelopeOptions
	threads int
	// given and envelope are in the caller's orientation.
	given, envelope tiled.Array
	result          *FileResult
}

func (t *exactTiles) run(ctx context.Context, b backend.Backend) error {
	device, err := tiled.NewDevice(b, 1, t.Memory, t.shape[1], t.Scratch) // it only turns a file in Fortran order
	if err != nil {
		return err
	}
	defer device.Close()
	t.given, err = device.RowMajor(ctx, t.source)
	if err != nil {
		return err
	}
	device.DropTile()

	commit := func() error {
		return atomicfile.Write(ctx, t.Output, func(w io.Writer) error {
			return cmp.Or(t.writeArchive(ctx, w), t.source.Unchanged())
		})
	}
	switch {
	case t.writesArchive():
		if err := atomicfile.Check(t.Output); err != nil {
			return err
		}
		t.envelope, err = tiled.NewScratch(t.Scratch, grid.Size(t.shape))
	case t.Output == "" && t.options.Regions:
		t.envelope, err = tiled.NewScratch(t.Scratch, grid.Size(t.shape))
		commit = func() error { return nil }
	default:
		var output *tiled.Output
		output, err = tiled.CreateOutput(t.Output, t.shape)
		t.envelope, commit = output, func() error { return output.Commit(nil) }
	}
	if err != nil {
		return err
	}
	defer t.envelope.Release()

	err = t.hull(ctx)
	if err == nil {
		err = t.findRegions(ctx)
	}
	if err := cmp.Or(t.source.Unchanged(), err); err != nil {
		return err
	}
	return commit()
}

func (t *exactTiles) hull(ctx context.Context) error {
	how := exact.StreamOptions{Threads: t.threads, Room: tiled.Room(t.Memory)}
	how.Progress = passProgress(t.options.Progress)
	for _, scratch := range []*exact.Array{&how.Vertices, &how.Spill} {
		file, err := tiled.NewScratch(t.Scratch, grid.Size(t.shape))
		if err != nil {
			return err
		}
		defer file.Release()
		*scratch = file
	}
	f, out := t.view.onFile(t.given, t.shape), t.view.onFile(t.envelope, t.shape)
	err := exact.Stream(ctx, t.view.axes(t.axes), f, out, how)
	if errors.Is(err, backend.ErrBadValue) {
		return fmt.Errorf("%s: %w", t.Input, cmp.Or(tiled.FirstBadValue(ctx, t.given, t.axes), err))
	}
	return err
}

// readoutHalo is the rows on each side that decide a row's contact: a closing spreads it, and then takes it back.
func (o EnvelopeOptions) readoutHalo() int { return 2 * min(max(o.Closing, 0), grid.MaxAxis) }

// readoutRowBytes holds a row's values, envelope, gap and contact, and their garbage.
func readoutRowBytes(shape []int) float64 { return 32 * float64(shape[1]) }

// rowBand is some whole rows of the function and its envelope. The pair also has their halo.
type rowBand struct {
	pair   readout.Pair
	lo, hi int // where the rows themselves are among the pair's nodes
}

func (t *exactTiles) eachBand(ctx context.Context, visit func(band *rowBand) error) error {
	const bandNodes = 1 << 17
	n, m, halo := t.shape[0], t.shape[1], t.options.readoutHalo()
	most := int(tiled.Room(t.Memory)/readoutRowBytes(t.shape)) - 2*halo
	rows := max(min(max(bandNodes/m, 4*halo), most), 1)
	size := min(rows+2*halo, n) * m
	f, envelope := make([]float64, size), make([]float64, size)
	for row := 0; row < n; row += rows {
		first, end := max(row-halo, 0), min(row+rows+halo, n)
		band := rowBand{lo: (row - first) * m, hi: (min(row+rows, n) - first) * m}
		band.pair = readout.Pair{
			Axes: [][]float64{t.axes[0][first:end], t.axes[1]}, Threads: t.threads,
			F: f[:(end-first)*m], Envelope: envelope[:(end-first)*m],
		}
		err := cmp.Or(ctx.Err(), t.given.Read(band.pair.F, first*m), t.envelope.Read(band.pair.Envelope, first*m))
		if err == nil {
			err = visit(&band)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *exactTiles) contact(band *rowBand) []bool {
	return band.pair.Contact(t.result.Threshold, t.result.Closing)[band.lo:band.hi]
}

// regionBytes is about what a region takes at the peak, as the sweep holds it and as the result does.
const regionBytes = 450

// findRegions also settles the rule for contact.
func (t *exactTiles) findRegions(ctx context.Context) error {
	if t.options.Contact || t.options.Regions {
		t.result.Threshold, t.result.Closing = max(t.options.Threshold, 0), max(t.options.Closing, 0)
	}
	if t.options.readsOut() {
		t.result.Stages = append(t.result.Stages, Stage{"read-outs", backend.CPU})
	}
	if !t.options.Regions {
		return nil
	}
	sweep := readout.NewRegionSweep(t.axes)
	err := t.eachBand(ctx, func(band *rowBand) error {
		sweep.Add(band.pair.F[band.lo:band.hi], band.pair.Envelope[band.lo:band.hi], t.contact(band))
		return nil
	})
	if err != nil {
		return err
	}
	t.result.Regions = (&Grid{Axes: t.axes}).regions(sweep.Regions())
	if bytes := regionBytes * float64(len(t.result.Regions)); bytes > tiled.Room(t.Memory) {
		t.result.Warnings = append(t.result.Warnings, advice.Sprintf("the list of %d regions takes about %s, "+
			"which breaks the bound on memory; %s leaves out the shallow ones",
			len(t.result.Regions), memory.Format(bytes), advice.Named("Threshold")))
	}
	return nil
}

func (t *exactTiles) writeArchive(ctx context.Context, w io.Writer) error {
	byBand := func(part func(band *rowBand) any) format.Pieces {
		return func(emit func(any) error) error {
			return t.eachBand(ctx, func(band *rowBand) error { return emit(part(band)) })
		}
	}
	var extras []format.Field
	if t.options.Gap {
		gap := func(band *rowBand) any { return band.pair.Gap(band.pair.Envelope)[band.lo:band.hi] }
		extras = append(extras, format.Field{Name: "gap", Data: byBand(gap)})
	}
	if t.options.Contact {
		contact := func(band *rowBand) any { return t.contact(band) }
		extras = append(extras, format.Field{Name: "contact", Data: byBand(contact)})
	}
	values := func(band *rowBand) any { return band.pair.Envelope[band.lo:band.hi] }
	return format.WriteArchive(w, t.axes, byBand(values), extras...)
}

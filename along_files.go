package fenchel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/along"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/format/envi"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/sys/memory"
)

// tangentShare is the part of a file job's memory that its tangents may take.
const tangentShare = 4

// EnvelopeAlongFile is [Engine.EnvelopeAlong] from file to file, always in tiles. Either file may be .npy or ENVI,
// whose bad bands are skipped. The output holds one array: Gap or Ratio if one is set, and otherwise the envelopes.
// The result has axes and no arrays.
func (e *Engine) EnvelopeAlongFile(
	ctx context.Context, job FileJob, axis int, options EnvelopeAlongOptions,
) (*EnvelopeAlongResult, error) {
	if options.Gap && options.Ratio || options.Contact || options.Into != nil {
		return nil, errors.New("tiles write one array, to a file: the envelopes, their gap or their ratio")
	}
	source, plan, err := job.openLines(axis, math.Inf(1))
	if err != nil {
		return nil, err
	}
	defer source.release()
	if cube := source.Cube; cube != nil && len(cube.BadBands) > 1 && options.Skip == nil && axis == len(plan.axes)-1 {
		options.Skip = cube.BadBands
	}
	if source.Cube != nil && options.Ratio {
		source.Cube.ScaleFactor = 0
	}
	if err := options.check(plan); err != nil {
		return nil, err
	}
	room := source.Memory / tangentShare
	if options.Tangents {
		source.reserved = room
	}
	result, err := options.run(ctx, e, source, plan, func(out []float64) along.Outputs {
		arrays := along.Outputs{Envelope: out}
		if options.Gap {
			arrays.Gap = out
		} else if options.Ratio {
			arrays.Ratio = out
		}
		return arrays
	}, room)
	if err != nil {
		return nil, err
	}
	return result, source.commit(result.Grid.Axes)
}

// ConjugateAlongFile is [Engine.ConjugateAlong] from file to file, as [Engine.EnvelopeAlongFile] describes.
// It takes neither Argmax nor Into.
func (e *Engine) ConjugateAlongFile(
	ctx context.Context, job FileJob, axis int, options ConjugateOptions,
) (*ConjugateResult, error) {
	if options.Argmax || options.Into != nil {
		return nil, errors.New("a conjugate in tiles writes only its values, to a file, so it gives no maximisers")
	}
	source, plan, err := job.openLines(axis, math.Inf(1))
	if err != nil {
		return nil, err
	}
	defer source.release()
	plan.outLen, err = options.slopeCount(plan)
	if err != nil {
		return nil, err
	}
	source.newAxis = true
	result, err := options.runAlong(ctx, e, source, plan)
	if err != nil {
		return nil, err
	}
	return result, source.commit(result.Grid.Axes)
}

// FitAlongFile is [Engine.FitAlong] from file to file, as [Engine.EnvelopeAlongFile] describes. Weights and bounds
// are single numbers. An ENVI file's bad bands and no-data values are missing, unless NaNOutside is set.
func (e *Engine) FitAlongFile(ctx context.Context, job FileJob, axis int, options FitOptions) (*FitAlongResult, error) {
	if max(len(options.Weights), len(options.Lower), len(options.Upper)) > 1 {
		return nil, errors.New("a fit in tiles takes one weight, and one number for each bound")
	}
	absent := math.NaN()
	if job.NaNOutside {
		absent = math.Inf(1)
	}
	source, plan, err := job.openLines(axis, absent)
	if err != nil {
		return nil, err
	}
	defer source.release()
	source.reserved = along.FitBytes
	result, err := options.runAlong(ctx, e, source, plan)
	if err != nil {
		return nil, err
	}
	return result, source.commit(result.Grid.Axes)
}

// Peek describes Input, a .npy or ENVI file on disk, from its header. The dataset has axes and names, and no values.
func (j FileJob) Peek() (*Dataset, error) {
	source, _, err := j.openLines(0, 0)
	if err != nil {
		return nil, err
	}
	source.release()
	return source.Dataset, nil
}

// AlongRoute says whether the lines of Input are best taken InTiles, by a call such as [Engine.EnvelopeAlongFile],
// or read whole and computed InMemory. Tiles are taken if Memory is set or the grid is large.
func (j FileJob) AlongRoute() (Route, error) {
	in, err := j.Peek()
	if err != nil {
		return "", err
	}
	const arrays = 3 // the input, the result and one more
	bytes := 8 * float64(grid.Size(in.Grid.Shape()))
	if j.callsForTiles(arrays*bytes) || bytes >= leastTiledBytes {
		return InTiles, nil
	}
	return InMemory, nil
}

// leastTiledBytes is the size from which tiles, which touch no fresh memory, outrun reading a grid whole.
const leastTiledBytes = 256 << 20

// linesInFile is a FileJob with its input open.
type linesInFile struct {
	FileJob
	*Dataset   // with no values
	array, out tiled.Array
	// unchanged fails if the input has been written to since it was opened.
	unchanged func() error
	// reserved is the memory that the task needs beside its tiles.
	reserved int64
	// newAxis says that the output has other coordinates along the lines.
	newAxis bool
	// commit moves the output of a finished run into place.
	commit func(axes [][]float64) error
}

// openLines opens the input. An ENVI file's nodes without a value read as absent.
func (j FileJob) openLines(axis int, absent float64) (*linesInFile, linePlan, error) {
	j.Memory, j.Scratch = j.Budget(), cmp.Or(j.Scratch, filepath.Dir(j.Output))
	source := &linesInFile{FileJob: j}
	cube, described, err := format.OpenENVI(j.Input, format.Options{Domain: j.Domain})
	switch {
	case err != nil:
		return nil, linePlan{}, fmt.Errorf("%s: %w", j.Input, err)
	case cube != nil:
		cube.Absent = absent
		source.array, source.unchanged, source.Dataset = cube, cube.Unchanged, publicDataset(described)
	default:
		if _, err := j.Shape(); err != nil {
			return nil, linePlan{}, err
		}
		in, err := j.open()
		if err != nil {
			return nil, linePlan{}, err
		}
		described := &format.Dataset{Axes: in.axes, Names: format.DefaultNames(len(in.axes))}
		described.Description = advice.Sprintf("%s (.npy; %s)", format.DescribeGrid(in.axes, nil), in.source.Type)
		source.array, source.unchanged, source.Dataset = in.source, in.source.Unchanged, publicDataset(described)
	}
	plan, err := newLinePlan(source.Grid.Axes, axis)
	if err != nil {
		source.release()
	}
	return source, plan, err
}

// createOutput starts the output, in the format of its extension.
func (s *linesInFile) createOutput(plan linePlan) (tiled.Array, error) {
	if format.Extension(s.Output) != format.ENVIExtension {
		out, err := tiled.CreateOutput(s.Output, plan.outShape())
		if err != nil {
			return nil, err
		}
		s.commit = func([][]float64) error { return out.Commit(nil) }
		return out, nil
	}
	axes := slices.Clone(plan.axes)
	if s.newAxis {
		axes[plan.axis] = make([]float64, plan.outLen)
	}
	out, err := envi.Create(s.Output, axes, s.Cube)
	if err != nil {
		return nil, err
	}
	s.commit = out.Commit
	return out, nil
}

// release closes the input, and drops the output unless it has been committed.
func (s *linesInFile) release() {
	s.array.Release()
	if s.out != nil {
		s.out.Release()
	}
}

func (s *linesInFile) run(ctx context.Context, e *Engine, plan linePlan, task lineTask) (report Report, err error) {
	s.out, err = s.createOutput(plan)
	if err != nil {
		return Report{}, err
	}
	lines, dst := plan.lines(), plan.outView.onFile(s.out, plan.outShape())
	plan.work = 0 // every tile waits on the disk, so a GPU is used only if required
	report, err = plan.runJob(ctx, e, func(b backend.Backend, threads int) error {
		device, err := tiled.NewDevice(b, threads, s.Memory-s.reserved, max(len(lines.X), plan.outLen), s.Scratch)
		if tight, ok := errors.AsType[*memory.LimitError](err); ok {
			tight.Need, tight.Limit = tight.Need+float64(s.reserved), s.Memory
		}
		if err != nil {
			return err
		}
		defer device.Close()
		given := s.array
		if source, isNPY := given.(*tiled.Source); isNPY {
			given, err = device.RowMajor(ctx, source)
			if err != nil {
				return err
			}
		}
		src := plan.view.onFile(given, s.Grid.Shape())
		return task(b, func(outLen int, visit func(along.Block, []float64) error) error {
			return device.EachPiece(ctx, lines, src, dst, outLen, func(p tiled.Piece) error {
				block := along.Block{
					Lines: p.Lines, Values: p.In, Scratch: true,
					FirstLine: p.FirstLine, ArrayInner: lines.Inner, Threads: threads,
				}
				if outLen > 0 {
					plan.report(p.FirstLine)
				}
				return visit(block, p.Out)
			})
		})
	})
	return report, cmp.Or(s.unchanged(), err)
}

package along

import (
	"context"
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/solve/fit"
	"example.org/fenchel/internal/sys/parallel"
)

// fitBatchNodes is how many nodes are fitted between two reports of progress.
const fitBatchNodes = 1 << 17

// FitBytes bounds the memory of a batch: four arrays of its size here, and as much again in the backend.
const FitBytes = 8 * 8 * fitBatchNodes

// Fitter fits a convex function to each line, block by block.
type Fitter struct {
	Device backend.Backend
	// Data holds the settings, and no values. Its weights and bounds have one value for all nodes or,
	// if there is only one block, one for each node.
	Data fit.Data
	// Monotone says that Solve imposes a trend.
	Monotone bool
	// Solve fits one line whose data have passed Check. It is called from several goroutines.
	Solve func(ctx context.Context, line *fit.Data) (*fit.Result, error)
	// Describe names a node of the whole array.
	Describe func(node int) string
	Progress func(linesDone int)

	Totals
	linesDone int
}

// Totals sums up the fits of many lines.
type Totals struct {
	// Objective is the sum of the lines' objectives, or for LInf the largest.
	Objective float64
	// Iterations is the most that a line took.
	Iterations int
	// EmptyLines have no value of positive weight, and are +Inf throughout.
	EmptyLines int
	// ShortLines stopped short of the tolerance.
	ShortLines int
}

// lineOutcome is one line's share of the totals.
type lineOutcome struct {
	Totals
	err error
}

// Projects reports whether each fit is a plain projection, which the backends compute for many lines at once.
func (f *Fitter) Projects() bool {
	d := &f.Data
	return d.Norm == backend.L2 && !f.Monotone && len(d.Weights)+len(d.Lower)+len(d.Upper) == 0
}

// Fit writes the fits of a block's lines to out.
func (f *Fitter) Fit(ctx context.Context, b Block, out []float64) error {
	fitBatch := f.solveEach
	if f.Projects() {
		fitBatch = newProjection(f, b.X).fit
	}
	batch := max(fitBatchNodes/len(b.X), b.Threads)
	outcomes := make([]lineOutcome, min(batch, b.Count()))
	for first := 0; first < b.Count(); first += batch {
		outcomes = outcomes[:min(batch, b.Count()-first)]
		clear(outcomes)
		if err := fitBatch(ctx, &b, out, first, outcomes); err != nil {
			return err
		}
		for _, outcome := range outcomes { // in order, so that the sum does not depend on the threads
			if outcome.err != nil {
				return outcome.err
			}
			f.add(outcome.Totals)
		}
		f.linesDone += len(outcomes)
		f.Progress(f.linesDone)
	}
	return ctx.Err()
}

func (f *Fitter) add(line Totals) {
	if f.Data.Norm == backend.LInf {
		f.Objective = max(f.Objective, line.Objective)
	} else {
		f.Objective += line.Objective
	}
	f.Iterations = max(f.Iterations, line.Iterations)
	f.EmptyLines += line.EmptyLines
	f.ShortLines += line.ShortLines
}

// solveEach fits the lines from first on, one for each outcome, by the solver for a single line.
func (f *Fitter) solveEach(ctx context.Context, b *Block, out []float64, first int, outcomes []lineOutcome) error {
	parallel.For(b.Threads, len(outcomes), 1, func(_, k, _ int) {
		if ctx.Err() == nil {
			outcomes[k].Totals, outcomes[k].err = f.solveLine(ctx, b, out, first+k)
		}
	})
	return ctx.Err()
}

func (f *Fitter) solveLine(ctx context.Context, b *Block, out []float64, k int) (Totals, error) {
	data := f.Data
	data.Values = make([]float64, len(b.X))
	b.Gather(data.Values, b.Values, k)
	for _, array := range []*[]float64{&data.Weights, &data.Lower, &data.Upper} {
		if whole := *array; len(whole) > 1 {
			*array = make([]float64, len(b.X))
			b.Gather(*array, whole, k)
		}
	}
	if isEmpty(&data) {
		b.scatter(out, slices.Repeat([]float64{math.Inf(1)}, len(b.X)), k)
		return Totals{EmptyLines: 1}, nil
	}
	if err := data.Check(func(i int) string { return f.Describe(b.Node(k, i)) }); err != nil {
		return Totals{}, err
	}
	solved, err := f.Solve(ctx, &data)
	if err != nil {
		return Totals{}, err
	}
	b.scatter(out, solved.Fitted, k)
	totals := Totals{Objective: solved.Objective, Iterations: solved.Iterations}
	if !solved.Converged {
		totals.ShortLines = 1
	}
	return totals, nil
}

// isEmpty reports whether every value is missing, outside the domain or of weight zero.
func isEmpty(data *fit.Data) bool {
	for i, v := range data.Values {
		weightless := len(data.Weights) > 0 && data.Weights[i%len(data.Weights)] == 0
		if v <= math.MaxFloat64 && !weightless {
			return false
		}
	}
	return true
}

// scatter is the inverse of Gather.
func (b *Block) scatter(array, line []float64, k int) {
	start := b.Start(k, len(line))
	for i, v := range line {
		array[start+i*b.Inner] = v
	}
}

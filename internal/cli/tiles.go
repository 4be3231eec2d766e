package cli

import (
	"cmp"
	"errors"
	"runtime/debug"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
	"github.com/spf13/cobra"
)

// Tiles holds the flags that bound a transform's memory, and runs the jobs that go straight from file to file.
type Tiles struct {
	input   *Input
	memory  sizeFlag
	scratch string
	path    string
	shape   []int // of INPUT, if it is a .npy file
}

// AddTiles gives cmd the flags --memory and --scratch.
func AddTiles(cmd *cobra.Command, in *Input) *Tiles {
	t := &Tiles{input: in}
	cmd.Flags().Var(&t.memory, "memory",
		"stay within this much memory, such as 512M, by working from .npy to .npy in tiles "+
			"(default only if the grid does not fit)")
	cmd.Flags().StringVar(&t.scratch, "scratch", "",
		"keep the tiles' scratch files in `FOLDER` (default that of the output)")
	return t
}

// Peek returns the shape of INPUT if it is a .npy file on disk, and otherwise nil. It comes before Run.
func (t *Tiles) Peek(args []string) []int {
	if t.input.CheckArguments(args) != nil || len(args) != 1 {
		return nil
	}
	// The ordinary reader says what is wrong with any other file.
	if shape, err := (fenchel.FileJob{Input: args[0]}).Shape(); err == nil {
		t.path, t.shape = args[0], shape
	}
	return t.shape
}

// FileTask is a command's part in a job from file to file.
type FileTask struct {
	// Obstacle, if not empty, completes "--memory works in tiles, for which …" with a rule that the command's own
	// flags break.
	Obstacle string
	// Exact says that the task is an exact envelope, whose Route judges the output and explains its own refusals.
	Exact   bool
	Route   func(fenchel.FileJob) (fenchel.Route, error)
	Compute func(fenchel.FileJob) (*fenchel.FileResult, error)
	// Describe adds the command's own lines to the report.
	Describe func(*fenchel.FileResult)
}

// Run does the task if the library would map the files or work in tiles, and the other flags allow that.
// Otherwise it returns false, and the command reads INPUT as usual; or it fails, if that would break --memory.
func (t *Tiles) Run(task FileTask) (done bool, err error) {
	job := fenchel.FileJob{
		Input: t.path, Output: t.input.app.Output, Domain: t.input.Domain, NaNOutside: t.input.nan == "outside",
		Memory: int64(t.memory), Scratch: t.scratch, Auto: true,
	}
	route, err := task.Route(job)
	switch {
	case err == nil && route == fenchel.InMemory:
		return false, nil
	case err == nil && t.obstacle(task) == "":
		return true, t.run(task, job, route)
	case t.memory != 0 && err != nil && task.Exact && t.obstacle(task) == "":
		return false, Usagef("with --memory, %w", err)
	case t.memory != 0:
		return false, Usagef("--memory works in tiles, for which %s", cmp.Or(task.Obstacle, t.obstacle(task)))
	}
	return false, nil
}

// obstacle says which rule for a job from file to file the shared flags break, or returns "".
func (t *Tiles) obstacle(task FileTask) string {
	in, a := t.input, t.input.app
	switch {
	case t.shape == nil:
		return "the input must be a whole .npy file of 1 to 4 dimensions"
	case in.Columns != nil || in.Array != "" || (in.layout != "auto" && in.layout != "matrix"):
		return "the input is read as a plain array, without --columns, --array or --layout"
	case task.Exact && !slices.Contains([]string{"", ".npy", ".npz"}, a.OutputExtension()):
		return "the output (-o) must be a .npy or .npz file"
	case !task.Exact && a.OutputExtension() != ".npy":
		return "the output (-o) must be a .npy file"
	case a.Plot != "":
		return "there is no --plot"
	}
	return ""
}

func (t *Tiles) run(task FileTask, job fenchel.FileJob, route fenchel.Route) error {
	budget := job.Budget()
	if route == fenchel.InTiles {
		debug.SetMemoryLimit(budget - budget/8) // so that garbage, too, stays within the budget
	}
	result, err := task.Compute(job)
	if errors.Is(err, format.ErrDomain) {
		return UsageError{err}
	} else if err != nil {
		return err
	}
	report := &t.input.app.Report
	if result.Route == fenchel.InTiles {
		wrote := ""
		if job.Output != "" {
			wrote = "and wrote " + job.Output + ", "
		}
		report.Linef("read %s, a %s grid, %sin tiles within %s",
			job.Input, grid.FormatShape(t.shape), wrote, memory.Format(float64(budget)))
		report.Set("input_shape", t.shape)
		report.Set("tiled", true)
		task.Describe(result)
		return nil
	}
	description := "read " + job.Input + ": " + result.Description
	report.Linef("%s", description)
	report.Set("input", description)
	report.Set("input_shape", t.shape)
	task.Describe(result)
	report.Linef("wrote %s", job.Output)
	return nil
}

package main

import (
	"errors"
	"math"
	"os"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/sys/memory"
	"github.com/spf13/cobra"
)

// tileFlags decide whether a transform runs from file to file in tiles.
type tileFlags struct {
	input   *input
	memory  sizeFlag
	scratch string
	shape   []int // of INPUT, if it is a .npy file
}

func addTileFlags(cmd *cobra.Command, in *input) *tileFlags {
	t := &tileFlags{input: in}
	cmd.Flags().Var(&t.memory, "memory", "stay within this much memory, such as 512M, by working from .npy to .npy in tiles (default only if the grid does not fit)")
	cmd.Flags().StringVar(&t.scratch, "scratch", "", "keep the tiles' scratch files in `FOLDER` (default that of the output)")
	return t
}

// peek returns the shape of INPUT if it is a .npy file on disk, and otherwise nil.
func (t *tileFlags) peek(args []string) []int {
	if t.input.checkArguments(args) != nil || len(args) != 1 {
		return nil
	}
	if info, err := os.Stat(args[0]); err != nil || !info.Mode().IsRegular() {
		return nil // opening a pipe would consume it
	}
	source, err := tiled.OpenSource(args[0])
	if err != nil {
		return nil // the ordinary reader says what is wrong
	}
	source.Release()
	if len(source.Shape) >= 1 && len(source.Shape) <= grid.MaxDims {
		t.shape = source.Shape
	}
	return t.shape
}

// obstacle says why tiles cannot be used, or returns "". own is the command's reason, if any.
func (t *tileFlags) obstacle(own string) string {
	switch a := t.input.app; {
	case own != "":
		return own
	case t.shape == nil:
		return "the input must be a whole .npy file of 1 to 4 dimensions"
	case t.input.columns != nil || t.input.array != "" || (t.input.layout != "auto" && t.input.layout != "matrix"):
		return "the input is read as a plain array, without --columns, --array or --layout"
	case a.outputExtension() != ".npy":
		return "the output (-o) must be a .npy file"
	case a.plot != "":
		return "there is no --plot"
	}
	return ""
}

// limit is the memory that a job in one piece may take.
func (t *tileFlags) limit() float64 {
	if t.memory != 0 {
		return float64(t.memory)
	}
	return 0.9 * float64(memory.Limit())
}

// reorientedBytes is the copy of the input that a descending axis or --upper takes.
func reorientedBytes(shape []int) float64 { return 8 * float64(grid.Size(shape)) }

// wanted reports whether a job that needs so many bytes in one piece runs in tiles.
func (t *tileFlags) wanted(need float64, own string) bool {
	return t.obstacle(own) == "" && (t.memory != 0 || need > t.limit())
}

// refuse is called before a job runs in one piece, and fails if --memory was given.
func (t *tileFlags) refuse(own string) error {
	if t.memory != 0 {
		return usagef("--memory works in tiles, for which %s", t.obstacle(own))
	}
	return nil
}

// run calls the library with the job, and reports on it.
func (t *tileFlags) run(args []string, compute func(fenchel.FileJob) (*fenchel.FileResult, error)) (*fenchel.FileResult, error) {
	a, budget := t.input.app, min(int64(t.memory), memory.Limit())
	if budget == 0 {
		budget = memory.Limit() / 2
	}
	debug.SetMemoryLimit(budget - budget/8)
	result, err := compute(fenchel.FileJob{
		Input: args[0], Output: a.output, Domain: t.input.domain, NaNOutside: t.input.nan == "outside", Memory: budget, Scratch: t.scratch,
	})
	if errors.Is(err, format.ErrDomain) {
		err = usageError{err}
	}
	if err != nil {
		return nil, err
	}
	a.report.linef("read %s, a %s grid, and wrote %s, in tiles within %s", args[0], grid.FormatShape(t.shape), a.output, memory.Format(float64(budget)))
	a.report.set("input_shape", t.shape)
	a.report.set("tiled", true)
	return result, nil
}

// sizeFlag is a number of bytes, such as 512M, 1.5GiB or 2GB. Bare letters are binary, as in Slurm.
type sizeFlag int64

var sizePattern = regexp.MustCompile(`^([0-9.]+(?:E[0-9]+)?) ?(?:([KMGT])(IB|B)?|B?)$`)

func (f *sizeFlag) String() string { return strconv.FormatInt(int64(*f), 10) }
func (f *sizeFlag) Type() string   { return "SIZE" }

func (f *sizeFlag) Set(text string) error {
	if parts := sizePattern.FindStringSubmatch(strings.ToUpper(text)); parts != nil {
		size, err := strconv.ParseFloat(parts[1], 64)
		if base := 1024.0; parts[2] != "" {
			if parts[3] == "B" {
				base = 1000
			}
			size *= math.Pow(base, float64(1+strings.Index("KMGT", parts[2])))
		}
		if err == nil && size >= 1 && size < 1<<62 {
			*f = sizeFlag(size)
			return nil
		}
	}
	return errors.New("write a size such as 512M, 1.5GiB or 2GB")
}

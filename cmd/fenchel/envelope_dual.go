package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/grid"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// dualFlags describe the dual grid of a double transform.
type dualFlags struct {
	flags            *pflag.FlagSet
	kind             string
	shape            cli.Shape
	added            addedSlopesFlag
	fraction, window float64
	steps            int
	shard            shardFlag
}

func addDualFlags(cmd *cobra.Command) *dualFlags {
	d := &dualFlags{flags: cmd.Flags()}
	cli.Choice(cmd, &d.kind, "dual", "how a double transform picks its slopes (default uniform)",
		"", "uniform", "adaptive", "progressive")
	d.flags.Var(&d.shape, "dual-grid", "the number of slopes on each axis (default the input's shape)")
	d.flags.Var(&d.added, "add-slopes", "add slopes to every axis, or to one as in y=0,2; may be repeated")
	d.flags.Float64Var(&d.fraction, "fraction", 0,
		"with --dual adaptive, the `SHARE` of slopes that go near non-convex parts (default 0.2)")
	d.flags.Float64Var(&d.window, "window", 0,
		"with --dual adaptive, how near, as a `SLOPE` (default chosen from the data)")
	d.flags.IntVar(&d.steps, "steps", 0, "with --dual progressive, take the slopes of `N` grid lines (default 15)")
	d.flags.Var(&d.shard, "shard", "use part K of N of the slopes; 'fenchel merge' joins the results")
	return d
}

// given returns the name of a dual-grid flag on the command line, or "".
func (d *dualFlags) given() string {
	names := []string{"dual", "dual-grid", "add-slopes", "fraction", "window", "steps", "shard"}
	if k := slices.IndexFunc(names, d.flags.Changed); k >= 0 {
		return names[k]
	}
	return ""
}

func (d *dualFlags) grid(dims int) (dual fenchel.DualGrid, err error) {
	changed := d.flags.Changed
	switch {
	case (changed("fraction") || changed("window")) && d.kind != "adaptive":
		return dual, cli.Usagef("--fraction and --window go with --dual adaptive")
	case changed("steps") && d.kind != "progressive":
		return dual, cli.Usagef("--steps goes with --dual progressive")
	case changed("dual-grid") && d.kind == "progressive":
		return dual, cli.Usagef("--dual progressive takes its slopes from the data; give it --steps, not --dual-grid")
	case changed("fraction") && !(d.fraction > 0 && d.fraction <= 1):
		return dual, cli.Usagef("--fraction is %g; it must be above 0 and at most 1", d.fraction)
	case changed("window") && !(d.window > 0):
		return dual, cli.Usagef("--window is %g; it must be positive", d.window)
	case changed("steps") && d.steps < 1:
		return dual, cli.Usagef("--steps is %d; it must be at least 1", d.steps)
	}
	dual = fenchel.DualGrid{
		Kind: fenchel.DualKind(d.kind), Fraction: d.fraction, Window: d.window, Steps: d.steps,
		Shard: fenchel.Shard(d.shard),
	}
	for a := 0; changed("add-slopes") && a < grid.MaxDims; a++ {
		if a < dims {
			dual.Extra = append(dual.Extra, slices.Concat(d.added.all, d.added.one[a]))
		} else if d.added.one[a] != nil {
			return dual, cli.Usagef("--add-slopes names axis %s, and the grid is %d-D", grid.AxisName(a), dims)
		}
	}
	dual.Shape, err = d.shape.Expand("dual-grid", dims)
	return dual, err
}

// addedSlopesFlag is S,S,… for every axis, or AXIS=S,S,… for one.
type addedSlopesFlag struct {
	all cli.Numbers
	one [grid.MaxDims]cli.Numbers
}

func (f *addedSlopesFlag) String() string { return "" }
func (f *addedSlopesFlag) Type() string   { return "[AXIS=]S,..." }

func (f *addedSlopesFlag) Set(text string) error {
	for a := range f.one {
		if list, ok := strings.CutPrefix(text, grid.AxisName(a)+"="); ok {
			return f.one[a].Set(list)
		}
	}
	return f.all.Set(text)
}

// shardFlag is K/N.
type shardFlag fenchel.Shard

func (f *shardFlag) Type() string { return "K/N" }

func (f *shardFlag) String() string {
	if f.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", f.Index, f.Count)
}

func (f *shardFlag) Set(text string) error {
	index, count, _ := strings.Cut(text, "/")
	k, errK := strconv.Atoi(index)
	n, errN := strconv.Atoi(count)
	if errK != nil || errN != nil || k < 1 || k > n {
		return errors.New("write K/N with K from 1 to N, such as 3/8")
	}
	*f = shardFlag{Index: k, Count: n}
	return nil
}

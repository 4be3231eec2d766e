package main

import (
	"strings"

	"example.org/fenchel"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// dualFlags describes the dual grid of a double transform.
type dualFlags struct {
	flags *pflag.FlagSet

	kind             string
	shape            shapeFlag
	extra            slopeListsFlag
	fraction, window float64
	steps            int
}

func addDualFlags(cmd *cobra.Command) *dualFlags {
	d := &dualFlags{flags: cmd.Flags()}
	choiceVar(cmd, &d.kind, "dual", "how a double transform chooses its slopes (default uniform)", "", "uniform", "adaptive", "progressive")
	d.flags.Var(&d.shape, "dual-grid", "slopes on each axis (default as many as nodes)")
	d.flags.Var(&d.extra, "add-slopes", "slopes to add; give it once for all axes, or once for each")
	d.flags.Float64Var(&d.fraction, "fraction", 0, "the `SHARE` of adaptive slopes near those that bridge a non-convex stretch (default 0.2)")
	d.flags.Float64Var(&d.window, "window", 0, "the `DISTANCE` that counts as near, for adaptive slopes (default from the data)")
	d.flags.IntVar(&d.steps, "steps", 0, "the `NUMBER` of progressive steps (default 15)")
	return d
}

// given names one of the flags that the command line has, or is empty.
func (d *dualFlags) given() string {
	for _, name := range []string{"dual", "dual-grid", "add-slopes", "fraction", "window", "steps"} {
		if d.flags.Changed(name) {
			return name
		}
	}
	return ""
}

func (d *dualFlags) grid(dims int) (dual fenchel.DualGrid, err error) {
	dual = fenchel.DualGrid{Kind: fenchel.DualKind(d.kind), Fraction: d.fraction, Window: d.window, Steps: d.steps}
	switch changed := d.flags.Changed; {
	case changed("fraction") && !(d.fraction > 0 && d.fraction <= 1):
		return dual, usagef("--fraction is %g; it must be above 0 and at most 1", d.fraction)
	case changed("window") && !(d.window > 0):
		return dual, usagef("--window is %g; it must be positive", d.window)
	case changed("steps") && d.steps < 1:
		return dual, usagef("--steps is %d; it must be at least 1", d.steps)
	case (changed("fraction") || changed("window")) && dual.Kind != fenchel.Adaptive:
		return dual, usagef("--fraction and --window are for --dual adaptive")
	case changed("steps") && dual.Kind != fenchel.Progressive:
		return dual, usagef("--steps is for --dual progressive")
	case changed("dual-grid") && dual.Kind == fenchel.Progressive:
		return dual, usagef("--dual progressive takes its slopes from the data, so it has --steps and no --dual-grid")
	}
	if dual.Shape, err = d.shape.expand("dual-grid", dims); err != nil {
		return dual, err
	}
	dual.Extra, err = onePerAxis(d.extra, "add-slopes", "lists", dims)
	return dual, err
}

// slopeListsFlag is S,S,…, a list for each time that it is given. A list may be empty.
type slopeListsFlag [][]float64

func (f *slopeListsFlag) String() string { return "" }
func (f *slopeListsFlag) Type() string   { return "S,S,..." }

func (f *slopeListsFlag) Set(text string) (err error) {
	var slopes numbersFlag
	if strings.TrimSpace(text) != "" {
		err = slopes.Set(text)
	}
	*f = append(*f, slopes)
	return err
}

package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/files/formula"
	"example.org/fenchel/internal/grid"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// choiceVar adds a flag that takes one of a few words, in any case; the first is the default.
// An empty first word leaves the default to the command.
func choiceVar(cmd *cobra.Command, value *string, name, usage string, words ...string) {
	addChoice(cmd, cmd.Flags(), value, name, usage, words...)
}

func addChoice(cmd *cobra.Command, flags *pflag.FlagSet, value *string, name, usage string, words ...string) {
	if *value = words[0]; words[0] == "" {
		words = words[1:]
	}
	flags.Var(&wordFlag{value, words}, name, usage)
	// This fails only for an unknown flag.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

type wordFlag struct {
	value *string
	words []string
}

func (f *wordFlag) String() string { return *f.value }
func (f *wordFlag) Type() string   { return strings.Join(f.words, "|") }

func (f *wordFlag) Set(text string) error {
	i := slices.IndexFunc(f.words, func(word string) bool { return strings.EqualFold(word, text) })
	if i < 0 {
		return fmt.Errorf("use %s", alternatives(f.words))
	}
	*f.value = f.words[i]
	return nil
}

// parseFinite reads a number, or a constant formula such as -pi/2.
func parseFinite(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		v, err = formula.Constant(text)
	}
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return v, nil
}

// numbersFlag is X,Y,…. Giving the flag again adds to the list.
type numbersFlag []float64

func (f *numbersFlag) String() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint([]float64(*f)), "[]"), " ", ",")
}

func (f *numbersFlag) Type() string { return "X,Y,..." }

func (f *numbersFlag) Set(text string) error {
	for field := range strings.SplitSeq(text, ",") {
		v, err := parseFinite(field)
		if err != nil {
			return err
		}
		*f = append(*f, v)
	}
	return nil
}

// rangesFlag is LO:HI,LO:HI,…, with one range for each axis or one for them all.
type rangesFlag [][2]float64

func (f *rangesFlag) String() string {
	var parts []string
	for _, r := range *f {
		parts = append(parts, fmt.Sprintf("%g:%g", r[0], r[1]))
	}
	return strings.Join(parts, ",")
}

func (f *rangesFlag) Type() string { return "LO:HI,..." }

func (f *rangesFlag) Set(text string) error {
	*f = nil
	for field := range strings.SplitSeq(text, ",") {
		ends := strings.Split(field, ":")
		if len(ends) != 2 {
			return errors.New("write each range as LO:HI, such as -1.5:1.5,0:2")
		}
		var r [2]float64
		for i, end := range ends {
			var err error
			if r[i], err = parseFinite(end); err != nil {
				return err
			}
		}
		*f = append(*f, r)
	}
	return nil
}

// expand returns one range for each of dims axes, or nil if the flag was not given.
func (f *rangesFlag) expand(name string, dims int) ([][2]float64, error) {
	return onePerAxis(*f, name, "ranges", dims)
}

// shapeFlag is NxMx…, the number of nodes on each axis.
type shapeFlag []int

func (f *shapeFlag) String() string { return grid.FormatShape(*f) }
func (f *shapeFlag) Type() string   { return "NxM" }

func (f *shapeFlag) Set(text string) error {
	*f = nil
	for field := range strings.SplitSeq(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x") {
		n, err := strconv.ParseFloat(strings.TrimSpace(field), 64) // so that 1e6 will do
		if err != nil || n < 1 || n != math.Trunc(n) {
			return errors.New("write the number of nodes on each axis, such as 1000x1000")
		}
		if n > grid.MaxAxis {
			return fmt.Errorf("an axis has %.0f nodes, and the limit is %d", n, grid.MaxAxis)
		}
		*f = append(*f, int(n))
	}
	if len(*f) > grid.MaxDims {
		return fmt.Errorf("that is %d dimensions, and the limit is %d", len(*f), grid.MaxDims)
	}
	return nil
}

// expand returns one size for each of dims axes, or nil if the flag was not given.
func (f *shapeFlag) expand(name string, dims int) ([]int, error) {
	return onePerAxis(*f, name, "sizes", dims)
}

func onePerAxis[T any](given []T, name, what string, dims int) ([]T, error) {
	switch len(given) {
	case 0, dims:
		return given, nil
	case 1:
		return slices.Repeat(given, dims), nil
	}
	return nil, usagef("--%s has %d %s, and the grid is %d-D; give one for each axis, or one for all", name, len(given), what, dims)
}

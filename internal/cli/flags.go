package cli

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/files/formula"
	"example.org/fenchel/internal/grid"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Choice adds a flag that takes one of a few words, in any case; the first is the default.
// An empty first word leaves the default to the command.
func Choice(cmd *cobra.Command, value *string, name, usage string, words ...string) {
	AddChoice(cmd, cmd.Flags(), value, name, usage, words...)
}

// AddChoice is Choice for a given set of flags, such as the persistent ones.
func AddChoice(cmd *cobra.Command, flags *pflag.FlagSet, value *string, name, usage string, words ...string) {
	*value = words[0]
	if words[0] == "" {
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
		return fmt.Errorf("use %s", Alternatives(f.words))
	}
	*f.value = f.words[i]
	return nil
}

// ParseFinite reads a number, or a constant formula such as -pi/2.
func ParseFinite(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		v, err = formula.Constant(text)
	}
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return v, nil
}

// Numbers is X,Y,…. Giving the flag again adds to the list.
type Numbers []float64

func (f *Numbers) String() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint([]float64(*f)), "[]"), " ", ",")
}

// Type is the form of the value, as the help shows it.
func (f *Numbers) Type() string { return "X,Y,..." }

// Set parses the text of the flag.
func (f *Numbers) Set(text string) error {
	for field := range strings.SplitSeq(text, ",") {
		v, err := ParseFinite(field)
		if err != nil {
			return err
		}
		*f = append(*f, v)
	}
	return nil
}

// Ranges is LO:HI,LO:HI,…, with one range for each axis or one for them all.
type Ranges [][2]float64

func (f *Ranges) String() string {
	var parts []string
	for _, r := range *f {
		parts = append(parts, fmt.Sprintf("%g:%g", r[0], r[1]))
	}
	return strings.Join(parts, ",")
}

// Type is the form of the value, as the help shows it.
func (f *Ranges) Type() string { return "LO:HI,..." }

// Set parses the text of the flag.
func (f *Ranges) Set(text string) error {
	*f = nil
	for field := range strings.SplitSeq(text, ",") {
		ends := strings.Split(field, ":")
		if len(ends) != 2 {
			return errors.New("write each range as LO:HI, such as -1.5:1.5,0:2")
		}
		var r [2]float64
		for i, end := range ends {
			v, err := ParseFinite(end)
			if err != nil {
				return err
			}
			r[i] = v
		}
		*f = append(*f, r)
	}
	return nil
}

// Expand returns one range for each of dims axes, or nil if the flag was not given.
func (f *Ranges) Expand(name string, dims int) ([][2]float64, error) {
	return OnePerAxis(*f, name, "ranges", dims)
}

// Shape is NxMx…, the number of nodes on each axis.
type Shape []int

func (f *Shape) String() string { return grid.FormatShape(*f) }

// Type is the form of the value, as the help shows it.
func (f *Shape) Type() string { return "NxM" }

// Set parses the text of the flag.
func (f *Shape) Set(text string) error {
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

// Expand returns one size for each of dims axes, or nil if the flag was not given.
func (f *Shape) Expand(name string, dims int) ([]int, error) {
	return OnePerAxis(*f, name, "sizes", dims)
}

// OnePerAxis repeats a single entry of the flag name for each of dims axes. what is the plural of an entry.
func OnePerAxis[T any](given []T, name, what string, dims int) ([]T, error) {
	switch len(given) {
	case 0, dims:
		return given, nil
	case 1:
		return slices.Repeat(given, dims), nil
	}
	return nil, Usagef("--%s has %d %s, and the grid is %d-D; give one for each axis, or one for all",
		name, len(given), what, dims)
}

// Points is X,Y, given once for each point.
type Points []Numbers

func (f *Points) String() string { return "" }

// Type is the form of the value, as the help shows it.
func (f *Points) Type() string { return "X,Y" }

// Set parses the text of the flag.
func (f *Points) Set(text string) error {
	*f = append(*f, nil)
	return (*f)[len(*f)-1].Set(text)
}

// sizeFlag is a number of bytes, such as 512M, 1.5GiB or 2GB. Bare letters are binary, as in Slurm.
type sizeFlag int64

var sizePattern = regexp.MustCompile(`^([0-9.]+(?:E[0-9]+)?) ?(?:([KMGT])(IB|B)?|B?)$`)

func (f *sizeFlag) String() string { return strconv.FormatInt(int64(*f), 10) }
func (f *sizeFlag) Type() string   { return "SIZE" }

func (f *sizeFlag) Set(text string) error {
	if parts := sizePattern.FindStringSubmatch(strings.ToUpper(text)); parts != nil {
		size, err := strconv.ParseFloat(parts[1], 64)
		if parts[2] != "" {
			base := 1024.0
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

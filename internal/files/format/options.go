package format

import (
	"errors"
	"fmt"
	"runtime"

	"example.org/fenchel/internal/advice"
)

// Options has the layout of fenchel.ReadOptions, which documents it.
type Options struct {
	Array     string
	Columns   []string
	Layout    Layout
	Dims      int
	Domain    [][2]float64
	NaN       NaNRule
	Repeats   RepeatRule
	Scattered bool
	Meshes    bool
	Samples   bool
	Extras    bool
	Even      bool
	Decimal   rune
	Encoding  string
	Threads   int
}

// Layout says how a table of numbers holds a grid.
type Layout int

// The layouts, which package fenchel exports and documents.
const (
	LayoutAuto Layout = iota
	LayoutMatrix
	LayoutBordered
	LayoutNodes
)

// NaNRule says what NaN and empty cells mean.
type NaNRule int

// The rules for NaN.
const (
	NaNRefuse NaNRule = iota
	NaNOutside
	NaNMissing
	NaNUnchecked
)

// RepeatRule says what to do with a node that is listed again with another value.
type RepeatRule int

// The rules for repeated nodes.
const (
	RepeatsRefuse RepeatRule = iota
	RepeatsLowest
	RepeatsHighest
)

// The options that messages name.
var (
	optionArray   = advice.Named("Array")
	optionColumns = advice.Named("Columns")
	optionDomain  = advice.Named("Domain")
	optionLayout  = advice.Named("Layout")
	asMatrix      = optionLayout.To("matrix")
	asBordered    = optionLayout.To("bordered")
	asNodes       = optionLayout.To("nodes")
	nanOutside    = advice.Named("NaN").To("outside")
)

// check refuses options that make no sense, and fills in the defaults.
func (o *Options) check() error {
	switch {
	case o.Layout < LayoutAuto || o.Layout > LayoutNodes,
		o.NaN < NaNRefuse || o.NaN > NaNUnchecked,
		o.Repeats < RepeatsRefuse || o.Repeats > RepeatsHighest:
		return errors.New("the layout, or the rule for NaN or for repeats, is not one of the named constants")
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("the decimal mark is a point or a comma, not %q", o.Decimal)
	case o.Dims < 0 || o.Dims > 4:
		return fmt.Errorf("%d dimensions were asked for; 1 to 4 are supported", o.Dims)
	case o.Columns != nil && o.Layout != LayoutAuto && o.Layout != LayoutNodes:
		return advice.Errorf("%s is for a file with one row per node, not for a matrix", optionColumns)
	}
	if len(o.Columns) == 0 {
		o.Columns = nil
	}
	if o.Threads <= 0 || o.Threads > runtime.GOMAXPROCS(0) {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	return nil
}

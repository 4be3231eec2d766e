package format

import (
	"errors"
	"fmt"
	"runtime"

	"example.org/fenchel/internal/advice"
)

// Options is fenchel.ReadOptions, which documents it.
type Options struct {
	Array     string
	Columns   []string
	Layout    int
	Dims      int
	Domain    [][2]float64
	NaN       int
	Repeats   int
	Scattered bool
	Meshes    bool
	Samples   bool
	Extras    bool
	Even      bool
	Decimal   rune
	Encoding  string
	Threads   int
}

// The layouts. These constants and the next are listed here alone; package fenchel gives them types and documents them.
const (
	LayoutAuto = iota
	LayoutMatrix
	LayoutBordered
	LayoutNodes
)

// The rules for NaN.
const (
	NaNRefuse = iota
	NaNOutside
	NaNMissing
	NaNUnchecked
)

// The rules for repeated nodes.
const (
	RepeatsRefuse = iota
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

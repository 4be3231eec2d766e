package fenchel

import "example.org/fenchel/internal/files/format"

// ReadOptions settles what a file leaves open. The zero value reads any file that is not ambiguous.
type ReadOptions struct {
	// Array names an array of a .npz or .mat file, or a worksheet. The default is f, or the only one.
	// In other files with several data sets it is the name of one, or its number from 1.
	Array string
	// Columns picks the coordinate columns and then the value column, each by its name or its number from 1.
	Columns []string
	Layout  Layout
	// Dims, if not zero, is the number of dimensions to expect of a table that could be read in several ways.
	Dims int
	// Domain gives the first and last coordinate of each axis to a file that has none.
	// One range serves all axes; nil means 0, 1, 2, …
	Domain  [][2]float64
	NaN     NaNRule
	Repeats RepeatRule
	// Scattered returns rows as Points unless they fill a grid, or a region of an even
	// one such as a disk, with no repeats left by the rule.
	Scattered bool
	// Meshes returns a mesh file as Points with Triangles. Otherwise its vertices count as the rows of a table.
	Meshes bool
	// Samples lets a table hold a labelled sample, such as a spectrum, in each row or in each column.
	// It is then a 2-D grid for calls such as [Engine.EnvelopeAlong], and Dataset.Samples is set.
	Samples bool
	// Extras keeps the other columns, and the other arrays with an entry per node, as Fields.
	Extras bool
	// Even restores even spacing to axes that lost it to rounding, in two or more
	// dimensions. Otherwise coordinates stay as printed.
	Even bool
	// Decimal is '.' or ',', or 0 to tell from the text.
	Decimal rune
	// Encoding names the code page of text that is not Unicode, such as "windows-1251".
	// It affects only names and labels.
	Encoding string
	// Threads is the number of goroutines to read with; 0 means all cores.
	Threads int
}

// Layout says how a table of numbers holds a grid.
type Layout int

// The layouts. In a matrix, x runs down the rows and y along the columns.
const (
	LayoutAuto     Layout = format.LayoutAuto     // whichever fits; an error if several do
	LayoutMatrix   Layout = format.LayoutMatrix   // values alone
	LayoutBordered Layout = format.LayoutBordered // x in the first column and y in the first row
	LayoutNodes    Layout = format.LayoutNodes    // one row per node: coordinates, the value, and any more columns
)

// NaNRule says what NaN and empty cells mean.
type NaNRule int

// The rules. All but NaNUnchecked refuse −Inf.
const (
	NaNRefuse    NaNRule = format.NaNRefuse    // an error that names the first such node
	NaNOutside   NaNRule = format.NaNOutside   // +Inf, outside the domain
	NaNMissing   NaNRule = format.NaNMissing   // they stay NaN, which Fit takes for a missing value
	NaNUnchecked NaNRule = format.NaNUnchecked // every value stays as it is
)

// RepeatRule says what to do with a node that is listed again with another value.
type RepeatRule int

// The rules. Keeping a value adds a warning.
const (
	RepeatsRefuse  RepeatRule = format.RepeatsRefuse  // an error that names both lines
	RepeatsLowest  RepeatRule = format.RepeatsLowest  // right for a convex envelope or a conjugate
	RepeatsHighest RepeatRule = format.RepeatsHighest // right for a concave envelope
)

func (o ReadOptions) internal() format.Options {
	return format.Options{
		Array: o.Array, Columns: o.Columns, Dims: o.Dims, Domain: o.Domain,
		Layout: int(o.Layout), NaN: int(o.NaN), Repeats: int(o.Repeats),
		Scattered: o.Scattered, Meshes: o.Meshes, Samples: o.Samples, Extras: o.Extras, Even: o.Even,
		Decimal: o.Decimal, Encoding: o.Encoding, Threads: o.Threads,
	}
}

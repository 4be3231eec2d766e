package format

import (
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
)

// pandas and R number rows and columns that have no names. Such labels are neither coordinates nor values.

// isNameless reports no name, or what pandas makes of none.
func isNameless(name string) bool { return name == "" || strings.HasPrefix(name, "Unnamed: ") }

// dropRowNumbers removes the indices that stand before the named columns.
func dropRowNumbers(s *sheet.Sheet, o Options) {
	for s.Named && o.Columns == nil && o.Layout != LayoutBordered && len(s.Columns) > 1 && startsWithRowNumbers(s) {
		first, step := s.At(0, 0), s.At(min(1, s.Rows-1), 0)-s.At(0, 0)
		if (first > 1 || step > 1) && len(s.Columns) > 2 && s.At(s.Rows-1, 0) == first+step*float64(s.Rows-1) {
			s.Warnf("column %d was taken for row numbers; if it is a coordinate, pass %s",
				s.Columns[0].Number, optionColumns)
		}
		s.Notef("column %d skipped as row numbers", s.Columns[0].Number)
		s.Keep(firstColumns(len(s.Columns))[1:])
	}
}

func startsWithRowNumbers(s *sheet.Sheet) bool {
	name, rows := s.Columns[0].Name, min(s.Rows, 1000)
	if !isNameless(name) && !slices.Contains([]string{"index", "id", "row", "no", "no."}, strings.ToLower(name)) {
		return false
	}
	seen, counting := make(map[float64]bool, rows), 0
	for row := range rows {
		v := s.At(row, 0)
		if v != float64(int64(v)) || v < 0 {
			return false
		}
		seen[v] = true
		if row > 0 && v == s.At(row-1, 0)+1 {
			counting++
		}
	}
	switch {
	case len(s.Columns) == 2: // it may be the only coordinate there is
		return name == "" && len(seen) == rows && s.At(s.Rows-1, 0)-s.At(0, 0) == float64(s.Rows-1)
	case !isNameless(name):
		return len(seen) == rows && s.Columns[1].Name != "f" && s.Columns[1].Name != "value"
	}
	// The count starts again where tables were joined.
	return len(seen) == rows || len(s.Columns) > 3 && s.Columns[1].Name != "" && 2*counting >= rows
}

// dropDefaultLabels removes a first row of 0, 1, 2, … that is a header, and the row
// numbers that go with it. It reports whether what remains is plainly a matrix.
func dropDefaultLabels(s *sheet.Sheet, o Options) (matrix bool) {
	if s.Named || s.Lines == nil || s.Rows < 2 || len(s.Columns) == 0 || o.Layout == LayoutBordered {
		return false
	}
	switch width := len(s.Columns) - 1; {
	case s.Numbering == sheet.NumberingLikely && width > 0 && (width > 1 || !startsAxis(s.Column(0))):
		s.Warnf("%s was taken for a header that numbers the columns; "+
			"a # before it silences this, and decimal points make it values", s.Line(0))
		s.DropFirstRow()
	case s.Numbering != sheet.NumberingNone:
		s.Warnf("%s was read as values; "+
			"if it is a header that numbers the columns, put a # before it (decimal points silence this)", s.Line(0))
	case width == 0 || !math.IsNaN(s.At(0, 0)) || s.Corner != "" || s.Columns[0].Fault != nil ||
		!countsFromZero(s.Row(0)[1:]):
	case o.Columns == nil && countsFromZero(s.Column(0)[1:]):
		s.DropFirstRow()
		s.Keep(firstColumns(width + 1)[1:])
		s.OpenCorner, s.CornerFault = false, nil
		s.Notef("row and column numbers skipped")
		return s.Rows <= 2*width || width > grid.MaxDims+1
	case width == 1 || o.Columns != nil:
		s.DropFirstRow()
		s.OpenCorner, s.CornerFault = false, nil
		s.Notef("column numbers skipped")
	}
	return false
}

// startsAxis reports whether the first value is one even step before the next, as in 0, 0.5, 1.0 typed by hand.
func startsAxis(x []float64) bool {
	return monotone(x) && math.Abs(x[2]-2*x[1]+x[0]) <= 0.05*math.Abs(x[1]-x[0])
}

func hasNumber(s *sheet.Sheet, column int) bool {
	return slices.ContainsFunc(s.Column(column), func(v float64) bool { return !math.IsNaN(v) })
}

func countsFromZero(values []float64) bool {
	for i, v := range values {
		if v != float64(i) {
			return false
		}
	}
	return true
}

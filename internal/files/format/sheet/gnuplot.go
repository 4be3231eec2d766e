package sheet

import (
	"context"
	"slices"
	"strings"

	"example.org/fenchel/internal/advice"
)

// Gnuplot parts data sets with two empty lines. But some programs part the blocks of one grid in that way, and
// people leave gaps. So the rows are parsed first, and their order decides.

// findGaps returns the rows that have two blank lines or more above them, and below the row before.
func (s *Sheet) findGaps(blocks []*block) (rows []int) {
	lastBelow := 0
	for _, b := range blocks {
		for _, line := range b.blankLines {
			below, _ := slices.BinarySearch(s.Lines, line)
			if below == lastBelow && below > 0 && below < s.Rows {
				rows = append(rows, below)
			}
			lastBelow = below
		}
	}
	return slices.Compact(rows)
}

// parseOneSet leaves the cells of one data set, if the gaps part several, and returns the text up to its end.
func (s *Sheet) parseOneSet(ctx context.Context, text []byte, t *top, d dialect, options Options) ([]byte, error) {
	if len(s.gaps) == 0 || s.Sets > 1 || options.Set == "" && s.isOneSet(t) {
		return text, nil
	}
	if err := s.pickSet(make([]string, len(s.gaps)+1), options.Set); err != nil {
		return nil, err
	}
	if options.Set == "" {
		onlyFirst := &s.Warnings[len(s.Warnings)-1] // that of pickSet
		*onlyFirst = advice.Sprintf("%s (two empty lines part them, as above %s; remove those to read all as one)",
			*onlyFirst, s.Line(s.gaps[0]))
	}
	bounds := slices.Concat([]int{0}, s.gaps, []int{s.Rows})
	text = s.keepRows(text, t, bounds[s.Set], bounds[s.Set+1])
	s.Rows, s.EmptyRows = 0, 0
	return text, s.parseBody(ctx, text, t, d, options.Threads)
}

// isOneSet reports that the rows belong together in spite of the gaps, and warns if that is in doubt.
func (s *Sheet) isOneSet(t *top) bool {
	switch {
	case len(s.Columns) == 1: // its empty lines may be missing values
		return true
	case 2*len(s.gaps) >= s.Rows: // the rows are widely spaced
		return true
	case len(t.labels) > 0 && !slices.ContainsFunc(t.comments, isGnuplotTitle): // the labels tell the rows apart
		return true
	}
	for column := range len(s.Columns) - 1 { // the last is no coordinate
		inOrder, repeats := s.order(column)
		if inOrder && repeats { // it is the slowest coordinate of a grid
			return true
		}
		if inOrder && column == 0 {
			s.Warnf("%s follows two empty lines but carries on in order, so all rows were taken for one data set; "+
				"%s picks a part by its number", s.Line(s.gaps[0]), optionArray)
			return true
		}
	}
	return false
}

// isGnuplotTitle knows the start of what "set table" writes. Its last column is a letter that says nothing of sets.
func isGnuplotTitle(comment string) bool {
	return strings.HasPrefix(comment, "# Curve 0 of") || strings.HasPrefix(comment, "# Surface 0 of")
}

// order reports whether a column rises or falls without turning back, and whether it does so in runs of equal values.
func (s *Sheet) order(column int) (inOrder, repeats bool) {
	rises, falls := 0, 0
	for row := 1; row < s.Rows; row++ {
		above, v := s.At(row-1, column), s.At(row, column)
		if v > above {
			rises++
		} else if v < above {
			falls++
		}
	}
	return (rises > 0) != (falls > 0), 2*(rises+falls) < s.Rows
}

// keepRows moves the top of the table down to the row first, and returns the text above the row end.
func (s *Sheet) keepRows(text []byte, t *top, first, end int) []byte {
	for ; t.line < int(s.Lines[first]); t.line++ {
		_, t.offset = cutLine(text, t.offset)
	}
	stop := t.offset
	for line := t.line; line <= int(s.Lines[end-1]); line++ {
		_, stop = cutLine(text, stop)
	}
	return text[:stop]
}

package format

import (
	"math"
	"slices"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/grid"
)

// headerlessRules tell the layout of three or more columns by their numbers alone.
var headerlessRules = []rule{
	{
		name: "an open corner between two axes",
		applies: func(r *reading) bool {
			e := r.edges()
			cornerIsNoValue := r.OpenCorner && r.NaN != NaNMissing && r.NaN != NaNOutside || r.CornerFault != nil
			return e.framed && math.IsNaN(e.row[0]) && (e.ruled || !e.bothBlend || cornerIsNoValue)
		},
		read:    (*reading).bordered,
		example: example{text: ",10,20/1,7,5/2,3,9", result: "[[1 2] [10 20]] [7 5 3 9]"},
	},
	{
		name: "leading columns that form a grid",
		applies: func(r *reading) bool {
			l := r.bestLattice(r.numericColumns())
			if l == nil || len(l.axes) == 1 {
				return false
			}
			return l.convincing(r.width()) || r.NamedByComment && l.unique()*l.fill() == 1
		},
		read:    (*reading).inferNodes,
		example: example{text: "0 5 1/0 6 2/1 5 3/1 6 4", result: "[[0 1] [5 6]] [1 2 3 4]"},
	},
	{
		name:    "text in what can only be a matrix",
		applies: func(r *reading) bool { return r.Fault() != nil && !r.edges().tall },
		read:    func(r *reading) (*Dataset, error) { return nil, r.Fault() },
		example: example{text: "7 1 4/2 9 3/5 oops 8", refusal: "line 3, column 2"},
	},
	{
		name: "gnuplot's corner, which counts the columns",
		applies: func(r *reading) bool {
			e := r.edges()
			return e.framed && e.row[0] == float64(r.width()-1) && !monotone(e.column)
		},
		read:    (*reading).bordered,
		example: example{text: "2 10 20/1 7 5/3 3 9", result: "[[1 3] [10 20]] [7 5 3 9]"},
	},
	{
		name: "a sorted first column under commented names, or asked for a curve",
		applies: func(r *reading) bool {
			return monotone(r.edges().column) && r.NamedByComment && r.Rows > r.width() || r.Dims == 1
		},
		read:    (*reading).inferNodes,
		example: example{text: "# t E dE/0 7 1/1 2 3/2 9 1/3 4 2", result: "[[0 1 2 3]] [7 2 9 4]"},
	},
	{
		name: "an evenly spaced first column in a tall table",
		applies: func(r *reading) bool {
			e := r.edges()
			couldBeCurves := e.tall && (e.narrow || !e.columnBlends) && (!e.ruled || r.width() == 3)
			return couldBeCurves && r.Dims == 0 && r.isLatticeColumn(0)
		},
		read: func(r *reading) (*Dataset, error) {
			r.Warnf("the first column was taken for the coordinate and the second for the value; "+
				"%s picks others, and %s reads a bare matrix", optionColumns, asMatrix)
			return r.nodes([]int{0, 1})
		},
		example: example{
			text:   "0 7 1/1 2 3/2 9 1/3 4 2/4 4 8/5 0 1/6 3 3",
			result: "[[0 1 2 3 4 5 6]] [7 2 9 4 4 0 3]", warning: "first column was taken",
		},
	},
	{
		name:    "a tall, narrow table where points are allowed",
		applies: func(r *reading) bool { return r.edges().tall && r.edges().narrow && r.Scattered },
		read:    (*reading).inferNodes,
		example: example{
			text: sevenPoints, options: Options{Scattered: true},
			result: "points [[9 1 30 4 17 2.5 50] [7 60 2 41 0 13 29]] [1 2 3 4 5 6 7]",
		},
	},
	{
		name: "a first row and column that could be axes or values",
		applies: func(r *reading) bool {
			e := r.edges()
			// Any two numbers are monotone, so a small table must also start at 0 and rise.
			large := r.Rows > 3 && r.width() > 3
			return e.framed && math.IsNaN(e.row[0]) ||
				e.couldBeBorder() && (large || e.row[0] == 0 && e.column[1] < e.column[2] && e.row[1] < e.row[2])
		},
		read:    ambiguous("the first row and column"),
		example: example{text: "0 1 2/1 50 51/2 52 57", refusal: "the first row and column could be"},
	},
	{
		name: "a first column that could be an axis or values",
		applies: func(r *reading) bool {
			e := r.edges()
			return monotone(e.column) && (e.tall && e.narrow || r.Rows > 2 && isLattice(e.column) && !e.columnBlends)
		},
		read:    ambiguous("the first column"),
		example: example{text: "0 90 90/1 50 51/2 52 57", refusal: "the first column could be"},
	},
	{
		name:    "a tall, narrow table where a grid is needed",
		applies: func(r *reading) bool { return r.edges().tall && r.edges().narrow },
		read: func(r *reading) (*Dataset, error) {
			return nil, advice.Errorf("%s: as points, these %d rows are on no grid, and this command needs one; "+
				"for a %dx%d matrix of values pass %s, or pick the coordinates and the value with %s",
				r.Place(0, 0), r.Rows, r.Rows, r.width(), asMatrix, optionColumns)
		},
		example: example{text: sevenPoints, refusal: "on no grid"},
	},
	{
		name: "a matrix whose first row counts the columns",
		applies: func(r *reading) bool {
			return slices.Equal(r.edges().row, grid.Linspace(0, float64(r.width()-1), r.width()))
		},
		read: doubtfulMatrix(advice.Sprintf(
			"the first row, 0, 1, 2, …, was read as values; if it is a header, put a # before it")),
		example: example{text: "0 1 2/7 4 9", result: "[[0 1] [0 1 2]] [0 1 2 7 4 9]", warning: "if it is a header"},
	},
	{
		name: "a matrix that could be a table lying on its side",
		applies: func(r *reading) bool {
			return r.Rows <= grid.MaxDims && r.width() > 2*r.Rows && monotone(r.edges().row)
		},
		read: doubtfulMatrix(advice.Sprintf("it was read as a bare matrix; " +
			"if its first row is the coordinate, save it transposed, with one row per node")),
		example: example{
			text:   "1 2 3 4 6/4 1 0 1 9",
			result: "[[0 1] [0 1 2 3 4]] [1 2 3 4 6 4 1 0 1 9]", warning: "transposed",
		},
	},
	{
		name: "a matrix that could have coordinates",
		applies: func(r *reading) bool {
			e := r.edges()
			evenColumn := r.Rows > 2 && monotone(e.column) && isLattice(e.column)
			return e.couldBeBorder() || evenColumn || e.narrow && r.Rows > r.width()
		},
		read: doubtfulMatrix(advice.Sprintf(
			"it was read as a bare matrix; if it has coordinates, pass %s or %s", asNodes, asBordered)),
		example: example{
			text:   "1 2 3/4 5 6/7 8 9",
			result: "[[0 1 2] [0 1 2]] [1 2 3 4 5 6 7 8 9]", warning: "if it has coordinates",
		},
	},
	{
		name:    "a bare matrix",
		applies: always,
		read:    (*reading).matrix,
		example: example{text: "7 1 4/2 9 3", result: "[[0 1] [0 1 2]] [7 1 4 2 9 3]"},
	},
}

const sevenPoints = "9 7 1/1 60 2/30 2 3/4 41 4/17 0 5/2.5 13 6/50 29 7"

func ambiguous(what string) func(*reading) (*Dataset, error) {
	return func(r *reading) (*Dataset, error) {
		return nil, advice.Errorf("%s: %s could be coordinates or values; pass %s, %s or %s",
			r.Place(0, 0), what, asMatrix, asBordered, asNodes)
	}
}

func doubtfulMatrix(doubt advice.Message) func(*reading) (*Dataset, error) {
	return func(r *reading) (*Dataset, error) {
		r.Warnf("%s (%s silences this)", doubt, asMatrix)
		return r.matrix()
	}
}

// edges is what the shape of a table, and its first column and row, say about its layout.
type edges struct {
	column, row  []float64 // the first of each; both start at the corner
	tall         bool      // there are over twice as many rows as columns
	narrow       bool      // the columns are few enough to be coordinates and a value
	columnBlends bool      // the first column continues the others as values would
	bothBlend    bool      // and so does the first row
	framed       bool      // past the corner, both could be axes
	ruled        bool      // and both are evenly spaced
}

func (r *reading) edges() *edges {
	if r.cachedEdges != nil {
		return r.cachedEdges
	}
	rows, width := r.Rows, r.width()
	transposed := func(i, j int) float64 { return r.At(j, i) }
	e := &edges{column: r.Column(0), row: r.Row(0), tall: rows > 2*width, narrow: width <= grid.MaxDims+1}
	e.columnBlends = edgeBlends(r.At, rows, width)
	e.bothBlend = e.columnBlends && edgeBlends(transposed, width, rows)
	e.framed = (rows > 2 || r.OpenCorner && r.NaN == NaNRefuse) && monotone(e.column[1:]) && monotone(e.row[1:])
	e.ruled = e.framed && isLattice(e.column[1:]) && isLattice(e.row[1:])
	r.cachedEdges = e
	return e
}

// couldBeBorder reports a frame that stands out from the values, or an even one whose corner is out of order.
func (e *edges) couldBeBorder() bool {
	return e.framed && (!e.bothBlend || e.ruled && (!monotone(e.column) || !monotone(e.row)))
}

// edgeBlends reports whether the first column of a matrix continues the others as
// values would: the step to the second is not much larger than the steps after it.
func edgeBlends(at func(i, j int) float64, rows, width int) bool {
	const (
		sampledRows = 1000
		mostRatio   = 3.5 // a parabola that has its vertex in the third column reaches 3
	)
	if width < 3 {
		return true // too few to tell
	}
	var edge, inner float64
	for i := 1; i < rows; i += 1 + rows/sampledRows {
		a, b := math.Abs(at(i, 0)-at(i, 1)), math.Abs(at(i, 1)-at(i, 2))
		if !math.IsNaN(a+b) && !math.IsInf(a+b, 0) {
			edge, inner = edge+a, inner+b
		}
	}
	return edge <= mostRatio*inner
}

// isLatticeColumn reports a column of evenly spaced values in any order, at most a quarter of them repeats.
func (r *reading) isLatticeColumn(column int) bool {
	c, err := r.coordinate(column)
	return err == nil && 4*len(c.values) >= 3*r.Rows && isLattice(c.values)
}

// monotone reports finite values that strictly rise or strictly fall.
func monotone(values []float64) bool { return grid.CheckAxes([][]float64{values}) == nil }

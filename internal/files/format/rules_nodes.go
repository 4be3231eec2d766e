package format

import (
	"cmp"
	"errors"

	"example.org/fenchel/internal/advice"
)

// inferNodes reads a table with one row per node, and finds which of its columns are coordinates.
func (r *reading) inferNodes() (*Dataset, error) { return r.follow(nodeRules) }

// nodeRules pick the coordinates and the value among the columns that hold numbers.
var nodeRules = []rule{
	{
		name:    "no column of numbers",
		applies: func(r *reading) bool { return len(r.numericColumns()) == 0 },
		read: func(r *reading) (*Dataset, error) {
			return nil, errors.Join(r.Fault(), errors.New("no column holds numbers"))
		},
		example: example{text: "a,b,c/1,p,q/r,2,s/t,u,3", refusal: "no column holds numbers"},
	},
	{
		name:    "one column of numbers beside text",
		applies: func(r *reading) bool { return len(r.numericColumns()) == 1 && r.Fault() != nil },
		read: func(r *reading) (*Dataset, error) {
			return nil, advice.Errorf("%w; to read the other column alone, pass %s", r.Fault(), optionColumns)
		},
		example: example{text: "day E/Mon 7/Tue 9", refusal: "the other column alone"},
	},
	{
		name: "two columns, of which the first is in no order and the second is called x",
		applies: func(r *reading) bool {
			columns := r.numericColumns()
			return len(columns) == 2 && r.isNamed(columns[1], "x") && !monotone(r.Column(columns[0]))
		},
		read: func(r *reading) (*Dataset, error) {
			columns := r.numericColumns()
			r.Warnf("column %s was taken for the value, as a function of %s; %s settles this",
				listColumns(r.Sheet, columns[1:]), r.nameColumns(columns[:1]), optionColumns)
			return r.nodes(columns)
		},
		example: example{text: "E x/7 0/5 1/9 2", result: "[[5 7 9]] [1 0 2]",
			warning: `2 "x" was taken for the value`},
	},
	{
		name:    "one or two columns of numbers",
		applies: func(r *reading) bool { return len(r.numericColumns()) <= 2 },
		read:    func(r *reading) (*Dataset, error) { return r.nodes(r.numericColumns()) },
		example: example{text: "day t E/Mon 5 7/Tue 6 9", result: "[[5 6]] [7 9]"},
	},
	{
		name:    "asked for a number of dimensions",
		applies: func(r *reading) bool { return r.Dims > 0 && r.Dims < len(r.numericColumns()) },
		read:    func(r *reading) (*Dataset, error) { return r.nodes(r.numericColumns()[:r.Dims+1]) },
		example: example{text: "a b E/0 5 7/0 6 9", options: Options{Dims: 2}, result: "[[0] [5 6]] [7 9]"},
	},
	{
		name:    "text in the first two columns",
		applies: func(r *reading) bool { return r.leadingFault() != nil },
		read:    func(r *reading) (*Dataset, error) { return nil, r.leadingFault() },
		example: example{text: "a b E/0 5 7/1 6 9/2 7O 8", refusal: "line 4, column 2"},
	},
	{
		name:    "a value before columns that fill a grid",
		applies: func(r *reading) bool { return r.lead().reordered != nil },
		read: func(r *reading) (*Dataset, error) {
			columns := r.lead().reordered
			r.Warnf("column %s was taken for the value, since the others form a grid; %s settles this",
				listColumns(r.Sheet, columns[len(columns)-1:]), optionColumns)
			return r.nodes(columns)
		},
		example: example{
			text:   "E a b/1.5 0 5/7 0 6/3 1 5/4 1 6",
			result: "[[0 1] [5 6]] [1.5 7 3 4]", warning: `1 "E" was taken for the value`,
		},
	},
	{
		name:    "a first column that cannot be a coordinate",
		applies: func(r *reading) bool { return r.lead().lattice == nil },
		read: func(r *reading) (*Dataset, error) {
			_, err := r.coordinate(r.lead().columns[0])
			return nil, err
		},
		example: example{text: "a b E/inf 5 7/1 6 9", refusal: "the coordinate is empty or not finite"},
	},
	{
		// A ROC curve takes each coordinate several times, and so seems to lie on a grid.
		name:    "a curve with ties, which would make a mostly empty grid",
		applies: (*reading).isCurveWithTies,
		read:    func(r *reading) (*Dataset, error) { return r.leadingNodes(1, true) },
		example: example{
			text:    "fpr tpr cut/0 0 9/0 0.5 8/0.25 0.5 7/0.25 0.75 6/0.5 0.75 5/0.5 1 4/1 1 3",
			options: Options{Repeats: RepeatsHighest},
			result:  "[[0 0.25 0.5 1]] [0.5 0.75 1 1]", warning: `2 "tpr" was taken for the value`,
		},
	},
	{
		name:    "two or more leading columns on a grid",
		applies: func(r *reading) bool { return len(r.lead().lattice.axes) > 1 },
		read:    func(r *reading) (*Dataset, error) { return r.leadingNodes(len(r.lead().lattice.axes), false) },
		example: example{text: "a b E dE/0 5 1 9/0 6 2 9/1 5 3 9/1 6 4 9", result: "[[0 1] [5 6]] [1 2 3 4]"},
	},

	// The first two columns form no grid, so the rows are a curve with extras, or scattered points.
	{
		name:    "a curve over an evenly spaced column",
		applies: func(r *reading) bool { return r.lead().ruled && r.lead().lattice.distinct == r.Rows },
		read: func(r *reading) (*Dataset, error) {
			l := r.lead()
			return r.leadingNodes(1, !l.plainHeader || !l.smooth && !l.few || r.Rows == 1)
		},
		example: example{text: "t E dE/0 7 1/1 2 3/2 9 1", result: "[[0 1 2]] [7 2 9]"},
	},
	{
		name:    "a smooth curve where a grid is needed",
		applies: func(r *reading) bool { return r.lead().smooth && !r.lead().few && !r.Scattered },
		read: func(r *reading) (*Dataset, error) {
			return r.leadingNodes(1, !r.lead().plainHeader || !r.lead().sorted)
		},
		example: example{text: smoothCurve, result: smoothCurveRead},
	},
	{
		name: "a smooth curve that is sorted, evenly spaced or measured repeatedly",
		applies: func(r *reading) bool {
			l := r.lead()
			return l.smooth && (l.sorted && !l.few || l.ruled || l.replicates)
		},
		read: func(r *reading) (*Dataset, error) { return r.leadingNodes(1, true) },
		example: example{
			text: smoothCurve, options: Options{Scattered: true},
			result: smoothCurveRead, warning: `2 "E" was taken for the value`,
		},
	},
	{
		name: "a curve over a sorted column, for want of signs of points",
		applies: func(r *reading) bool {
			l := r.lead()
			return l.sorted && (l.few && !r.Scattered || !l.namedY && (l.few || !r.Scattered))
		},
		read:    func(r *reading) (*Dataset, error) { return r.leadingNodes(1, true) },
		example: example{text: "t E dE/0 7 1/1 2 3/3.7 9 1", result: "[[0 1 3.7]] [7 2 9]", warning: `2 "E" was taken`},
	},
	{
		name:    "points with columns y and z",
		applies: func(r *reading) bool { return r.lead().namedY && r.lead().namedZ && len(r.lead().columns) > 3 },
		read:    func(r *reading) (*Dataset, error) { return r.leadingNodes(3, false) },
		example: example{
			text: "t y z E/1 7 1 4/0 2 3 5/3.7 9 8 6", options: Options{Scattered: true},
			result: "points [[1 0 3.7] [7 2 9] [1 3 8]] [4 5 6]",
		},
	},
	{
		name:    "points in three columns, or with a column y",
		applies: func(r *reading) bool { return len(r.lead().columns) == 3 || r.lead().namedY },
		read: func(r *reading) (*Dataset, error) {
			l := r.lead()
			return r.leadingNodes(2, l.smooth && !l.few || !l.namedY && (l.sorted || l.replicates))
		},
		example: example{
			text: "a b E/1 7 4/0 2 5/3.7 9 6", options: Options{Scattered: true},
			result: "points [[1 0 3.7] [7 2 9]] [4 5 6]",
		},
	},
	{
		name:    "asked for nodes where points are allowed, so the last column is the value",
		applies: func(r *reading) bool { return r.Layout == LayoutNodes && r.Scattered },
		read:    func(r *reading) (*Dataset, error) { return r.nodes(r.allNumericColumns()) },
		example: example{
			text:    "a b c d e g E/1 7 1 4 2 2 9/0 2 3 5 1 3 8/3.7 9 8 6 0 4 7",
			options: Options{Layout: LayoutNodes, Scattered: true},
			result:  "points [[1 0 3.7] [7 2 9] [1 3 8] [4 5 6] [2 1 0] [2 3 4]] [9 8 7]",
		},
	},
	{
		name:    "points in an unknown number of dimensions",
		applies: always,
		read: func(r *reading) (*Dataset, error) {
			return nil, noGridError{advice.Errorf("%s: the points are on no grid, so it is unclear how many "+
				"columns are coordinates; pick them and the value with %s, from %s (or pass %s)",
				r.Place(0, 0), optionColumns, listColumns(r.Sheet, firstColumns(r.width())), asMatrix)}
		},
		example: example{text: "a b c E/1 7 1 4/0 2 3 5/3.7 9 8 6", refusal: "unclear how many columns"},
	},
}

const (
	smoothCurve     = "t E dE/0 1 1/1 2 1/2.3 3 1/3 4 1/4.6 5 1/5 6 1/6.4 7 1/7 8 1/8.2 9 1/9 10 1/9.5 11 1/13 12 1"
	smoothCurveRead = "[[0 1 2.3 3 4.6 5 6.4 7 8.2 9 9.5 13]] [1 2 3 4 5 6 7 8 9 10 11 12]"
)

func (r *reading) leadingFault() error {
	columns := r.numericColumns()
	return cmp.Or(r.Fault(columns[0]), r.Fault(columns[1]))
}

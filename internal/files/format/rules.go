package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.org/fenchel/internal/files/format/sheet"
)

// rule is one way in which a table may hold a function. Of a list of rules, the first that applies decides.
type rule struct {
	name    string
	applies func(*reading) bool
	read    func(*reading) (*Dataset, error)
	example example
}

// example is a file that its rule decides, with the outcome. TestRuleExamples runs it.
type example struct {
	text    string // "/" ends a line
	options Options
	// One of these is set. result is the axes and the values, or "points" and the coordinates and the values.
	result, refusal string
	warning         string
}

// reading is the search for the function in a sheet.
type reading struct {
	*sheet.Sheet
	Options
	declared declaration
	followed []string // the names of the rules that decided

	// Evidence is worked out when a rule first asks for it, and kept.
	indexed      map[int]*coordinate
	lattices     map[string]*lattice
	conventional []int
	cachedEdges  *edges
	cachedLead   *leadingColumns
}

// interpret finds the grid or the points in a sheet.
func interpret(s *sheet.Sheet, o Options) (*Dataset, error) {
	d, err := newReading(s, o).follow(layoutRules)
	if err != nil {
		return nil, err
	}
	d.Warnings = append(s.Warnings, d.Warnings...)
	return d, nil
}

// newReading takes in what the file's comments declare, and drops row and column numbers.
func newReading(s *sheet.Sheet, o Options) *reading {
	declared := readDeclaration(s)
	if declared.program != "" {
		s.Notef("%s header", declared.program)
	}
	if declared.periodic != nil {
		s.Warnf("periodic in %s, but the result is computed over this one cell, not over its repetitions",
			strings.Join(declared.periodic, " and "))
	}
	if declared.dims == 0 {
		if dropDefaultLabels(s, o) && o.Layout == LayoutAuto {
			o.Layout = LayoutMatrix
		}
		dropRowNumbers(s, o)
	}
	return &reading{
		Sheet: s, Options: o, declared: declared,
		indexed: map[int]*coordinate{}, lattices: map[string]*lattice{},
	}
}

func (r *reading) width() int { return len(r.Sheet.Columns) }

// follow reads by the first rule that applies. The last of a list always does.
func (r *reading) follow(rules []rule) (*Dataset, error) {
	for !rules[0].applies(r) {
		rules = rules[1:]
	}
	r.followed = append(r.followed, rules[0].name)
	return rules[0].read(r)
}

func always(*reading) bool { return true }

// layoutRules go by the options, then by what the file declares, then by its header, and last by its numbers.
var layoutRules = []rule{
	{
		name:    "no columns",
		applies: func(r *reading) bool { return r.width() == 0 },
		read:    func(*reading) (*Dataset, error) { return nil, errors.New("there are no numbers in it") },
		example: example{refusal: "no numbers"},
	},
	{
		name:    "asked for a matrix",
		applies: func(r *reading) bool { return r.Layout == LayoutMatrix },
		read:    (*reading).matrix,
		example: example{text: "0 1/2 3", options: Options{Layout: LayoutMatrix}, result: "[[0 1] [0 1]] [0 1 2 3]"},
	},
	{
		name:    "asked for a bordered matrix",
		applies: func(r *reading) bool { return r.Layout == LayoutBordered },
		read:    (*reading).bordered,
		example: example{text: "0 5 6/1 7 8", options: Options{Layout: LayoutBordered}, result: "[[1] [5 6]] [7 8]"},
	},
	{
		name:    "asked for columns",
		applies: func(r *reading) bool { return r.Options.Columns != nil },
		read: func(r *reading) (*Dataset, error) {
			columns, err := pickColumns(r.Sheet, r.Options.Columns)
			if err != nil {
				return nil, err
			}
			return r.nodes(columns)
		},
		example: example{text: "E t/7 0/9 1", options: Options{Columns: []string{"t", "1"}}, result: "[[0 1]] [7 9]"},
	},
	{
		// Grace knows only curves, so GROMACS declares its grids as curves too.
		name: "a grid in a Grace file",
		applies: func(r *reading) bool {
			if r.declared.program != "Grace" || r.width() <= 2 {
				return false
			}
			l := r.bestLattice(r.numericColumns())
			return l != nil && l.isFull()
		},
		read:    (*reading).inferNodes,
		example: example{text: "@TYPE xy/0 5 1/0 6 2/1 5 3/1 6 4", result: "[[0 1] [5 6]] [1 2 3 4]"},
	},
	{
		name:    "declared dimensions",
		applies: func(r *reading) bool { return r.declared.dims > 0 },
		read:    func(r *reading) (*Dataset, error) { return r.nodes(firstColumns(r.declared.dims + 1)) },
		example: example{text: "#! FIELDS d fes der/#! SET min_d 0/0 7 1/1 9 2", result: "[[0 1]] [7 9]"},
	},
	{
		name:    "a header of x1, x2, … and f, for more coordinates than a grid has",
		applies: func(r *reading) bool { return r.Scattered && r.numberedColumns() != nil },
		read:    func(r *reading) (*Dataset, error) { return r.nodes(r.numberedColumns()) },
		example: example{
			text: "x1 x2 x3 x4 x5 f gap/1 2 3 4 5 6 0", options: Options{Scattered: true},
			result: "points [[1] [2] [3] [4] [5]] [6]",
		},
	},
	{
		name: "a header of x, y and f",
		applies: func(r *reading) bool {
			r.conventional = r.conventionalColumns()
			return r.conventional != nil
		},
		read:    func(r *reading) (*Dataset, error) { return r.nodes(r.conventional) },
		example: example{text: "f x/7 0/9 1", result: "[[0 1]] [7 9]"},
	},
	{
		name:    "one column",
		applies: func(r *reading) bool { return r.width() == 1 },
		read:    func(r *reading) (*Dataset, error) { return r.nodes([]int{0}) },
		example: example{text: "7/9", result: "[[0 1]] [7 9]"},
	},
	{
		name: "named columns, or asked for nodes",
		applies: func(r *reading) bool {
			return r.Layout == LayoutNodes || r.Named && !r.NamedByComment && !r.hasSerialNames()
		},
		read:    (*reading).inferNodes,
		example: example{text: "t E/5 7/6 9", result: "[[5 6]] [7 9]"},
	},
	{
		name: "labels, which no matrix has, under commented names or beside two columns",
		applies: func(r *reading) bool {
			hasLabels := slices.ContainsFunc(r.Sheet.Columns, func(c sheet.Column) bool { return c.Labels })
			return hasLabels && (r.NamedByComment || len(r.numericColumns()) == 2)
		},
		read:    (*reading).inferNodes,
		example: example{text: "# phase t E/ice 6 9/water 5 7", result: "[[6 5]] [9 7]"},
	},
	{
		name:    "one row",
		applies: func(r *reading) bool { return r.Rows == 1 },
		read:    (*reading).matrix,
		example: example{text: "7 9", result: "[[0 1]] [7 9]"},
	},
	{
		name:    "two columns",
		applies: func(r *reading) bool { return r.width() == 2 },
		read:    (*reading).inferNodes,
		example: example{text: "5 7/6 9", result: "[[5 6]] [7 9]"},
	},
	{
		name:    "three or more columns without a header",
		applies: always,
		read:    func(r *reading) (*Dataset, error) { return r.follow(headerlessRules) },
		example: example{text: "7 1 4/2 9 3", result: "[[0 1] [0 1 2]] [7 1 4 2 9 3]"},
	},
}

// hasSerialNames reports a header such as V1, V2, V3, which R and MATLAB put above a bare matrix.
func (r *reading) hasSerialNames() bool {
	stem := strings.TrimRight(r.Sheet.Columns[0].Name, "01")
	first := 1
	if strings.HasSuffix(r.Sheet.Columns[0].Name, "0") {
		first = 0
	}
	for i, c := range r.Sheet.Columns {
		if c.Name != fmt.Sprint(stem, first+i) {
			return false
		}
	}
	return true
}

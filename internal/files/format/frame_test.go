package format

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/fenchel/internal/files/format/npy"
)

// textCase is a file with the result that it must give, or else a part of its refusal.
type textCase struct {
	file             string
	options          Options
	want, refusal    string
	warning, account string // parts of the only warning, and of the description
}

func checkCases(t *testing.T, cases map[string]textCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			if c.refusal != "" {
				_, err := read(c.file, c.options)
				requireError(t, err, c.refusal)
				return
			}
			d := mustRead(t, c.file, c.options)
			if show(d) != c.want || !strings.Contains(d.Description.String(), c.account) {
				t.Errorf("got %s, want %s; %s", show(d), c.want, d.Description)
			}
			if (c.warning == "") != (d.Warnings == nil) || len(d.Warnings) > 1 ||
				!strings.Contains(warnings(d), c.warning) {
				t.Errorf("got warnings %q, want %q", d.Warnings, c.warning)
			}
		})
	}
}

func TestTableAmongOtherText(t *testing.T) {
	const (
		rows     = "200\t0.5\n201\t0.25\n202\t1.5\n203\t2\n204\t4\n"
		spectrum = "[[200 201 202 203 204]] [0.5 0.25 1.5 2 4]"
		labelled = "name,x,E\na,0,5\nb,1,6\nc,2,7\n"
	)
	settings := "NAME\tsilica\n" + strings.Repeat("GAIN\t3\nSLIT\t0.5\n", 8)
	notes := "\n[Lamp]\nHours\t120\nKind\tD2\n"
	checkCases(t, map[string]textCase{
		"settings":            {file: settings + "DATA\n" + rows, want: spectrum, account: "18 lines of text skipped"},
		"settings to the end": {file: settings + rows, want: spectrum},
		"settings and names": {file: settings + "UNIT\tnm\nLambda\tAbs\n" + rows, want: spectrum,
			account: `1 "Lambda"`},
		"names and units": {file: settings + "Lambda\tAbs\nnm\ta.u.\n" + rows, want: spectrum,
			account: `1 "Lambda"`},
		"both ends":          {file: settings + "DATA\n" + rows + notes, want: spectrum, account: "3 lines of notes"},
		"other decimal mark": {file: settings + "DATA\n" + strings.ReplaceAll(rows, ".", ","), want: spectrum},
		"numbers alone": {file: "Scan\nPoints\n5\nRange\n200\t204\nLambda\tAbs\n" + rows, want: spectrum,
			warning: "line 5"},
		"markers": {file: "Time (s): 0.1\n>>Begin<<\n" + rows + ">>End<<\n", want: spectrum},
		"total":   {file: rows + "Mean\t1.65\n", want: spectrum, warning: "line 6"},
		"one column": {file: "Gain: 3\nSlit: 2\nDATA\n4\n1\n3\nEND\n", want: "[[0 1 2]] [4 1 3]",
			warning: "END"},
		"labels and a total": {file: labelled + "Total,3,18\n", want: "[[0 1 2]] [5 6 7]", warning: "line 5"},
		"labels and a note":  {file: labelled + "\nMeasured twice\n", want: "[[0 1 2]] [5 6 7]"},

		"truncated":            {file: settings + "DATA\n" + rows + "205", refusal: "truncated"},
		"truncated in a label": {file: labelled + "d", refusal: "truncated"},
		"short row":            {file: rows + "205\n" + rows, refusal: "the row is damaged"},
		"damaged last row":     {file: rows + "two\t5\n", refusal: "line 6, column 1"},
		"damaged last value":   {file: "4\n1\n3\nhuge\n", refusal: "line 4, column 1"},
		"text in the table":    {file: "x\tf\n199\t1\nlamp\toff\n" + rows, refusal: "line 3, column 1"},
		"text before a row":    {file: rows + "lamp off\n205\t1\n", refusal: "line 6"},
		"text in one column":   {file: "Scan\nf\n1\nabc\n4\n1\n3\n5\n", refusal: "line 4"},
		"row without its value": {file: "Scan\nname,x,E\nz,-1,4\ny,,\na,0,5\nb,1,6\nc,2,7\n",
			refusal: "line 4, column 2"},
		"label alone":           {file: "name,x,E\nz\n" + labelled[9:], refusal: "line 2"},
		"second row all text":   {file: "name,x,E\nz,-1,4\ny,lost,lost\n" + labelled[9:], refusal: "line 3, column 2"},
		"bound in the last row": {file: rows + "<0.1\n", refusal: "line 6"},
		"damaged first value": {file: "name,E\nz,about 1.5\na,5\nb,6\nc,7\n", options: Options{Columns: []string{"E"}},
			refusal: "line 2"},
		"first row all text": {file: "name,x,E\nz,lost,lost\n" + labelled[9:], want: "[[0 1 2]] [5 6 7]",
			warning: `"z"`},
		"two tables": {file: "x\tf\n" + rows + "\nx\tf\n" + rows, refusal: "line 8, column 1"},
		"two shapes": {file: strings.Repeat("1 2\n", 9) + "Next\n" + strings.Repeat("1 2 3\n", 30),
			refusal: "line"},
	})
}

func TestEndsOfALongTable(t *testing.T) {
	const rows = 30_000
	var text strings.Builder
	for i := range rows {
		fmt.Fprintf(&text, "%d,%d.5\n", i, i%7)
	}
	d := mustRead(t, "GAIN,3\nSLIT,2\nDATA\n"+text.String()+"\nLamp,on\nHours,12\n", Options{})
	if len(d.Values) != rows || d.Values[0] != 0.5 || d.Axes[0][rows-1] != rows-1 || d.Warnings != nil {
		t.Errorf("got %s %q", d.Description, d.Warnings)
	}
}

func TestHeadersThatDoNotLineUp(t *testing.T) {
	const want = "[[3 5]] [7 9]"
	checkCases(t, map[string]textCase{
		"aligning tabs": {file: "\tland\tyield\n1\t3\t\t7\n2\t5\t\t9\n", want: want, account: `4 "yield"`},
		"uneven tabs":   {file: "\tland\tyield\n1\t3\t7\n2\t5\t\t9\n", want: want, account: `3 "yield"`},
		"# on each":     {file: "#Shift\t\t#Counts\n3\t7\n5\t9\n", want: want, account: `2 "Counts"`},
		"# as a label":  {file: "name,x,f\na,3,7\n#2,4,0\nc,5,9\n", want: want, warning: "line 3"},
	})
}

func TestDataSetsStayApart(t *testing.T) {
	const grace = "@TYPE xy\n@ s0 legend \"cold\"\n@ s1 legend \"warm\"\n0 4\n1 1\n&\n@target G0.S1\n0.5 7\n1.5 8\n&\n"
	const matrix = "# name: %s\n# type: matrix\n# rows: %d\n# columns: %d\n%s\n\n\n"
	octave := "# Created by Octave 8.4.0\n# name: x\n# type: double_range\n# base, limit, increment\n0 0.3 0.1\n\n\n" +
		"# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n" + fmt.Sprintf(matrix, "f", 1, 2, " 9 9") +
		"# name: title\n# type: string\n# elements: 1\n# length: 2\nhi\n\n\n" +
		fmt.Sprintf(matrix, "y", 1, 2, " 5 6") + fmt.Sprintf(matrix, "E", 4, 2, " 1 2\n 3 Inf\n 5 6\n 7 8")
	checkCases(t, map[string]textCase{
		"first set":    {file: grace, want: "[[0 1]] [4 1]", warning: `--array picks one of 1 "cold", 2 "warm"`},
		"by legend":    {file: grace, options: Options{Array: "warm"}, want: "[[0.5 1.5]] [7 8]", account: `2 "warm"`},
		"by number":    {file: grace, options: Options{Array: "1"}, want: "[[0 1]] [4 1]", account: `2 "cold"`},
		"no such set":  {file: grace, options: Options{Array: "hot"}, refusal: `no data set "hot"`},
		"Octave":       {file: octave, want: "[[0 0.1 0.2 0.3] [5 6]] [1 2 3 +Inf 5 6 7 8]"},
		"Octave cut":   {file: octave[:len(octave)-9], refusal: "truncated"},
		"Octave table": {file: fmt.Sprintf(matrix, "A", 2, 2, " 5 7\n 6 9"), want: "[[5 6]] [7 9]"},
		"Octave 3-D": {
			file: "# name: A\n# type: matrix\n# ndims: 3\n 2 1 2\n 1\n 2\n 3\n 4\n",
			want: "[[0 1] [0] [0 1]] [1 3 2 4]",
		},
	})
}

func TestTwoEmptyLinesPartDataSets(t *testing.T) {
	const curves = "# t E\n0 4\n1 1\n2 3\n\n\n# second\n0.5 7\n1.5 8\n\n\n"
	const surfaces = "0 0 1\n0 1 2\n\n1 0 3\n1 1 4\n\n\n0 0 5\n0 1 6\n\n1 0 7\n1 1 0\n"
	const setTable = "\n# Curve 0 of 2, 2 points\n# x y type\n0 4 i\n1 5 i\n\n\n" +
		"# Curve 1 of 2, 2 points\n0 6 i\n1 2 i\n"
	const carriesOn, grid = "0 4\n1 1\n\n\n2 3\n3 8\n", "[[0 1] [5 6]] [1 2 4 3]"
	second := Options{Array: "2"}
	checkCases(t, map[string]textCase{
		"first curve":    {file: curves, want: "[[0 1 2]] [4 1 3]", warning: "--array picks one of 1, 2 (two"},
		"second curve":   {file: curves, options: second, want: "[[0.5 1.5]] [7 8]", account: "data set 2 of 2"},
		"no third":       {file: curves, options: Options{Array: "3"}, refusal: `no data set "3"`},
		"first surface":  {file: surfaces, want: "[[0 1] [0 1]] [1 2 3 4]", warning: "2 data sets"},
		"second surface": {file: surfaces, options: second, want: "[[0 1] [0 1]] [5 6 7 0]"},
		"set table":      {file: setTable, want: "[[0 1]] [4 5]", warning: "2 data sets"},
		"carries on":     {file: carriesOn, want: "[[0 1 2 3]] [4 1 3 8]", warning: "line 5"},
		"a part of that": {file: carriesOn, options: second, want: "[[2 3]] [3 8]"},
		"blocks in x":    {file: "x y f\n0 5 1\n0 6 2\n\n\n1 5 4\n1 6 3\n", want: grid},
		"blocks in y":    {file: "x y f\n0 5 1\n1 5 4\n\n\n0 6 2\n1 6 3\n", want: grid},
		"wide spacing":   {file: "1 4\n\n\n0 1\n\n\n2 3\n", want: "[[0 1 2]] [1 4 3]"},
		"one empty line": {file: "0 4\n1 1\n2 3\n\n0.5 7\n1.5 8\n", want: "[[0 0.5 1 1.5 2]] [4 7 1 8 3]",
			warning: "line 5"},
	})
}

func TestSecondArrayOfNPYIsNoticed(t *testing.T) {
	one := string(npy.Header{Type: npy.Float64, Shape: []int{2}}.Bytes()) + strings.Repeat("\x00", 16)
	for copies := 1; copies <= 2; copies++ {
		path := filepath.Join(t.TempDir(), "saved.npy")
		if err := os.WriteFile(path, []byte(strings.Repeat(one, copies)), 0o600); err != nil {
			t.Fatal(err)
		}
		d, err := readPath(t, path)
		if err != nil || len(d.Values) != 2 || len(d.Warnings) != copies-1 {
			t.Errorf("with %d arrays, got %+v, %v", copies, d, err)
		}
	}
}

func TestCurveWithTiesIsNoGrid(t *testing.T) {
	roc, upper := "fpr,tpr,cut\n", []float64{}
	for i := range 40 {
		roc += fmt.Sprintf("%d,%d,%d\n", i/4, (i+2)/3, 40-i)
		if i%4 == 3 {
			upper = append(upper, float64((i+2)/3))
		}
	}
	for _, scattered := range []bool{false, true} {
		d := mustRead(t, roc, Options{Repeats: RepeatsHighest, Scattered: scattered})
		if len(d.Axes) != 1 || fmt.Sprint(d.Values) != fmt.Sprint(upper) {
			t.Errorf("got %s: %s", d.Description, show(d))
		}
	}
}

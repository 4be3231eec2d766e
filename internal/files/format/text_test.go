package format

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/grid"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func read[T string | []byte](file T, o Options) (*Dataset, error) {
	return Read(context.Background(), bytes.NewReader([]byte(file)), o)
}

func mustRead[T string | []byte](t *testing.T, file T, o Options) *Dataset {
	t.Helper()
	d, err := read(file, o)
	if err != nil {
		t.Fatalf("%v\n%.300q", err, file)
	}
	return d
}

// show prints the coordinates and values exactly.
func show(d *Dataset) string {
	if d.Axes == nil {
		return fmt.Sprint("points ", d.Points, d.Values)
	}
	return fmt.Sprint(d.Axes, d.Values)
}

// flag spells an option as the command line does.
func flag(o advice.Option) string { return strings.TrimSpace("--" + o.LowerName("-") + " " + o.Value) }

func warnings(d *Dataset) string { return advice.Join(d.Warnings, "\n").Word(flag) }

func requireError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(advice.Word(err, flag), part) {
			t.Fatalf("got error %v, want one with %q", err, part)
		}
	}
}

func encode(e encoding.Encoding) func(string) string {
	return func(text string) string {
		encoded, err := e.NewEncoder().String(text)
		if err != nil {
			panic(err)
		}
		return encoded
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func replace(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func prefix(top string) func(string) string { return func(text string) string { return top + text } }

func eachLine(format string) func(string) string {
	return func(text string) (out string) {
		for line := range strings.Lines(text) {
			out += fmt.Sprintf(format, strings.TrimSuffix(line, "\n")) + "\n"
		}
		return out
	}
}

func chain(steps ...func(string) string) func(string) string {
	return func(text string) string {
		for _, step := range steps {
			text = step(text)
		}
		return text
	}
}

var cleanFiles = map[string][2]string{
	"nodes": {"café,psi,G\n-1.5,0.5,7.25\n-1.5,2,inf\n0,0.5,-3\n0,2,1.5e-3\n",
		"[[-1.5 0] [0.5 2]] [7.25 +Inf -3 0.0015]"},
	"bare nodes": {"-1.5,0.5,7.25\n-1.5,2,inf\n0,0.5,-3\n0,2,1.5e-3\n", "[[-1.5 0] [0.5 2]] [7.25 +Inf -3 0.0015]"},
	"matrix": {"7.25,inf,-3,4\n1.5e-3,-2.5,8,0\n9,1,-0.5,6\n",
		"[[0 1 2] [0 1 2 3]] [7.25 +Inf -3 4 0.0015 -2.5 8 0 9 1 -0.5 6]"},
	"bordered": {"x\\y,0.5,1,3\n-1.5,7.25,inf,-3\n0,1.5e-3,2,1\n1,4,4,4\n",
		"[[-1.5 0 1] [0.5 1 3]] [7.25 +Inf -3 0.0015 2 1 4 4 4]"},
	"two columns": {"t,E\n2.5,7.25\n1,inf\n-1.5,1.5e-3\n", "[[2.5 1 -1.5]] [7.25 +Inf 0.0015]"},
	"one column":  {"7.25\ninf\n-3\n1.5e-3\n", "[[0 1 2 3]] [7.25 +Inf -3 0.0015]"},
}

var quoteCells = chain(replace(",", `","`), eachLine(`"%s"`))

var twins = map[string]func(string) string{
	"clean":             prefix(""),
	"byte-order mark":   prefix("\uFEFF"),
	"UTF-16":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16BE unmarked": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"windows-1252":      chain(replace("-3", "–3"), encode(charmap.Windows1252)),
	"CRLF":              replace("\n", "\r\n"),
	"CR":                replace("\n", "\r"),
	"CRCRLF":            replace("\n", "\r\r\n"),
	"no last newline":   strings.TrimSpace,
	"Ctrl-Z":            func(text string) string { return text + "\x1a" },
	"gzip":              gzipped,
	"tabs":              replace(",", "\t"),
	"blanks":            chain(replace(",", "   "), eachLine("  %s ")),
	"no-break spaces":   replace(",", "\u00a0"),
	"padded commas":     replace(",", " , "),
	"bars":              chain(replace(",", " | "), eachLine("| %s |")),
	"semicolons":        replace(",", ";"),
	"decimal commas":    replace(",", ";", ".", ","),
	"tabs and commas":   replace(",", "\t", ".", ","),
	"blanks and commas": replace(",", " ", ".", ","),
	"quotes":            quoteCells,
	"quoted commas":     chain(quoteCells, replace(".", ",")),
	"sep line":          chain(replace(",", ";"), prefix("sep=;\n")),
	"title":             prefix("Scan of 3 May 2024, run 7; final, checked, ok, again\n\n"),
	"title and blanks":  chain(replace(",", " "), prefix("Results, run 7 of the second scan\n")),
	"comments":          chain(eachLine("%s\n# a remark, with 2 numbers; 3\n% more"), prefix("# made by hand\n")),
	"trailing comments": replace("7.25\n", "7.25 # peak, of sorts\n"),
	"empty rows":        eachLine("\n%s\n,,\n  "),
	"trailing commas":   eachLine("%s,"),
	"margins":           eachLine(",%s,,"),
	"Fortran":           replace("7.25", "0.725D+01", "1.5e-3", "1.5d-03"),
	"Unicode minus":     replace("-", "−"),
	"full width":        replace("7.25", "７．２５"),
	"Infinity":          replace("inf", "+Infinity"),
	"∞":                 replace("inf", "∞"),
	"1.#INF":            replace("inf", "1.#INF00"),
	"fence":             func(text string) string { return "```csv\n" + text + "```\n" },
}

func TestTwinsReadLikeTheCleanFile(t *testing.T) {
	for kind, file := range cleanFiles {
		for name, change := range twins {
			t.Run(kind+"/"+name, func(t *testing.T) {
				d := mustRead(t, change(file[0]), Options{})
				if show(d) != file[1] || kind == "nodes" && fmt.Sprint(d.Names) != "[café psi G]" {
					t.Errorf("got %s %q, want %s\n%s", show(d), d.Names, file[1], change(file[0]))
				}
			})
		}
	}
}

const (
	square   = "[[0 1] [5 6]] [1 2 3 4]"
	bordered = "[[1 2 3] [10 20]] [7 5 3 9 4 4]"
)

var readable = []struct {
	name, text string
	options    Options
	want       string
	warning    string // part of the only one
	names      string
}{
	{name: "first column fastest", text: "0 5 1\n1 5 3\n\n0 6 2\n1 6 4\n", want: square},
	{name: "shuffled", text: "x,y,f\n1,6,4\n0,5,1\n1,5,3\n0,6,2\n", want: square},
	{name: "descending", text: "x,y,f\n0,6,2\n1,6,4\n0,5,1\n1,5,3\n", want: "[[0 1] [6 5]] [2 1 4 3]"},
	{name: "columns in any order", text: "f,y,x\n1,5,0\n2,6,0\n3,5,1\n4,6,1\n", want: square},
	{name: "value first", text: "E,a,b\n1.5,0,5\n7,0,6\n3,1,5\n4,1,6\n", want: "[[0 1] [5 6]] [1.5 7 3 4]",
		warning: `1 "E" was taken for the value`},
	{name: "z over x and y", text: "x,y,z\n0,5,1\n0,6,2\n1,5,3\n1,6,4\n", want: square},
	{name: "more columns", text: "0 5 1 nan\n0 6 2 nan\n1 5 3 ok\n1 6 4 nan\n", options: Options{Layout: LayoutNodes},
		want: square},
	{name: "labels", text: "name,a,b,E\nA,0,5,1\nB,0,6,2\nC,1,5,3\nD,1,6,4\n", want: square, names: "a|b|E"},
	{name: "pandas index", text: ",a,b,E\n0,0,5,1\n1,0,6,2\n2,1,5,3\n3,1,6,4\n", want: square, names: "a|b|E"},
	{name: "R row names", text: "\"a\" \"b\" \"E\"\n\"1\" 0 5 1\n\"2\" 0 6 2\n\"3\" 1 5 3\n\"4\" 1 6 4\n", want: square,
		names: "a|b|E"},
	{name: "units row", text: "a,b,E\nnm,nm,eV\n0,5,1\n0,6,2\n1,5,3\n1,6,4\n", want: square, names: "a|b|E"},
	{name: "units in names", text: "a (nm) b (nm) E [eV]\n-----\n0 5 1\n0 6 2\n1 5 3\n1 6 4\n", want: square,
		names: "a (nm)|b (nm)|E [eV]"},
	{name: "break in a name", text: "a,b,\"free\nenergy, \"\"G\"\"\"\n0,5,1\n0,6,2\n1,5,3\n1,6,4\n", want: square,
		names: `a|b|free energy, "G"`},
	{name: "settings above", text: "Temperature,300\n2024-05-03\nt,E\n0,1.5\n1,2\n", want: "[[0 1]] [1.5 2]",
		names: "t|E"},
	{name: "title with a number", text: "Run 7\n0 1.5\n1 2\n", want: "[[0 1]] [1.5 2]", warning: "line 1"},
	{name: "by name and number", text: "k,E (eV),b,a\n9,1,5,0\n9,2,6,0\n9,3,5,1\n9,4,6,1\n",
		options: Options{Columns: []string{"A", "3", "E"}}, want: square},
	{name: "one picked column", text: "a,b\n1,7\n1,8\n",
		options: Options{Columns: []string{"b"}, Domain: [][2]float64{{2, 3}}}, want: "[[2 3]] [7 8]"},
	{name: "3-D", text: "0 0 0 1\n0 0 1 2\n0 1 0 3\n0 1 1 4\n1 0 0 5\n1 0 1 6\n1 1 0 7\n1 1 1 8\n",
		want: "[[0 1] [0 1] [0 1]] [1 2 3 4 5 6 7 8]"},
	{name: "noisy coordinates", text: "x,y,f\n0.3,5,1\n0.30000000000000004,6,2\n0.6,5,3\n0.6,6,4\n",
		want: "[[0.3 0.6] [5 6]] [1 2 3 4]"},
	{name: "left out", text: "x,y,f\n0,5,1\n0,6,2\n1,6,4\n", want: "[[0 1] [5 6]] [1 2 +Inf 4]",
		warning: "1 node of 4"},
	{name: "lowest", text: "x,f\n0,3\n1,5\n0,2\n0,4\n", options: Options{Repeats: RepeatsLowest}, want: "[[0 1]] [2 5]",
		warning: "2 repeats"},
	{name: "highest", text: "x,f\n0,inf\n1,5\n0,2\n0,4\n0,inf\n", options: Options{Repeats: RepeatsHighest},
		want: "[[0 1]] [4 5]", warning: "highest"},
	{name: "NaN outside", text: "x,f\n0,\n1,NA\n2,1\n", options: Options{NaN: NaNOutside},
		want: "[[0 1 2]] [+Inf +Inf 1]"},
	{name: "NaN missing", text: "3,2,1\n#N/A,,9\n1,7,\n", options: Options{NaN: NaNMissing},
		want: "[[0 1 2] [0 1 2]] [3 2 1 NaN NaN 9 1 7 NaN]"},
	{name: "empty tab cell", text: "1\t\t2\n7\t3\t9\n1\t7\t\n", options: Options{NaN: NaNMissing},
		want: "[[0 1 2] [0 1 2]] [1 NaN 2 7 3 9 1 7 NaN]"},
	{name: "aligning tabs", text: "0\t\t1.5\n1000000.5\t2\n", want: "[[0 1.0000005e+06]] [1.5 2]"},
	{name: "scattered", text: "x,y,f\n0.1,0.7,1\n0.4,0.2,2\n1.9,0.25,3\n", options: Options{Scattered: true},
		want: "points [[0.1 0.4 1.9] [0.7 0.2 0.25]] [1 2 3]"},
	{name: "replicates", text: "x,f\n0,1\n0,2\n1,3\n", options: Options{Scattered: true},
		want: "points [[0 0 1]] [1 2 3]"},
	{name: "empty corner", text: ",10,20\n1,7,5\n2,3,9\n3,4,4\n", want: bordered},
	{name: "invisible corner", text: "  10 20\n1 7 5\n2 3 9\n3 4 4\n", want: bordered},
	{name: "gnuplot corner", text: "2 10 20\n1 7 5\n2 3 9\n3 4 4\n", want: bordered},
	{name: "told bordered", text: "0 10 20\n1 7 5\n2 3 9\n3 4 4\n", options: Options{Layout: LayoutBordered},
		want: bordered},
	{name: "told matrix", text: "0 1\n2 3\n", options: Options{Layout: LayoutMatrix}, want: "[[0 1] [0 1]] [0 1 2 3]"},
	{name: "R matrix", text: "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",5,1,4\n\"2\",3,8,2\n",
		want: "[[0 1] [0 1 2]] [5 1 4 3 8 2]"},
	{name: "smooth matrix", text: "1 2 3\n4 5 6\n7 8 9\n", want: "[[0 1 2] [0 1 2]] [1 2 3 4 5 6 7 8 9]",
		warning: "--layout"},
	{name: "small matrix", text: "1 0 1\n0 -1 0\n1 0 1\n", want: "[[0 1 2] [0 1 2]] [1 0 1 0 -1 0 1 0 1]",
		warning: "--layout"},
	{name: "named corner", text: "T\\p,10,20\n1,7,5\n", want: "[[1] [10 20]] [7 5]", names: "T|p|f"},
	{name: "one row", text: "4,1.5,3\n", want: "[[0 1 2]] [4 1.5 3]"},
	{name: "whole pairs", text: "0,4\n1,1\n2,3\n", want: "[[0 1 2]] [4 1 3]", warning: "--decimal"},
	{name: "told decimal", text: "1,5\n1,25\n", options: Options{Decimal: ','}, want: "[[0 1]] [1.5 1.25]"},
	{name: "thousands", text: "x;f\n0;1.234,5\n1;2.000\n2;1 000,25\n", want: "[[0 1 2]] [1234.5 2000 1000.25]"},
	{name: "three-digit exponent", text: "1.5-100\n2.5+100\n", want: "[[0 1]] [1.5e-100 2.5e+100]"},
	{name: "code page", text: "\xf3\xe3\xee\xeb,E\n0,1.5\n1,2\n", options: Options{Encoding: "windows-1251"},
		want: "[[0 1]] [1.5 2]", names: "угол|E"},
	{name: "own domain", text: "x,f\n0,1\n1,2\n", options: Options{Domain: [][2]float64{{5, 6}}}, want: "[[0 1]] [1 2]",
		warning: "--domain is ignored"},
	{name: "counter before x", text: "step,x,y,f\n0,0,5,1\n1,0,6,2\n2,1,5,3\n3,1,6,4\n", want: square},
	{name: "indices before a grid", text: "i,j,a,b,E\n1,1,0,5,1\n1,2,0,6,2\n2,1,1,5,3\n2,2,1,6,4\n", want: square,
		names: "a|b|E"},
	{name: "counter before a grid", text: "n,a,b,E\n1,0,5,1\n2,0,6,2\n3,1,5,3\n4,1,6,4\n", want: square,
		names: "a|b|E"},
	{name: "axis before x", text: "t,x,f\n0,5,1\n0,6,2\n1,5,3\n1,6,4\n", want: square, names: "t|x|f"},
	{name: "column between x and f", text: "x,sigma,f\n0,0.1,3\n1,0.3,1\n2,0.2,4\n", want: "[[0 1 2]] [3 1 4]",
		warning: `"sigma" played no part`},
	{name: "weight before points", text: "m,x,y,f\n0.5,0.1,0.7,1\n2,0.4,0.2,2\n3,1.9,0.25,3\n",
		options: Options{Scattered: true},
		want:    "points [[0.1 0.4 1.9] [0.7 0.2 0.25]] [1 2 3]", warning: `"m" played no part`},
	{name: "energy and force", text: "x,U,F\n0,0.1,3\n1,0.3,1\n2,0.2,4\n", want: "[[0 1 2]] [0.1 0.3 0.2]"},
	{name: "joined tables", text: ",a,b,E\n0,0,5,1\n1,0,6,2\n0,1,5,3\n1,1,6,4\n", want: square, names: "a|b|E"},
	{name: "index saved twice", text: ",Unnamed: 0,a,b,E\n0,0,0,5,1\n1,1,0,6,2\n2,2,1,5,3\n3,3,1,6,4\n", want: square,
		names: "a|b|E"},
	{name: "index with a meaning", text: ",G,H\n300,0.5,2\n310,1.5,7\n", want: "[[0.5 1.5]] [2 7]",
		warning: "row numbers"},
	{name: "index as the axis", text: "index,f,err\n0,1.5,0\n1,0.5,0\n", want: "[[0 1]] [1.5 0.5]"},
	{name: "declared index", text: "# fenchel: 2-D, one row per node\n# index y f\n0 1 2\n1 1 3\n",
		want: "[[0 1] [1]] [2 3]"},
	{name: "envelope of y over x", text: "x,y,gap,contact,gradient\n0,4,0,1,-3\n1,1,0,1,1\n2.7,3,0,1,1\n",
		want: "[[0 1 2.7]] [4 1 3]"},
	{name: "y over x, and one extra", text: "x,y,gap\n0,4,0\n1,1,0\n2.7,3,0.5\n", want: "[[0 1 2.7]] [4 1 3]",
		warning: `2 "y" was taken for the value`},
	{name: "conjugate on one line", text: "a,b,E,argmax\n0,5,1,0\n1,5,3,1\n", want: "[[0 1] [5]] [1 3]"},
	{name: "pandas Series", text: ",0\n0,1.5\n1,7.0\n2,3.0\n", want: "[[0 1 2]] [1.5 7 3]"},
	{name: "pandas Series with an axis", text: ",0\n0.5,1.5\n1.0,7.0\n", want: "[[0.5 1]] [1.5 7]"},
	{name: "pandas matrix", text: ",0,1,2\n0,1.0,2.0,3.0\n1,4.0,5.0,6.0\n",
		options: Options{Domain: [][2]float64{{-1, 1}}}, want: "[[-1 1] [-1 0 1]] [1 2 3 4 5 6]"},
	{name: "pandas pairs", text: ",0,1\n0,5.0,1.5\n1,6.0,2.0\n2,7.0,0.0\n3,8.0,3.0\n4,9.0,4.0\n",
		want: "[[5 6 7 8 9]] [1.5 2 0 3 4]"},
	{name: "pandas pairs, no index", text: "0,1\n5.0,1.5\n6.0,2.0\n7.0,0.0\n8.0,3.0\n", want: "[[5 6 7 8]] [1.5 2 0 3]",
		warning: "taken for a header"},
	{name: "pandas nodes, no index", text: "0,1,2\n0,5,1.0\n0,6,2.0\n1,5,3.0\n1,6,4.0\n", want: square,
		warning: "taken for a header"},
	{name: "pandas values, no index", text: "0\n0.5\n1.0\n3.5\n2.0\n", want: "[[0 1 2 3 4]] [0 0.5 1 3.5 2]",
		warning: "read as values"},
	{name: "typed from 0,1", text: "0,1\n0.5,1.5\n1.0,2.0\n1.5,0.5\n2.0,3.5\n",
		want: "[[0 0.5 1 1.5 2]] [1 1.5 2 0.5 3.5]", warning: "read as values"},
	{name: "numbered names", text: "T,p=1,p=2\n5,1,2\n6,3,4\n", want: "[[5 6]] [1 3]", warning: "--layout matrix"},
	{name: "x and f as rows", text: "0 1 2 3 5\n4 1 0 1 9\n", want: "[[0 1] [0 1 2 3 4]] [0 1 2 3 5 4 1 0 1 9]",
		warning: "transposed"},
	{name: "empty rim", text: ",,,,\n,,1,,\n,2,0,2,\n,,1,,\n,,,,\n", options: Options{NaN: NaNOutside},
		want: "[[0 1 2] [0 1 2]] [+Inf 1 +Inf 2 0 2 +Inf 1 +Inf]", warning: "edges"},
	{name: "remarks after rows", text: "0 1.5 ! first\n1 2 // second\n2 5\n", want: "[[0 1 2]] [1.5 2 5]"},
	{name: "2-D xvg", text: "@TYPE xy\n0 5 1 9\n0 6 2 9\n1 5 3 9\n1 6 4 9\n", want: square},
	{name: "PLUMED", want: square, warning: "periodic in a,", names: "a|b|fes",
		text: "#! FIELDS a b fes da db\n#! SET min_a 0\n#! SET periodic_a true\n#! SET min_b 5\n" +
			"#! SET periodic_b false\n0 5 1 nan 0\n1 5 3 0 0\n\n0 6 2 0 0\n1 6 4 0 0\n"},
	{name: "PLUMED 1-D", text: "#! FIELDS d fes der\n#! SET min_d 0\n#! SET periodic_d false\n0 inf nan\n1 2 0\n",
		want: "[[0 1]] [+Inf 2]", names: "d|fes"},
	{name: "Colvars", text: "# 2\n# -0.5 1 2 0\n# 4.5 1 2 1\n\n0 5 1\n0 6 2\n\n1 5 3\n1 6 4\n", want: square,
		warning: "periodic in y"},
	{name: "xvg", text: "# gmx wham\n@    title \"PMF\"\n@    xaxis  label \"r (nm)\"\n@    yaxis  label \"E\"\n" +
		"@TYPE xy\n0.5 3 0.1\n0.7 1 0.2\n&\n", want: "[[0.5 0.7]] [3 1]", names: "r (nm)|E"},
}

func TestReadsText(t *testing.T) {
	for _, c := range readable {
		t.Run(c.name, func(t *testing.T) {
			d := mustRead(t, c.text, c.options)
			if show(d) != c.want {
				t.Errorf("got %s, want %s; %s", show(d), c.want, d.Description)
			}
			if (c.warning == "") != (d.Warnings == nil) || len(d.Warnings) > 1 ||
				!strings.Contains(warnings(d), c.warning) {
				t.Errorf("got warnings %q, want %q", d.Warnings, c.warning)
			}
			if names := strings.Join(d.Names, "|"); c.names != "" && names != c.names {
				t.Errorf("got names %q, want %q", names, c.names)
			}
		})
	}
}

var unreadable = []struct {
	name, text string
	options    Options
	want       []string
}{
	{name: "empty", want: []string{"empty"}},
	{name: "header alone", text: "x,f\n", want: []string{"no numbers"}},
	{name: "typo", text: "x,f\n0,1\n\n1,2O\n", want: []string{"line 4, column 2", `"2O"`}},
	{name: "typo in the first row", text: "1,oops,3\n7,5,6\n2,8,9\n", want: []string{"line 1, column 2"}},
	{name: "word under the header", text: "x,f\nabout 1,2\n2,3\n3,1\n", want: []string{"line 2, column 1"}},
	{name: "error in the first row", text: "#DIV/0!\n2\n3\n", want: []string{"line 1, column 1"}},
	{name: "coordinate missing", text: "a,b,E\nnan,5,1\n0,6,1.001\n1,5,9\n1,6,9.001\n",
		want: []string{"line 2, column 1", "the coordinate"}},
	{name: "border out of order", text: "T,1,3,2\n1,7,5,1\n2,3,9,1\n",
		want: []string{"line 1, column 1", "along the first row"}},
	{name: "typo under the corner", text: "T,1,2,3\n1.O,7,5,1\n2,3,9,1\n", want: []string{"line 2, column 1"}},
	{name: "no values", text: "x,f\n0,\n1,\n", want: []string{"line 2, column 2", "--nan"}},
	{name: "cut short", text: "x,y,f\n0,5,1\n0,6,2\n1,5", want: []string{"line 4", "truncated"}},
	{name: "sizes on top", text: "3 3\n1 5 2\n4 1 1\n7 2 9\n", options: Options{NaN: NaNOutside},
		want: []string{"line 1", "2 cells"}},
	{name: "long row", text: "0 1\n1 2 3\n2 3\n", want: []string{"line 2", "3 cells"}},
	{name: "NaN", text: "x,f\n0,1\n1,nan\n", want: []string{"line 3, column 2", "x=1", "--nan outside"}},
	{name: "-Inf", text: "1\n-inf\n", options: Options{NaN: NaNOutside}, want: []string{"line 2", "-Inf"}},
	{name: "overflow", text: "1\n1e999\n", want: []string{"line 2", "range"}},
	{name: "Fortran overflow", text: "0 1.5\n1 *****\n2 3\n", want: []string{"line 2, column 2", "too wide"}},
	{name: "repeat", text: "x,f\n0,1\n1,2\n0,3\n", want: []string{"line 4", "line 2", "x=0"}},
	{name: "comma either way", text: "1,5\n1,25\n2,5\n", want: []string{"line 1, column 1", "--decimal"}},
	{name: "thousands or decimals", text: "x\tf\n1\t1,250\n2\t2,500\n",
		want: []string{"line 2, column 2", "--decimal"}},
	{name: "mixed marks", text: "x;f\n0,5;0,25\n1,5;1.250\n", want: []string{"line 3, column 2", "--decimal"}},
	{name: "border or values", text: "0 1 2\n1 50 51\n2 52 57\n", want: []string{"line 1, column 1", "--layout"}},
	{name: "no grid", text: "x,y,f\n0.1,0.7,1\n0.4,0.2,2\n1.9,0.25,3\n", want: []string{"no grid"}},
	{name: "unknown column", text: "a,b\n1,2\n", options: Options{Columns: []string{"a", "c"}},
		want: []string{`"c"`, `2 "b"`}},
	{name: "same name twice", text: "a,b,b\n1,2,3\n", options: Options{Columns: []string{"a", "b"}},
		want: []string{"give its number"}},
	{name: "ranges", text: "1\n2\n", options: Options{Domain: [][2]float64{{0, 1}, {0, 1}}},
		want: []string{"2 ranges"}},
	{name: "encoding", text: "1\n", options: Options{Encoding: "klingon"}, want: []string{"klingon"}},
	{name: "binary", text: "\x00\x01\x02\x00\x00\xff", want: []string{"neither text"}},
	{name: "cut gzip", text: gzipped("1\n2\n3\n")[:22], want: []string{"truncated"}},
	{name: "VTK", text: "# vtk DataFile Version 3.0\n1\n", want: []string{"VTK"}},
}

func TestRefusesText(t *testing.T) {
	for _, c := range unreadable {
		t.Run(c.name, func(t *testing.T) {
			_, err := read(c.text, c.options)
			requireError(t, err, c.want...)
		})
	}
}

// Without a header the layout rests on the numbers alone, so try it on tables of realistic size.
func TestLayoutWithoutHeader(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	table := func(rows, width int, at func(i, j int) float64) (text string) {
		for i := range rows {
			for j := range width {
				text += fmt.Sprintf("%.6g ", at(i, j))
			}
			text += "\n"
		}
		return text
	}
	surfaces := map[string]func(x, y float64) float64{
		"bowl":     func(x, y float64) float64 { return x*x + y*y },
		"wells":    func(x, y float64) float64 { return (x*x + y*y - 1) * (x*x + y*y - 1) },
		"rising":   func(x, y float64) float64 { return math.Exp(x + y/2) },
		"saddle":   func(x, y float64) float64 { return x * y },
		"zero rim": func(x, y float64) float64 { return (2.25 - x*x) * (2.25 - y*y) * (3 + x) },
		"noise":    func(float64, float64) float64 { return random.NormFloat64() },
		"digits":   func(float64, float64) float64 { return float64(random.IntN(4)) },
		"disk":     func(x, y float64) float64 { return 1 / math.Sqrt(max(0, 2-x*x-y*y)) },
	}
	for name, f := range surfaces {
		for _, shape := range [][]int{{20, 20}, {9, 30}, {40, 12}} {
			x, y := grid.Linspace(-1.5, 1.5, shape[0]), grid.Linspace(-1.5, 1.5, shape[1])
			node := func(i, j int) []float64 { return []float64{x[i], y[j], f(x[i], y[j]), random.Float64()} }
			for layout, text := range map[string]string{
				"matrix":     table(len(x), len(y), func(i, j int) float64 { return f(x[i], y[j]) }),
				"nodes":      table(len(x)*len(y), 3, func(k, c int) float64 { return node(k/len(y), k%len(y))[c] }),
				"more nodes": table(len(x)*len(y), 4, func(k, c int) float64 { return node(k%len(x), k/len(x))[c] }),
			} {
				if d, err := read(text, Options{}); err != nil || !slices.Equal(grid.Shape(d.Axes), shape) {
					t.Errorf("%s %v as %s: %v %v", name, shape, layout, err, d)
				}
			}
		}
	}
	d := mustRead(t, table(50, 3, func(i, j int) float64 { return math.Pow(float64(i)/49, float64(j+1)) }), Options{})
	if len(d.Axes) != 1 || d.Values[49] != 1 || len(d.Warnings) != 1 {
		t.Errorf("a coordinate and two curves: %s %q", d.Description, d.Warnings)
	}
	cloud := table(50, 3, func(int, int) float64 { return random.Float64() })
	_, err := read(cloud, Options{})
	requireError(t, err, "no grid", "--layout matrix")
	if d := mustRead(t, cloud, Options{Scattered: true}); len(d.Points) != 2 {
		t.Errorf("a cloud: %s", d.Description)
	}
}

func TestRoundedAxesBecomeEvenOnRequest(t *testing.T) {
	text := "x,y,f\n"
	for i := range 14 {
		for _, y := range []float64{0, 1, 2.5, 3} {
			text += fmt.Sprintf("%.3f,%g,1\n", float64(i)/13, y) // steps of 0.076 and 0.077
		}
	}
	if d := mustRead(t, text, Options{}); d.Axes[0][1] != 0.077 {
		t.Errorf("the coordinates changed unasked: %v", d.Axes)
	}
	d := mustRead(t, text, Options{Even: true})
	if !slices.Equal(d.Axes[0], grid.Linspace(0, 1, 14)) || d.Axes[1][2] != 2.5 ||
		!strings.Contains(d.Description.String(), "of x made evenly") {
		t.Errorf("got %v; %s", d.Axes, d.Description)
	}
}

// Evidence and faults far beyond the sampled lines, and across the blocks of several threads.
func TestLongText(t *testing.T) {
	const rows = 200_000
	var text strings.Builder
	for i := range rows {
		if fmt.Fprintf(&text, "%d;%d;\n", i, i%7); i%1000 == 0 {
			text.WriteString("\n# block\n")
		}
	}
	d := mustRead(t, strings.Replace(text.String(), "\n150001;5;", "\n150001;0,5;", 1), Options{})
	for i, v := range d.Values {
		if want := float64(i % 7); len(d.Values) != rows || d.Axes[0][i] != float64(i) ||
			v != want && (i != 150001 || v != 0.5) {
			t.Fatalf("node %d of %d is %g at %g", i, len(d.Values), v, d.Axes[0][i])
		}
	}
	_, err := read(strings.Replace(text.String(), "\n150001;5;", "\n150001;five;", 1), Options{})
	requireError(t, err, "line 150304, column 2")
}

func TestReadTable(t *testing.T) {
	table, err := ReadTable(context.Background(), strings.NewReader("name,a,b\nP,1,\nQ,3,4\n"),
		Options{Columns: []string{"b", "a"}})
	if err != nil || fmt.Sprint(table.Names, table.Columns) != "[b a] [[NaN 4] [1 3]]" {
		t.Errorf("got %v, %v", table, err)
	}
	table, err = ReadTable(context.Background(), strings.NewReader("name,a,b,note\nP,1,2,fine\nQ,3,4,odd\n"), Options{})
	if err != nil || fmt.Sprint(table.Names, table.Columns) != "[a b] [[1 3] [2 4]]" {
		t.Errorf("with labels: got %v, %v", table, err)
	}
}

func TestManyShuffledCoordinates(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	want := make([]float64, 40_000)
	var text strings.Builder
	for i := range want {
		want[i] = random.NormFloat64() * math.Pow10(random.IntN(9)-4)
		fmt.Fprintln(&text, want[i], want[i])
	}
	fmt.Fprintln(&text, want[7], 1e9)
	slices.Sort(want)
	if d := mustRead(t, text.String(), Options{Repeats: RepeatsLowest}); !slices.Equal(d.Axes[0], want) ||
		!slices.Equal(d.Values, want) {
		t.Errorf("the %d nodes are not in order", len(d.Values))
	}
}

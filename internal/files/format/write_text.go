package format

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"
	"unicode"

	"example.org/fenchel/internal/sys/parallel"
)

// textTable is a dataset flattened into columns of scalars.
type textTable struct {
	columns []textColumn
	notes   []string
	rows    int
	dims    int // a vector of this length has components _x, _y, …; others have _1, _2, …
	block   int // the length of a grid's last axis; 0 for other tables
}

type textColumn struct {
	name          string
	element       func(i int) float64
	texts         []string // in place of element
	blank         bool     // NaN is an empty cell
	nameIsNumber  bool     // the name is a coordinate, and is written as a number
	length        int
	first, stride int
	repeat        int // on an axis, the number of consecutive rows that share a coordinate
}

func (c *textColumn) at(row int) float64 {
	if c.repeat > 0 {
		return c.element(row / c.repeat % c.length)
	}
	return c.element(c.first + row*c.stride)
}

func (t *textTable) add(fields ...Field) {
	t.notes = append(t.notes, scalarNotes(fields)...)
	for _, f := range fields {
		for k := 0; k < f.width() && f.Shape == nil; k++ {
			name := f.Name
			if f.width() > 1 && f.width() == t.dims {
				name += "_" + DefaultNames(t.dims)[k]
			} else if f.width() > 1 {
				name += "_" + strconv.Itoa(k+1)
			}
			c := textColumn{name: name, blank: f.Blank, length: f.length(), first: k, stride: f.width()}
			if f.isText() {
				c.texts = f.Data.([]string)
			} else {
				c.element = f.element()
			}
			t.columns = append(t.columns, c)
		}
	}
}

func (t *textTable) write(w io.Writer, extension string) error {
	if plain, ok := strings.CutSuffix(extension, ".gz"); ok {
		return writeGzipped(w, func(w io.Writer) error { return t.write(w, plain) })
	}
	separator := cmp.Or(map[string]byte{".csv": ',', ".tsv": '\t'}[extension], ' ')
	if _, err := io.WriteString(w, t.header(separator)); err != nil {
		return err
	}
	batch := 1 + (64<<10)/len(t.columns)
	texts := make([][]byte, runtime.GOMAXPROCS(0))
	for start := 0; start < t.rows; start += batch * len(texts) {
		parallel.For(len(texts), len(texts), 1, func(_, k, _ int) {
			texts[k] = t.appendRows(texts[k][:0], start+k*batch, min(start+(k+1)*batch, t.rows), separator)
		})
		for _, text := range texts {
			if _, err := w.Write(text); err != nil {
				return err
			}
		}
	}
	return nil
}

// dimensionsComment spares the reader of a .dat file from telling its layout by the numbers.
const dimensionsComment = "# fenchel: %d-D, one row per node"

// header is a row of names. For gnuplot it is a comment, below the notes.
func (t *textTable) header(separator byte) string {
	var text strings.Builder
	if separator == ' ' {
		if t.dims > 0 {
			fmt.Fprintf(&text, dimensionsComment+"\n", t.dims)
		}
		for _, note := range t.notes {
			fmt.Fprintf(&text, "# %s\n", note)
		}
		text.WriteString("# ")
	}
	for i, c := range t.columns {
		if i > 0 {
			text.WriteByte(separator)
		}
		if c.nameIsNumber {
			text.WriteString(c.name)
		} else {
			text.WriteString(headerCell(c.name, separator))
		}
	}
	return text.String() + "\n"
}

// headerCell keeps a name text. A spreadsheet would run one that starts with =, +, -
// or @, and a reader would take one like 1.5 or inf for data; these get an apostrophe.
func headerCell(name string, separator byte) string {
	name = strings.TrimSpace(oneLine(name))
	if _, err := strconv.ParseFloat(name, 64); err == nil || name != "" && strings.Contains("=+-@", name[:1]) {
		name = "'" + name
	}
	if name == "" || strings.ContainsAny(name, `",;#%!|`+string(separator)) {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

func oneLine(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, text)
}

func (t *textTable) appendRows(text []byte, lo, hi int, separator byte) []byte {
	// A value equal to the one above it, as most coordinates are, is copied and not formatted again.
	type printed struct {
		bits       uint64
		start, end int
	}
	above := make([]printed, len(t.columns))
	for row := lo; row < hi; row++ {
		if separator == ' ' && t.dims > 1 && t.block > 0 && row > 0 && row%t.block == 0 {
			text = append(text, '\n')
		}
		for i := range t.columns {
			c := &t.columns[i]
			if c.texts != nil {
				text = append(appendTextCell(text, c.texts[c.first+row*c.stride], separator), separator)
				continue
			}
			v := c.at(row)
			if c.blank && math.IsNaN(v) && separator != ' ' {
				text = append(text, separator)
				continue
			}
			if last := above[i]; last.end > 0 && last.bits == math.Float64bits(v) {
				text = append(text, text[last.start:last.end]...)
			} else {
				start := len(text)
				text = appendNumber(text, v)
				above[i] = printed{math.Float64bits(v), start, len(text)}
			}
			text = append(text, separator)
		}
		text[len(text)-1] = '\n'
	}
	return text
}

// appendNumber writes the shortest text that reads back as v, in spellings that NumPy, pandas, R and gnuplot share.
func appendNumber(text []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return append(text, "nan"...)
	case math.IsInf(v, 1):
		return append(text, "inf"...)
	case math.IsInf(v, -1):
		return append(text, "-inf"...)
	case size == 0 || size >= 1e-4 && size < 1e16:
		return strconv.AppendFloat(text, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(text, v, 'e', -1, 64)
}

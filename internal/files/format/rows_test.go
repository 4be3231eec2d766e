package format

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func mustReadRows[T string | []byte](t *testing.T, file T, o Options) *Rows {
	t.Helper()
	rows, err := ReadRows(context.Background(), bytes.NewReader([]byte(file)), o)
	if err != nil {
		t.Fatalf("%v\n%.300q", err, file)
	}
	return rows
}

func showRows(rows *Rows) string {
	var columns []string
	for _, c := range rows.Columns {
		text := fmt.Sprintf("%s=%v", c.Name, c.Field().Data)
		if c.Counter {
			text += " counter"
		}
		if c.Labels {
			text += " labels"
		} else if c.Fault != nil {
			text += " faulty"
		}
		columns = append(columns, text)
	}
	return strings.Join(columns, "; ")
}

// Field is what fenchel.Column.Field returns.
func (c Column) Field() Field {
	if c.Text != nil {
		return Field{Name: c.Name, Data: c.Text}
	}
	return Field{Name: c.Name, Data: c.Values}
}

func TestRowsKeepTheirText(t *testing.T) {
	const compounds = "formula=[Na NaCl Ca(OH)2] labels; E=[-1.5 -7 -20]"
	for name, c := range map[string]struct{ file, want string }{
		"csv":    {"formula,E\nNa,-1.5\nNaCl,-7\nCa(OH)2,-20\n", compounds},
		"blanks": {"# formula E\nNa -1.5\nNaCl -7\nCa(OH)2 -20\n", compounds},
		"Excel": {"Compounds\r\n\r\nformula;E\r\n\"Na\";-1,5\r\nNaCl ;-7\r\nCa(OH)2;-20\r\n\r\n" +
			"From the second run\r\n", compounds},
		"workbook": {
			string(workbook(map[string][][]any{"a": {{"formula", "E"}, {"Na", -1.5}, {"NaCl", -7}, {"Ca(OH)2", -20}}})),
			compounds,
		},
		"words for NaN":  {"formula,E\nNa,1\nNaN,2\nNa,3\nN2,4\n", "formula=[Na NaN Na N2] labels; E=[1 2 3 4]"},
		"break in label": {"name,E\n\"a\nb\",1\nc,2\n", "name=[a b c] labels; E=[1 2]"},
		"inches": {"name,E\n5\" disk,1\n3\" disk,2\nrod,3\n",
			`name=[5" disk 3" disk rod] labels; E=[1 2 3]`},
		"index":               {",name,E\n0,a,5\n1,b,\n", "column 1=[0 1] counter; name=[a b] labels; E=[5 NaN]"},
		"no numbers at first": {"name,E\na,\nb,1\nc,\nd,2\n", "name=[a b c d] labels; E=[NaN 1 NaN 2]"},
		"typo":                {"x,E\n0,5\n1,6O\n2,7\n", "x=[0 1 2]; E=[5 6O 7] faulty"},
		"numeric header": {"id,400,450,520\na,1,2,3\nb,2,1,0\n",
			"id=[a b] labels; 400=[1 2]; 450=[2 1]; 520=[3 0]"},
		"numeric ids": {"site,400,450,520\n7,1,2,3\n9,2,1,0\n", "site=[7 9]; 400=[1 2]; 450=[2 1]; 520=[3 0]"},
		"no header": {
			"a,1,2,3.7\nb,2,1,0\nc,1,3,2\n",
			"column 1=[a b c] labels; column 2=[1 2 1]; column 3=[2 1 3]; column 4=[3.7 0 2]",
		},
		"matrix": {string(npyFile(six[:4], 2, 2)), "column 1=[1 3]; column 2=[2 4]"},
	} {
		if got := showRows(mustReadRows(t, c.file, Options{})); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestRowsArePickedAndPlaced(t *testing.T) {
	rows := mustReadRows(t, "name,x,E (eV)\n\na,0,5\nb,1,6\n", Options{Columns: []string{"3", "name"}})
	column, err := rows.Find("e")
	if got := showRows(rows); got != "E (eV)=[5 6]; name=[a b] labels" || column != 0 || err != nil || rows.Len() != 2 {
		t.Errorf("got %s; found %d, %v", got, column, err)
	}
	if place := rows.Place(1, 0); place != "line 4, column 3" {
		t.Errorf("got %s", place)
	}
}

func TestTextColumnsStayText(t *testing.T) {
	labels := []string{
		"=cmd()", "#3", "@home", "-x", "+y", `say "no"`, "a,b;c", "two words", "", "% of it", "&", "// here", "! now",
		"it's", "'quoted'", "é∞", "-5",
	}
	values := slices.Repeat([]float64{0.5}, len(labels))
	values[1] = math.NaN()
	for _, extension := range []string{".csv", ".tsv", ".dat", ".npz", ".csv.gz"} {
		var file bytes.Buffer
		columns := []Field{
			{Name: "label", Data: labels}, {Name: "E", Data: values, Blank: true}, {Name: "again", Data: labels},
		}
		if err := WriteTable(&file, extension, columns); err != nil {
			t.Fatal(err)
		}
		rows := mustReadRows(t, file.Bytes(), Options{})
		if len(rows.Columns) != 3 || !slices.Equal(rows.Columns[0].Text, labels) ||
			!slices.Equal(rows.Columns[2].Text, labels) ||
			fmt.Sprint(rows.Columns[1].Values) != fmt.Sprint(values) || rows.Warnings != nil {
			t.Errorf("%s: got %s %q from\n%s", extension, showRows(rows), rows.Warnings, &file)
		}
		if extension == ".csv" && !strings.Contains(file.String(), "\"'=cmd()\",0.5,\"'=cmd()\"\n\"#3\",,\"#3\"\n") {
			t.Errorf("a formula is not guarded, or NaN is not blank:\n%s", &file)
		}
	}
}

func TestVTKNamesAreDistinct(t *testing.T) {
	d := mustRead(t, "x,f,f,label\n0,1,10,a\n1,2,11,b\n", Options{Columns: []string{"1", "2"}, Extras: true})
	d.Fields = append(d.Fields, Field{Name: "label", Data: []string{"a", "b"}})
	file := written(t, ".vtk", d)
	if !strings.Contains(file, "SCALARS f double") || !strings.Contains(file, "FIELD extras 1\nf_2 1 2 double") {
		t.Errorf("got %q", file)
	}
}

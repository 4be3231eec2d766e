package format

import (
	"fmt"
	"strings"
	"testing"
)

func TestTablesOfSamples(t *testing.T) {
	// Each table is written back as it was, unless the case says otherwise.
	for _, c := range []struct{ text, want, written string }{
		{"sample,400,450,500\na,1,5,2\nb,3,,4\n", "1 [a b] [400 450 500] [1 5 2 3 +Inf 4]", ""},
		{"leaf,site,400,410,450\na,n,500,200,300\nb,s,300,600,400\n",
			"1 [a b] [400 410 450] [500 200 300 300 600 400]", ""},
		{"id,400,450\n17,1,5\n3,2,4\n", "1 [17 3] [400 450] [1 5 2 4]", ""},
		{"id,1800,1200,900,class\n17,1,5,2,oak\n", "1 [17] [1800 1200 900] [1 5 2]",
			"id,class,1800,1200,900\n17,oak,1,5,2\n"},
		{"name,R400,R450,R500\n\"'=a\",1,5,2\n", "1 [=a] [400 450 500] [1 5 2]", ""},
		{"name,900 cm-1,800 cm-1,700 cm-1\na,1,5,2\n", "1 [a] [900 800 700] [1 5 2]", ""},
		{"sample;400,5;450,5\na;1,5;2,5\n", "1 [a] [400.5 450.5] [1.5 2.5]", "sample,400.5,450.5\na,1.5,2.5\n"},
		{",400,450,500\na,1,5,2\n", "1 [a] [400 450 500] [1 5 2]", "sample,400,450,500\na,1,5,2\n"},
		{"sample,1,2,4,3,5,6\na,9,8,7,6,5,4\n", "1 [a] [1 2 3 4 5 6] [9 8 6 7 5 4]", ""},
		{"a,1,5,2\nb,3,0,4\n", "1 [a b] [0 1 2] [1 5 2 3 0 4]", "sample,0,1,2\na,1,5,2\nb,3,0,4\n"},
		{"nm,leaf1,leaf2,leaf3\n400,1,2,3\n450,4,,6\n", "0 [leaf1 leaf2 leaf3] [400 450] [1 2 3 4 +Inf 6]", ""},
		{"cm,a,b\n900,1,2\n800,4,5\n", "0 [a b] [900 800] [1 2 4 5]", ""},
		{"leaf,nm,R\na,400,1\na,450,2\nb,400,3\nb,500,4\n", "1 [a b] [400 450 500] [1 2 +Inf 3 +Inf 4]",
			"leaf,400,450,500\na,1,2,\nb,3,,4\n"},
	} {
		d, err := Read(t.Context(), strings.NewReader(c.text), Options{Samples: true, NaN: NaNOutside})
		if err != nil || d.Samples == nil {
			t.Errorf("%q: got %+v, %v", c.text, d, err)
			continue
		}
		if got := fmt.Sprint(d.Samples.Axis, d.Samples.Labels, d.Axes[d.Samples.Axis], d.Values); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
		var written strings.Builder
		if c.written == "" {
			c.written = c.text
		}
		if err := Write(&written, ".csv", d); err != nil || written.String() != c.written {
			t.Errorf("%q was written as %q, %v", c.text, written.String(), err)
		}
	}
}

func TestGridsAreNotTakenForSamples(t *testing.T) {
	for _, text := range []string{
		"T,c,G\n1,0,5\n1,1,6\n2,0,7\n2,1,8\n",
		"T,c,G\n1,0,5\n2,0,7\n1,1,6\n2,1,8\n",
		"phase,x1,x2,G\na,1,0,5\na,1,1,6\nb,2,0,7\nb,2,1,8\n",
		"T\\c,0,1\n1,5,6\n2,7,8\n",
	} {
		d, err := Read(t.Context(), strings.NewReader(text), Options{Samples: true})
		if err != nil || d.Samples != nil || fmt.Sprint(d.Axes, d.Values) != "[[1 2] [0 1]] [5 6 7 8]" {
			t.Errorf("%q: got %+v, %v", text, d, err)
		}
	}
}

func TestDamagedSamplesAreNoticed(t *testing.T) {
	for text, want := range map[string]string{
		"sample,1,2,3\na,1,2,3\nb,1,oops,3\nc,3,2,1\n": "line 3, column 3",
		"sample,1,inf,3\na,1,2,3\n":                    "column 3 is headed",
		"sample,1,2,#DIV/0!,4\na,1,2,3,4\nb,4,3,2,1\n": "carried along",
		"sample,3,1,2\na,1,2,3\n":                      "sorted",
		"a,1,2,3.5\nb,2,3,4\nc,3,4,6\n":                "first row",
		"leaf,nm,R\na,1,1\na,2,2\na,1,3\n":             "line 4",
	} {
		d, err := Read(t.Context(), strings.NewReader(text), Options{Samples: true, NaN: NaNOutside})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(d.Warnings, d.Description)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %q", text, got, want)
		}
	}
}

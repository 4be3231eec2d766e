package worker

import (
	"bytes"
	"strings"
	"testing"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/sys/memory"
)

// The calls themselves are tested from Python, in python/tests.

func TestABadRequestIsAnsweredAndTheNextIsServed(t *testing.T) {
	envelope := func(reference string) string {
		return `{"Call":"envelope","Backend":{"Kind":"cpu"},` +
			`"Arguments":{"Grid":{"Shape":[3],"Axes":[null],"Values":{"$":` + reference + `}}}}`
	}
	exchanges := []struct{ request, want string }{
		{`{"Call":"absent"}`, "there is no call"},
		{`{"Call":"envelope","Arguments":{"Absent":1}}`, "has no field Absent"},
		{envelope(`["f8",-1,8,3]`), "lies outside its 24 bytes"},
		{envelope(`["f8",0,0,3]`), "lies outside its 0 bytes"},
		{envelope(`["b1",-1,0,3]`), "is no []float64"},
		{`{"Call":"envelope","Arguments":{"Grid":{"Shape":[3]}}}`, "index out of range"},
		{envelope(`["f8",-1,0,3]`), `"Error":null`},
	}
	var in, out bytes.Buffer
	var values blob
	values.add(memory.Bytes([]float64{0, 5, 2}))
	requests := frameWriter{w: &in}
	for _, e := range exchanges {
		if err := requests.write([]byte(e.request), values); err != nil {
			t.Fatal(err)
		}
	}
	if err := newServer(&out, nil).serve(t.Context(), &in); err != nil {
		t.Fatal(err)
	}
	var last []byte
	for _, e := range exchanges {
		text, arrays, err := readFrame(&out)
		if err != nil || !strings.Contains(string(text), e.want) {
			t.Errorf("%s: got %s, %v; want %s", e.request, text, err, e.want)
		}
		last = arrays
	}
	if !bytes.Equal(last, memory.Bytes([]float64{0, 1, 2})) {
		t.Errorf("the envelope came back as %v", last)
	}
}

func TestOptionsAreSpelledAsInPython(t *testing.T) {
	for option, want := range map[advice.Option]string{
		advice.Named("MaxIterations").To(50): "max_iter=50",
		advice.Named("Method").To("exact"):   `method="exact"`,
		{Name: "PerAtom", Call: "FitPoints"}: "fit_points(per_atom=True)",
	} {
		if got := spell(option); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

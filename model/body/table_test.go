package body

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel"
)

// Each file is the square with corners (±1, ±1), whose support is 1 along the axes.
func TestFromTable(t *testing.T) {
	for name, text := range map[string]string{
		"angles":     "h,angle (deg)\n1,0\n1,90\n1,180\n1,270\n",
		"directions": "h,ny,nx\n1,0,1\n1,1,0\n1,0,-1\n1,-1,0\n",
		"points":     "x,y\n1,1\n-1,1\n-1,-1\n1,-1\n",
		"mesh":       "v 1 1 0\nv -1 1 0\nv -1 -1 0\nv 1 -1 0\nf 1 2 3 4\n",
	} {
		table, err := fenchel.ReadTable(context.Background(), strings.NewReader(text), fenchel.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		target, reading, err := FromTable(table, TableOptions{})
		if err != nil || target.Dimension() != 2 || (reading.Warnings != nil) != (name == "points") {
			t.Fatalf("%s: %v, %v", name, reading, err)
		}
		notOne := func(v float64) bool { return !(math.Abs(v-1) < 1e-12) }
		if len(target.corners) != 4 && (len(target.values) != 4 || slices.ContainsFunc(target.values, notOne)) {
			t.Errorf("%s: got %+v", name, target)
		}
	}
	table := &fenchel.Table{Names: []string{"x", "y", "a", "b"}, Columns: [][]float64{{1}, {0}, {2}, {3}}}
	_, _, err := FromTable(table, TableOptions{})
	if got := fenchel.ErrorOptions(err); !slices.Equal(got, []fenchel.Option{optionColumns, optionPoints}) {
		t.Errorf("got options %v in %v", got, err)
	}
}

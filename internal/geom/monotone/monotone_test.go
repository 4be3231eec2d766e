package monotone

import (
	"slices"
	"testing"
)

type point = [2]int

func turnsLeft(a, b, c point) bool { return (b[0]-a[0])*(c[1]-a[1]) > (b[1]-a[1])*(c[0]-a[0]) }

func TestHull(t *testing.T) {
	for name, c := range map[string]struct{ sorted, want []point }{
		"no points": {},
		"one point": {sorted: []point{{1, 1}}},
		"copies":    {[]point{{1, 1}, {1, 1}, {1, 1}}, []point{{1, 1}, {1, 1}}},
		"a line":    {[]point{{0, 0}, {1, 1}, {2, 2}}, []point{{0, 0}, {2, 2}}},
		"a square with repeats, a centre and a point on a side": {
			[]point{{0, 0}, {0, 0}, {0, 1}, {0, 2}, {1, 1}, {2, 0}, {2, 0}, {2, 2}},
			[]point{{0, 0}, {2, 0}, {2, 2}, {0, 2}},
		},
	} {
		if got := Hull(c.sorted, turnsLeft); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestLower(t *testing.T) {
	const absent = -99
	values := []int{absent, 4, 2, 0, 5, absent, 1, absent}
	skip := func(i int) bool { return values[i] == absent }
	got := Lower([]int{7}, len(values), skip, func(a, b, c int) bool {
		return turnsLeft(point{a, values[a]}, point{b, values[b]}, point{c, values[c]})
	})
	if want := []int{1, 3, 6}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

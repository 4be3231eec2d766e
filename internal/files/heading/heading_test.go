package heading

import (
	"slices"
	"strings"
	"testing"
)

func TestValue(t *testing.T) {
	for header, want := range map[string]int{
		"x,y,Energy (eV),volume": 2, "a,b,E [meV],T": 2, "x,f,f_err": 1, "a,b,c,d,e,f,y": -1, "u,v,w": -1,
		"u,v,cost,envelope,gap": 2,
	} {
		if got := Value(strings.Split(header, ",")); got != want {
			t.Errorf("%s: got %d, want %d", header, got, want)
		}
	}
}

func TestCurves(t *testing.T) {
	for header, want := range map[string][]int{
		"x,G_melt,G_crystal": {1, 2}, "T,x,free_energy_bcc,free_energy_fcc,G_x": {2, 3},
		"V,E bcc (eV),E fcc (eV)": {1, 2},
		"x,G_melt":                nil, "x,E_mean,E_std": nil, "t,E_kin,E_pot": nil,
		"x,pos_a,pos_b": nil, "x,G_melt,H_melt": nil,
	} {
		if got := Curves(strings.Split(header, ",")); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", header, got, want)
		}
	}
}

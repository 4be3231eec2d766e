// Package pointcase makes the clouds of points and the tables of compounds that tests and benchmarks share.
package pointcase

import (
	"math"
	"math/rand/v2"
	"strings"

	"example.org/fenchel/model/stability"
)

// Cloud returns n points that are uniform in the cube [−reach, reach]^dims, with the values f(r) + noise·U,
// where r is the distance from the centre and U is uniform in [0, 1].
func Cloud(dims, n int, reach float64, f func(r float64) float64, noise float64) (x [][]float64, values []float64) {
	random := rand.New(rand.NewPCG(uint64(dims), uint64(n)))
	x, values = make([][]float64, dims), make([]float64, n)
	for i := range values {
		var squared float64
		for a := range x {
			x[a] = append(x[a], reach*(2*random.Float64()-1))
			squared += x[a][i] * x[a][i]
		}
		values[i] = f(math.Sqrt(squared)) + noise*random.Float64()
	}
	return x, values
}

// Bowl is r².
func Bowl(r float64) float64 { return r * r }

var symbols = strings.Fields(`Li Fe P O H Be B C N F Na Mg Al Si S Cl K Ca Sc Ti V Cr Mn Co Ni Cu Zn Ga Ge As Se Br Rb
	Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir
	Pt Au Hg Tl Pb Bi Ac Th Pa U Np Pu Xe`)

// Compounds returns n made-up compounds with total energies: first each of up to 85 elements,
// and then compounds of 2 to most of them, with 1 to 8 atoms of each.
func Compounds(n, elements, most int) []stability.Compound {
	random := rand.New(rand.NewPCG(uint64(n), uint64(elements)))
	compounds := make([]stability.Compound, n)
	for i := range compounds {
		c := &compounds[i]
		if i < elements {
			c.Composition, c.Energy = stability.Composition{{Element: symbols[i], Atoms: 1}}, -1-8*random.Float64()
			continue
		}
		var squares float64
		for _, k := range random.Perm(elements)[:2+random.IntN(most-1)] {
			atoms := float64(1 + random.IntN(8))
			c.Composition = append(c.Composition, stability.Amount{Element: symbols[k], Atoms: atoms})
			c.Energy, squares = c.Energy+atoms*compounds[k].Energy, squares+atoms*atoms
		}
		// Mixing pays, as in a regular solution, and each compound misses that by a random amount.
		atoms := c.Composition.Atoms()
		c.Energy += atoms * (2*(squares/(atoms*atoms)-1) + 0.5*random.Float64())
	}
	return compounds
}

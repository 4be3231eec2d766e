package stability

import (
	"context"
	"fmt"
	"slices"

	"example.org/fenchel/internal/envelope/points"
)

// Equilibrium is the most stable mixture of some composition. Its energies are per atom.
type Equilibrium struct {
	Composition             Composition
	Energy, FormationEnergy float64
	Decomposition           []Share
	// Potentials has the chemical potential of each element of Composition, on the scale of the input's energies.
	Potentials []Potential
	// Unique is false if the mixture has fewer compounds than elements, as at a stable compound. A range of
	// potentials is then in equilibrium with it, and Potentials is one corner of that range.
	Unique bool
}

// Potential is the chemical potential of an element. Relative is measured from the pure element, so it is at most 0.
type Potential struct {
	Element            string
	Absolute, Relative float64
}

// At returns the equilibrium at any composition of the diagram's elements.
func (d *Diagram) At(ctx context.Context, composition Composition) (*Equilibrium, error) {
	c, err := tidy(composition)
	if err != nil {
		return nil, fmt.Errorf("the composition %v %w", composition, err)
	}
	key, members, hull, err := d.subsystem(ctx, c)
	if err != nil {
		return nil, err
	}
	place := d.fractions(key, 1, func(int) Composition { return c })
	found, err := hull.At(ctx, place, points.Options{Gradient: true, Parts: true})
	if err != nil {
		return nil, err
	}
	e := &Equilibrium{Composition: c, Energy: found.Values[0], Decomposition: sharesOf(found, 0, members)}
	e.FormationEnergy, e.Unique = e.Energy-d.reference(c), len(e.Decomposition) == len(c)
	// A potential is the height of the supporting plane over the pure element. The first is at the origin.
	first := e.Energy
	for a, slope := range found.Gradient {
		first -= slope * place[a][0]
	}
	for _, amount := range c {
		number, potential := d.number[amount.Element], first
		if i := key.index(number); i > 0 {
			potential += found.Gradient[i-1]
		}
		relative := min(potential-d.References[number], 0)
		e.Potentials = append(e.Potentials, Potential{amount.Element, potential, relative})
	}
	return e, nil
}

// subsystem returns the stable entries that have no elements but those of c, and their hull.
func (d *Diagram) subsystem(ctx context.Context, c Composition) (systemKey, []int, *points.Hull, error) {
	for _, amount := range c {
		if _, known := d.number[amount.Element]; !known {
			return "", nil, nil, fmt.Errorf("there is %w %s, nor for any compound of it",
				ErrMissingElement, amount.Element)
		}
	}
	key := d.keyOf(c)
	members := d.stableBelow(key)
	if s := d.systems[key]; s != nil {
		members = append(members, s.stable...)
	}
	hull, err := d.hullOf(ctx, key, members, 1)
	return key, members, hull, err
}

// TieLines returns the pairs of stable Entries that coexist in the ternary system of three elements.
func (d *Diagram) TieLines(ctx context.Context, a, b, c string) ([][2]int, error) {
	_, members, hull, err := d.subsystem(ctx, Composition{}.with(Composition{{a, 1}, {b, 1}, {c, 1}}, 1))
	if err != nil {
		return nil, err
	}
	var lines [][2]int
	for _, corners := range hull.Triangles() {
		for k, row := range corners {
			i, j := members[row], members[corners[(k+1)%3]]
			lines = append(lines, [2]int{min(i, j), max(i, j)})
		}
	}
	slices.SortFunc(lines, func(p, q [2]int) int { return slices.Compare(p[:], q[:]) })
	return slices.Compact(lines), nil
}

// Package stability finds which compounds are stable against decomposition into others, from their energies.
// Those are the compounds on the lower convex hull of energy per atom over composition.
//
//   - formula.go: compositions, and how formulas are read.
//   - table.go: which columns of a table hold the compounds, and how its energies are meant.
//   - stability.go: the diagram, with formation energies measured from the lowest entry of each pure element.
//   - systems.go: the hulls. A compound can split only into compounds of its own elements, so each set of elements
//     gets a small hull of its own, the smaller sets first.
//   - equilibrium.go: the hull at any composition, the chemical potentials there, and tie lines.
package stability

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/runner"
	"example.org/fenchel/internal/sys/progress"
)

// MaxElements is the most elements that one compound may have. A diagram may have any number.
const MaxElements = 24

// Compound is one calculated or measured structure.
type Compound struct {
	// Name is by default the composition's formula.
	Name        string
	Composition Composition
	// Energy is that of all atoms in Composition, unless Options.PerAtom is set.
	Energy float64
}

// Options configures New.
type Options struct {
	// PerAtom says that the energies are per atom.
	PerAtom bool
	// Formation says that they are formation energies: every pure element is at 0, and need not be listed.
	Formation bool
	Progress  func(fenchel.Progress)
}

// Entry is a compound's place in a diagram. All its energies are per atom.
type Entry struct {
	Name        string
	Composition Composition
	Energy      float64
	// FormationEnergy is measured from the pure elements, and AboveHull from the most stable mixture.
	FormationEnergy, AboveHull float64
	// Stable means that AboveHull is 0, to the rounding of the energies.
	Stable bool
	// Decomposition is that mixture, largest share first. A stable entry has only itself.
	Decomposition []Share
}

// Share is a part of a mixture: one of a diagram's Entries, and the fraction of the atoms that it holds.
type Share struct {
	Entry    int
	Fraction float64
}

// Diagram is the hull of some compounds. Its methods may be called concurrently.
type Diagram struct {
	// Entries has one entry for each compound, in order. With Options.Formation, any element
	// that no compound puts at or below 0 follows them.
	Entries []Entry
	// Elements are in order of first appearance, and References has the energy of each.
	Elements   []string
	References []float64
	fenchel.Report

	number  map[string]int // of each element
	systems map[systemKey]*system
}

// ErrMissingElement is wrapped by the error for an element that has no entry of its own.
var ErrMissingElement = errors.New("no entry for the pure element")

// New computes the diagram, on the engine's CPU.
func New(ctx context.Context, engine *fenchel.Engine, compounds []Compound, options Options) (*Diagram, error) {
	if len(compounds) == 0 {
		return nil, errors.New("there are no compounds")
	}
	d := &Diagram{
		Entries: make([]Entry, 0, len(compounds)), number: map[string]int{}, systems: map[systemKey]*system{},
	}
	report, err := (*runner.Runner)(engine).RunOnCPU(ctx, func(_ backend.Backend, threads int) error {
		for i, c := range compounds {
			if err := d.add(c, options.PerAtom); err != nil {
				return fmt.Errorf("compound %d (%.60s) %w", i+1, nameOf(c), err)
			}
		}
		if err := d.findReferences(options.Formation); err != nil {
			return err
		}
		for i := range d.Entries {
			e := &d.Entries[i]
			e.FormationEnergy = e.Energy - d.reference(e.Composition)
		}
		return d.solve(ctx, threads, progress.Passes(options.Progress))
	})
	if err != nil {
		return nil, err
	}
	d.Report = fenchel.Report(report)
	return d, nil
}

func nameOf(c Compound) string {
	if c.Name == "" {
		return c.Composition.String()
	}
	return c.Name
}

// tidy checks a composition, and returns it with each element once and none at 0.
func tidy(c Composition) (Composition, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	c = make(Composition, 0, min(len(c), MaxElements)).with(c, 1)
	if len(c) > MaxElements {
		return nil, fmt.Errorf("has %d elements; the limit is %d", len(c), MaxElements)
	}
	return c, nil
}

func (d *Diagram) add(c Compound, perAtom bool) error {
	composition, err := tidy(c.Composition)
	if err != nil {
		return err
	}
	energy := c.Energy
	if !perAtom {
		energy /= composition.Atoms()
	}
	if !(math.Abs(energy) <= math.MaxFloat64) {
		return fmt.Errorf("has the energy %v per atom; it must be finite", energy)
	}
	for _, amount := range composition {
		if _, known := d.number[amount.Element]; !known {
			d.number[amount.Element] = len(d.Elements)
			d.Elements = append(d.Elements, amount.Element)
		}
	}
	key := d.keyOf(composition)
	if d.systems[key] == nil {
		d.systems[key] = &system{key: key}
	}
	d.systems[key].own = append(d.systems[key].own, len(d.Entries))
	d.Entries = append(d.Entries, Entry{Name: nameOf(c), Composition: composition, Energy: energy})
	return nil
}

func (d *Diagram) findReferences(formation bool) error {
	d.References = slices.Repeat([]float64{math.Inf(1)}, len(d.Elements))
	for _, e := range d.Entries {
		if len(e.Composition) == 1 {
			k := d.number[e.Composition[0].Element]
			d.References[k] = min(d.References[k], e.Energy)
		}
	}
	var missing []string
	for k, element := range d.Elements {
		if formation && d.References[k] > 0 {
			if err := d.add(Compound{Composition: Composition{{element, 1}}}, true); err != nil {
				return err
			}
		}
		if formation {
			d.References[k] = 0
		} else if math.IsInf(d.References[k], 1) {
			missing = append(missing, element)
		}
	}
	if missing == nil {
		return nil
	}
	user := slices.IndexFunc(d.Entries, func(e Entry) bool { return e.Composition.Fraction(missing[0]) > 0 })
	others := ""
	if len(missing) > 1 {
		others = ", nor for " + strings.Join(missing[1:], ", ")
	}
	return advice.Errorf("there is %w %s, which %.60s contains%s. Formation energies and the hull need every element: "+
		"add a row for each, or pass %s if the energies are formation energies, which put the elements at 0",
		ErrMissingElement, missing[0], d.Entries[user].Name, others, advice.Named("Formation"))
}

// reference returns the energy per atom of a composition's pure elements.
func (d *Diagram) reference(c Composition) (energy float64) {
	atoms := c.Atoms()
	for _, amount := range c {
		energy += amount.Atoms / atoms * d.References[d.number[amount.Element]]
	}
	return energy
}

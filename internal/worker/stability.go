package worker

import (
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/model/stability"
)

func init() { register("stability", compounds) }

// stabilityArguments have the Path of a table, or its Text as CSV.
type stabilityArguments struct {
	Path, Text string
	Reading    stability.TableOptions
	Options    stability.Options
	At         []string
}

// stabilityReply holds a diagram as columns, with an entry for each row of the table.
type stabilityReply struct {
	// Names goes on with any pure elements that the diagram added.
	Names                      []string
	AboveHull, FormationEnergy []float64
	Stable                     []bool
	// Mixture k has the Parts, which index Names, and the Shares from Starts[k] to Starts[k+1].
	// Those of the rows come first, and then those of At.
	Starts, Parts []int
	Shares        []float64
	At            []*stability.Equilibrium
	Elements      []string
	References    []float64
	Reading       fenchel.Message
	Warnings      []fenchel.Message
	fenchel.Report
}

func (r *stabilityReply) addMixture(shares []stability.Share) {
	for _, share := range shares {
		r.Parts, r.Shares = append(r.Parts, share.Entry), append(r.Shares, share.Fraction)
	}
	r.Starts = append(r.Starts, len(r.Parts))
}

func (a *stabilityArguments) rows(c *call) (*fenchel.Rows, error) {
	if a.Path != "" {
		return fenchel.ReadRowsFile(c.ctx, a.Path, fenchel.ReadOptions{Threads: c.threads()})
	}
	return fenchel.ReadRows(c.ctx, strings.NewReader(a.Text), fenchel.ReadOptions{Decimal: '.', Threads: c.threads()})
}

func compounds(c *call, a *stabilityArguments) (any, error) {
	rows, err := a.rows(c)
	if err != nil {
		return nil, blame("table", err)
	}
	table, err := stability.FromRows(rows, a.Reading)
	if err != nil {
		return nil, err
	}
	a.Options.PerAtom = true // as FromRows leaves them
	d, err := stability.New(c.ctx, c.engine, table.Compounds, a.Options)
	if err != nil {
		return nil, blame("table", err)
	}
	r := &stabilityReply{
		Starts: []int{0}, Elements: d.Elements, References: d.References, Reading: table.Description,
		Warnings: append(rows.Reading.Warnings, table.Warnings...), Report: d.Report,
	}
	for k, entry := range d.Entries {
		r.Names = append(r.Names, entry.Name)
		if k < len(table.Compounds) {
			r.AboveHull, r.Stable = append(r.AboveHull, entry.AboveHull), append(r.Stable, entry.Stable)
			r.FormationEnergy = append(r.FormationEnergy, entry.FormationEnergy)
			r.addMixture(entry.Decomposition)
		}
	}
	for _, formula := range a.At {
		composition, err := stability.ParseFormula(formula)
		if err != nil {
			return nil, blame("at", err)
		}
		equilibrium, err := d.At(c.ctx, composition)
		if err != nil {
			return nil, blame("at", err)
		}
		r.At = append(r.At, equilibrium)
		r.addMixture(equilibrium.Decomposition)
	}
	return r, nil
}

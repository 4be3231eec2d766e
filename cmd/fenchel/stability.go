package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/model/stability"
	"github.com/spf13/cobra"
)

func init() { register(newStabilityCommand) }

// stabilityCommand holds the flags of fenchel stability, and then its diagram.
type stabilityCommand struct {
	*cli.App
	input     *cli.Input
	table     stability.TableOptions
	formation bool
	at        []string
	elements  []string

	diagram *stability.Diagram
	listed  int // the entries that are rows of the table
}

func newStabilityCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "stability TABLE",
		Short: "Find the stable compounds in a table of energies",
		Long: `Find each compound's formation energy, its energy above the convex hull, and what it decomposes into.

TABLE has a column of formulas such as Ca(OH)2, or a column of amounts for each element, and a column of energies.
Every element needs a row of its own, unless the energies are formation energies.`,
		Example: `  fenchel stability oxides.csv -o hull.csv --plot hull.png
  fenchel stability oxides.csv --columns formula,E --per-atom --at LiFeO2`,
	}
	c := &stabilityCommand{App: a, input: a.AddInput(cmd, cli.InputOptions{})}
	cli.OnlyTables(cmd)
	flags := cmd.Flags()
	flags.Lookup("columns").Usage = "a `LIST` of the formula's column, or the amounts', and then the energy's"
	flags.BoolVar(&c.table.PerAtom, "per-atom", false,
		"the energies are per atom (default if the column's name says so)")
	flags.BoolVar(&c.table.Total, "total", false,
		"the energies are those of all atoms in the row (the default otherwise)")
	flags.BoolVar(&c.formation, "formation", false, "the energies are formation energies, so every element is at 0")
	flags.StringArrayVar(&c.at, "at", nil,
		"give the decomposition and the chemical potentials at a `FORMULA`; may be repeated")
	flags.StringSliceVar(&c.elements, "elements", nil,
		"the `LIST` of elements that --plot draws (default all, or those of --at if there are over three)")
	cmd.RunE = a.Action(cli.Writes{Files: cli.TableFiles, Plot: true}, c.run)
	return cmd
}

func (c *stabilityCommand) run(ctx context.Context, args []string) error {
	if c.table.PerAtom && c.table.Total {
		return cli.Usagef("give --per-atom or --total, not both")
	}
	var compositions []stability.Composition
	for _, formula := range c.at {
		composition, err := stability.ParseFormula(formula)
		if err != nil {
			return cli.Usagef("--at: %v", err)
		}
		compositions = append(compositions, composition)
	}
	rows, err := c.input.Rows(ctx, args, nil)
	if err != nil {
		return err
	}
	if err := c.solve(ctx, rows); err != nil {
		return fmt.Errorf("%s: %w", cli.DisplayName(args[0]), err)
	}
	c.reportEntries()
	mixtures, err := c.reportMixtures(ctx, compositions)
	if err != nil {
		return err
	}
	figure, err := c.figure(ctx, mixtures)
	if err != nil {
		return err
	}
	if err := c.write(ctx, rows); err != nil {
		return err
	}
	return c.WritePlot(ctx, func() plot.Figure { return figure })
}

func (c *stabilityCommand) solve(ctx context.Context, rows *fenchel.Rows) error {
	c.table.Columns = c.input.Columns
	table, err := stability.FromRows(rows, c.table)
	if err != nil {
		return err
	}
	for _, warning := range table.Warnings {
		c.Warnf("%s", warning)
	}
	c.Report.Linef("%s", table.Description)
	c.Report.Set("reading", table.Description.Word(cli.Flag))
	c.Report.Set("energy_column", table.Energy)
	c.Report.Set("per_atom", table.PerAtom)
	c.Unused(table.Unused)
	c.listed = len(table.Compounds)
	c.diagram, err = stability.New(ctx, c.Engine, table.Compounds, stability.Options{
		PerAtom: true, Formation: c.formation, Progress: c.Progress("stability"),
	})
	if err == nil {
		c.Report.Computed(c.diagram.Report)
	}
	return err
}

// listedCompounds is the length of the longest table that the summary shows whole.
const listedCompounds = 40

func (c *stabilityCommand) reportEntries() {
	entries := c.diagram.Entries[:c.listed]
	var stable []string
	var objects []cli.Object
	for _, e := range entries {
		if e.Stable {
			stable = append(stable, e.Name)
		}
		if c.JSON {
			objects = append(objects, cli.Object{
				{"formula", e.Name}, {"energy_per_atom", e.Energy}, {"formation_energy_per_atom", e.FormationEnergy},
				{"e_above_hull", e.AboveHull}, {"stable", e.Stable}, {"decomposition", c.shareObjects(e.Decomposition)},
			})
		}
	}
	c.Report.Linef("%d of %d compounds are stable; the elements are %s",
		len(stable), len(entries), strings.Join(c.diagram.Elements, ", "))
	c.Report.Set("elements", c.diagram.Elements)
	c.Report.Set("references", c.diagram.References)
	c.Report.Set("stable", stable)
	c.Report.Set("compounds", objects)
	if len(entries) > listedCompounds {
		if c.Output == "" {
			c.Report.Linef("-o FILE or --json lists them all")
		}
		return
	}
	width := len("formula")
	for _, e := range entries {
		width = max(width, len([]rune(e.Name)))
	}
	c.Report.Linef("  %-*s  formation/atom  e_above_hull  decomposes into (atom fractions)", width, "formula")
	for _, e := range entries {
		mixture := "stable"
		if !e.Stable {
			mixture = c.mixture(e.Decomposition, 4)
		}
		c.Report.Linef("  %-*s  %14.6f  %12.6f  %s", width, e.Name, e.FormationEnergy, e.AboveHull, mixture)
	}
}

// mixture writes shares as "0.6 Fe2O3 + 0.4 Fe".
func (c *stabilityCommand) mixture(shares []stability.Share, digits int) string {
	terms := make([]string, len(shares))
	for k, share := range shares {
		terms[k] = fmt.Sprintf("%.*g %s", digits, share.Fraction, c.diagram.Entries[share.Entry].Name)
	}
	return strings.Join(terms, " + ")
}

func (c *stabilityCommand) shareObjects(shares []stability.Share) (objects []cli.Object) {
	for _, share := range shares {
		object := cli.Object{{"formula", c.diagram.Entries[share.Entry].Name}, {"fraction", share.Fraction}}
		if share.Entry < c.listed {
			object = object.With("row", share.Entry+1)
		}
		objects = append(objects, object)
	}
	return objects
}

// reportMixtures returns the equilibria at the --at compositions.
func (c *stabilityCommand) reportMixtures(
	ctx context.Context, compositions []stability.Composition,
) (mixtures []*stability.Equilibrium, err error) {
	var objects []cli.Object
	for k, composition := range compositions {
		e, err := c.diagram.At(ctx, composition)
		if err != nil {
			return nil, fmt.Errorf("--at %s: %w", c.at[k], err)
		}
		c.Report.Linef("at %s the hull is %s, with the energy %.10g and the formation energy %.10g per atom",
			c.at[k], c.mixture(e.Decomposition, 8), e.Energy, e.FormationEnergy)
		var absolute, relative cli.Object
		for _, p := range e.Potentials {
			absolute, relative = absolute.With(p.Element, p.Absolute), relative.With(p.Element, p.Relative)
			c.Report.Linef("  chemical potential of %s: %.10g, or %.10g from the pure element",
				p.Element, p.Absolute, p.Relative)
		}
		if !e.Unique {
			c.Report.Linef("  with fewer phases than elements the potentials have a range; these are one corner of it")
		}
		objects = append(objects, cli.Object{
			{"formula", c.at[k]}, {"energy_per_atom", e.Energy}, {"formation_energy_per_atom", e.FormationEnergy},
			{"decomposition", c.shareObjects(e.Decomposition)},
			{"chemical_potentials", absolute}, {"relative_potentials", relative}, {"potentials_unique", e.Unique},
		})
		mixtures = append(mixtures, e)
	}
	if objects != nil {
		c.Report.Set("at", objects)
	}
	return mixtures, nil
}

func (c *stabilityCommand) figure(ctx context.Context, mixtures []*stability.Equilibrium) (plot.Figure, error) {
	if c.Plot == "" {
		return plot.Figure{}, nil
	}
	shown := c.elements
	for k, element := range shown {
		if !slices.Contains(c.diagram.Elements, element) || slices.Contains(shown[:k], element) {
			return plot.Figure{}, cli.Usagef("--elements: %q is repeated, or is not in the table", element)
		}
	}
	if shown == nil && len(c.diagram.Elements) > 3 && mixtures != nil {
		for _, amount := range mixtures[0].Composition {
			shown = append(shown, amount.Element)
		}
	}
	if shown == nil {
		shown = c.diagram.Elements
	}
	if len(shown) > 3 {
		c.Report.Linef("a hull of over three elements cannot be drawn; --elements picks two or three")
	}
	var ties [][2]int
	var err error
	if len(shown) == 3 {
		ties, err = c.diagram.TieLines(ctx, shown[0], shown[1], shown[2])
	}
	return figures.Stability(c.diagram, shown, ties, mixtures), err
}

func (c *stabilityCommand) write(ctx context.Context, rows *fenchel.Rows) error {
	if c.Output == "" {
		return nil
	}
	const digits = 15
	formation, above := make([]float64, c.listed), make([]float64, c.listed)
	stable, mixtures := make([]bool, c.listed), make([]string, c.listed)
	for i, e := range c.diagram.Entries[:c.listed] {
		formation[i], above[i], stable[i] = e.FormationEnergy, e.AboveHull, e.Stable
		mixtures[i] = c.mixture(e.Decomposition, digits)
	}
	if c.OutputExtension() == ".npy" {
		return c.WriteDataset(ctx, &fenchel.Dataset{Points: [][]float64{formation}, Values: above})
	}
	return c.WriteTable(ctx, cli.WithRows(rows, []fenchel.Field{
		{Name: "formation_energy_per_atom", Data: formation}, {Name: "e_above_hull", Data: above},
		{Name: "stable", Data: stable}, {Name: "decomposition", Data: mixtures},
	})...)
}

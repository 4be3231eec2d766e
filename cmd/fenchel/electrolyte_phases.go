package main

import (
	"context"
	"errors"
	"io"
	"math"
	"path/filepath"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/model/electrolyte"
	"github.com/spf13/cobra"
)

type phasesCommand struct {
	*cli.App
	*electrolyteFlags
	problem            electrolyte.PhasesProblem
	window             cli.Ranges
	nodes              cli.Shape
	boundary, tieLines string
}

func newPhasesCommand(a *cli.App, f *electrolyteFlags) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "phases",
		Short: "Map the concentrations at which the bulk electrolyte separates",
		Example: `  fenchel electrolyte phases --valences 2:-2 --sigma 0.2 --plot phases.png
  fenchel electrolyte phases --valences 3:-1 --sigma 0.17 --grid 2000x2000 --boundary boundary.csv --tie-lines ties.csv
  fenchel electrolyte phases --valences 2:-1 --sigma 0.2 --domain=0:20,0:5 -o phases.npz`,
	}
	c := &phasesCommand{App: a, electrolyteFlags: f}
	flags := cmd.Flags()
	flags.Var(&c.window, "domain", "the window of concentrations, in --unit (default one that holds the whole region)")
	flags.Var(&c.window, "window", "")
	_ = flags.MarkHidden("window") // fails only for an unknown flag
	flags.Var(&c.nodes, "grid", "nodes on each axis (default 1000x1000)")
	flags.BoolVar(&c.problem.Uniform, "uniform", false, "space the nodes evenly instead of crowding them towards zero")
	flags.StringVar(&c.boundary, "boundary", "", "write the region's boundary to the table `FILE`")
	flags.StringVar(&c.tieLines, "tie-lines", "", "write the tie lines to the table `FILE`")
	flags.IntVar(&c.problem.TieLines, "ties", electrolyte.DefaultTieLines, "find about `N` tie lines")
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, c.run)
	return cmd
}

func (c *phasesCommand) readFlags() (err error) {
	c.problem.Parameters, err = c.parameters()
	if err != nil {
		return err
	}
	window, windowErr := c.window.Expand("domain", c.species())
	nodes, nodesErr := c.nodes.Expand("grid", c.species())
	err = errors.Join(windowErr, nodesErr,
		cli.CheckOutputFile("--boundary", c.boundary, cli.TableFiles),
		cli.CheckOutputFile("--tie-lines", c.tieLines, cli.TableFiles))
	if err != nil {
		return err
	}
	paths := []string{c.Output, c.boundary, c.tieLines}
	for i, path := range paths {
		same := func(other string) bool { return filepath.Clean(other) == filepath.Clean(path) }
		if path != "" && slices.ContainsFunc(paths[:i], same) {
			return cli.Usagef("two outputs both name %s", path)
		}
	}
	for i, span := range window {
		if span[0] >= span[1] {
			return cli.Usagef("--domain has the range %g:%g; each must rise", span[0], span[1])
		}
		c.problem.Window[i] = electrolyte.Pair{span[0] * c.unit().Size, span[1] * c.unit().Size}
	}
	copy(c.problem.Nodes[:], nodes)
	return nil
}

func (c *phasesCommand) run(ctx context.Context, _ []string) error {
	if err := c.readFlags(); err != nil {
		return err
	}
	c.problem.Progress = c.Progress("phases")
	result, err := electrolyte.Phases(ctx, c.Engine, c.problem)
	if err != nil {
		return err
	}
	if c.problem.TieLines == 0 { // which the library takes for its default
		result.TieLines = nil
	}
	c.summarise(result)
	if err := c.writeData(ctx, result); err != nil {
		return err
	}
	return c.WritePlot(ctx, func() plot.Figure { return figures.PhaseDiagram(c.problem.Parameters, result, c.unit()) })
}

func (c *phasesCommand) summarise(result *electrolyte.PhasesResult) {
	r := &c.Report
	r.Computed(result.Report)
	symbols := figures.IonSymbols(c.Parameters)
	var window [][2]float64
	for i, axis := range result.FreeEnergy.Axes {
		lo, hi := axis[0], axis[len(axis)-1]
		window = append(window, [2]float64{lo, hi})
		r.Linef("window: %s from %.4g to %.4g mol/l (%.4g to %.4g nm⁻³), %d nodes",
			symbols[i], lo/electrolyte.Molar, hi/electrolyte.Molar, lo, hi, len(axis))
	}
	unstable := 0
	for _, inside := range result.Unstable {
		if inside {
			unstable++
		}
	}
	r.Set("window", window)
	r.Set("convex", result.Convex)
	r.Set("unstable_nodes", unstable)
	r.Set("touches_window", result.Touches)
	r.Set("truncated", result.Truncated)
	if result.Convex {
		r.Linef("the free energy is convex: every state is stable")
	} else {
		r.Linef("%d of %d nodes are unstable", unstable, len(result.Unstable))
	}
	switch {
	case len(c.window) == 0 && result.Truncated:
		c.Warnf("the unstable region goes past the automatic window; set a wider one with --domain")
	case len(c.window) > 0 && result.Touches:
		c.Warnf("the unstable region touches the edge of the window, so it may be cut short everywhere; " +
			"widen --domain, or leave it out")
	case result.Truncated:
		c.Warnf("the unstable region goes past the edge of the window, so the envelope shows too little of it, " +
			"or none; widen --domain, or leave it out")
	}

	object := func(tie electrolyte.TieLine) cli.Object {
		return cli.Object{{"dilute", c.object(tie.Dilute)}, {"dense", c.object(tie.Dense)}}
	}
	var onAxes cli.Object
	for i, tie := range result.Coexistence[:c.species()] {
		onAxes = onAxes.With(c.name(i), nil)
		if tie != nil {
			onAxes = onAxes.With(c.name(i), []float64{tie.Dilute[i], tie.Dense[i]})
			r.Linef("on the %s axis, %s coexists with %s", symbols[i], c.phrase(tie.Dilute), c.phrase(tie.Dense))
		}
	}
	ties, triples := []cli.Object{}, [][]cli.Object{}
	for _, tie := range result.TieLines {
		ties = append(ties, object(tie))
	}
	for _, phases := range result.TriplePoints {
		triples = append(triples, []cli.Object{c.object(phases[0]), c.object(phases[1]), c.object(phases[2])})
		r.Linef("three phases coexist:\n  %s\n  %s\n  %s",
			c.phrase(phases[0]), c.phrase(phases[1]), c.phrase(phases[2]))
	}
	r.Set("coexistence", onAxes)
	r.Set("triple_points", triples)
	r.Set("tie_lines", ties)
}

func (c *phasesCommand) writeData(ctx context.Context, result *electrolyte.PhasesResult) error {
	var boundary, dilute, dense [2][]float64
	curves := []int{}
	for i := range 2 {
		boundary[i], dilute[i], dense[i] = []float64{}, []float64{}, []float64{}
		for _, tie := range result.TieLines {
			dilute[i], dense[i] = append(dilute[i], tie.Dilute[i]), append(dense[i], tie.Dense[i])
		}
	}
	for k, curve := range result.Boundary {
		for _, point := range curve {
			curves = append(curves, k)
			boundary[0], boundary[1] = append(boundary[0], point[0]), append(boundary[1], point[1])
		}
	}
	writeTable := func(path string, columns []fenchel.Field) error {
		return c.WriteFile(ctx, path, func(w io.Writer) error {
			return fenchel.WriteTable(w, format.Extension(path), columns)
		})
	}
	boundaryColumns := append(c.columns("", boundary), fenchel.Field{Name: "curve", Data: curves})
	if err := writeTable(c.boundary, boundaryColumns); err != nil {
		return err
	}
	if err := writeTable(c.tieLines, append(c.columns("dilute_", dilute), c.columns("dense_", dense)...)); err != nil {
		return err
	}
	if c.Output == "" {
		return nil
	}

	data := &fenchel.Dataset{Grid: &fenchel.Grid{Values: result.Envelope.Values}}
	for i, axis := range result.Envelope.Axes {
		name := c.name(i)
		if c.unit() == figures.MolesPerLitre {
			name += "_mol_per_l"
		}
		data.Grid.Axes, data.Names = append(data.Grid.Axes, c.unit().From(axis)), append(data.Names, name)
	}
	contact := make([]bool, len(result.Gap))
	for node, gap := range result.Gap {
		contact[node] = !result.Unstable[node] && !math.IsInf(gap, 1)
	}
	data.Names = append(data.Names, "envelope")
	data.Fields = []fenchel.Field{
		{Name: "free_energy", Data: result.FreeEnergy.Values}, {Name: "gap", Data: result.Gap},
		{Name: "contact", Data: contact}, {Name: "unstable", Data: result.Unstable},
	}
	return c.WriteDataset(ctx, data)
}

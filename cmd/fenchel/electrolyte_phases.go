package main

import (
	"context"
	"errors"
	"io"
	"math"
	"path/filepath"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/ionplot"
	"example.org/fenchel/model/electrolyte"
	"github.com/spf13/cobra"
)

type phasesCommand struct {
	*app
	*electrolyteFlags
	problem            electrolyte.PhasesProblem
	window             rangesFlag
	nodes              shapeFlag
	boundary, tieLines string
}

func newPhasesCommand(a *app, f *electrolyteFlags) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "phases",
		Short: "Map the concentrations at which the bulk electrolyte separates",
		Example: `  fenchel electrolyte phases --valences 2:-2 --sigma 0.2 --plot phases.png
  fenchel electrolyte phases --valences 3:-1 --sigma 0.17 --grid 2000x2000 --boundary boundary.csv --tie-lines ties.csv
  fenchel electrolyte phases --valences 2:-1 --sigma 0.2 --domain=0:20,0:5 -o phases.npz`,
	}
	c := &phasesCommand{app: a, electrolyteFlags: f}
	flags := cmd.Flags()
	flags.Var(&c.window, "domain", "the window of concentrations, in --unit (default one that holds the whole region)")
	flags.Var(&c.window, "window", "")
	_ = flags.MarkHidden("window") // fails only for an unknown flag
	flags.Var(&c.nodes, "grid", "nodes on each axis (default 1000x1000)")
	flags.BoolVar(&c.problem.Uniform, "uniform", false, "space the nodes evenly instead of crowding them towards zero")
	flags.StringVar(&c.boundary, "boundary", "", "write the region's boundary to the table `FILE`")
	flags.StringVar(&c.tieLines, "tie-lines", "", "write the tie lines to the table `FILE`")
	flags.IntVar(&c.problem.TieLines, "ties", electrolyte.DefaultTieLines, "find about `N` tie lines")
	cmd.RunE = a.action(writes{files: gridFiles, plot: true}, c.run)
	return cmd
}

func (c *phasesCommand) readFlags() (err error) {
	if c.problem.Parameters, err = c.parameters(); err != nil {
		return err
	}
	window, windowErr := c.window.expand("domain", c.species())
	nodes, nodesErr := c.nodes.expand("grid", c.species())
	if err := errors.Join(windowErr, nodesErr,
		checkOutputFile("--boundary", c.boundary, tableFiles), checkOutputFile("--tie-lines", c.tieLines, tableFiles)); err != nil {
		return err
	}
	paths := []string{c.output, c.boundary, c.tieLines}
	for i, path := range paths {
		if path != "" && slices.ContainsFunc(paths[:i], func(other string) bool { return filepath.Clean(other) == filepath.Clean(path) }) {
			return usagef("two outputs both name %s", path)
		}
	}
	for i, span := range window {
		if span[0] >= span[1] {
			return usagef("--domain has the range %g:%g; each must rise", span[0], span[1])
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
	c.problem.Progress = c.progress("phases")
	result, err := electrolyte.Phases(ctx, c.engine, c.problem)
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
	return c.writePlot(ctx, func(w io.Writer, kind string) error {
		p := c.problem.Parameters
		return plot.Figure{Title: ionplot.Title(p), Panels: []plot.Panel{
			ionplot.Phases(p, result, c.unit(), false), ionplot.Phases(p, result, c.unit(), true),
		}}.Write(w, plot.Format(kind))
	})
}

func (c *phasesCommand) summarise(result *electrolyte.PhasesResult) {
	r := &c.report
	r.computed(result.Report)
	symbols := ionplot.Symbols(c.Parameters)
	var window [][2]float64
	for i, axis := range result.FreeEnergy.Axes {
		lo, hi := axis[0], axis[len(axis)-1]
		window = append(window, [2]float64{lo, hi})
		r.linef("window: %s from %.4g to %.4g mol/l (%.4g to %.4g nm⁻³), %d nodes", symbols[i], lo/electrolyte.Molar, hi/electrolyte.Molar, lo, hi, len(axis))
	}
	unstable := 0
	for _, inside := range result.Unstable {
		if inside {
			unstable++
		}
	}
	r.set("window", window)
	r.set("convex", result.Convex)
	r.set("unstable_nodes", unstable)
	r.set("touches_window", result.Touches)
	r.set("truncated", result.Truncated)
	if result.Convex {
		r.linef("the free energy is convex: every state is stable")
	} else {
		r.linef("%d of %d nodes are unstable", unstable, len(result.Unstable))
	}
	switch {
	case len(c.window) == 0 && result.Truncated:
		c.warnf("the unstable region goes past the automatic window; set a wider one with --domain")
	case len(c.window) > 0 && result.Touches:
		c.warnf("the unstable region touches the edge of the window, so it may be cut short everywhere; widen --domain, or leave it out")
	case result.Truncated:
		c.warnf("the unstable region goes past the edge of the window, so the envelope shows too little of it, or none; widen --domain, or leave it out")
	}

	object := func(tie electrolyte.TieLine) jsonObject {
		return jsonObject{{"dilute", c.object(tie.Dilute)}, {"dense", c.object(tie.Dense)}}
	}
	var onAxes jsonObject
	for i, tie := range result.Coexistence[:c.species()] {
		if onAxes = onAxes.with(c.name(i), nil); tie != nil {
			onAxes = onAxes.with(c.name(i), []float64{tie.Dilute[i], tie.Dense[i]})
			r.linef("on the %s axis, %s coexists with %s", symbols[i], c.phrase(tie.Dilute), c.phrase(tie.Dense))
		}
	}
	ties, triples := []jsonObject{}, [][]jsonObject{}
	for _, tie := range result.TieLines {
		ties = append(ties, object(tie))
	}
	for _, phases := range result.TriplePoints {
		triples = append(triples, []jsonObject{c.object(phases[0]), c.object(phases[1]), c.object(phases[2])})
		r.linef("three phases coexist:\n  %s\n  %s\n  %s", c.phrase(phases[0]), c.phrase(phases[1]), c.phrase(phases[2]))
	}
	r.set("coexistence", onAxes)
	r.set("triple_points", triples)
	r.set("tie_lines", ties)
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
			curves, boundary[0], boundary[1] = append(curves, k), append(boundary[0], point[0]), append(boundary[1], point[1])
		}
	}
	writeTable := func(path string, columns []fenchel.Field) error {
		return c.writeFile(ctx, path, func(w io.Writer) error { return fenchel.WriteTable(w, format.Extension(path), columns) })
	}
	if err := writeTable(c.boundary, append(c.columns("", boundary), fenchel.Field{Name: "curve", Data: curves})); err != nil {
		return err
	}
	if err := writeTable(c.tieLines, append(c.columns("dilute_", dilute), c.columns("dense_", dense)...)); err != nil {
		return err
	}
	if c.output == "" {
		return nil
	}

	data := &fenchel.Dataset{Grid: &fenchel.Grid{Values: result.Envelope.Values}}
	for i, axis := range result.Envelope.Axes {
		name := c.name(i)
		if c.unit() == ionplot.MolesPerLitre {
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
	return c.writeDataset(ctx, data)
}

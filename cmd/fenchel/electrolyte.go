package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/runner"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/model/electrolyte"
	"github.com/spf13/cobra"
)

func init() { register(newElectrolyteCommand) }

// electrolyteFlags are shared by the three tasks, so that one set of flags serves them all.
type electrolyteFlags struct {
	electrolyte.Parameters
	surfaceCharge, salt float64
	steric, unitName    string
}

func newElectrolyteCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "electrolyte",
		Short: "Phase separation in electrolytes: thresholds, phase diagrams, channel profiles",
		Example: `  fenchel electrolyte threshold --valences 3:-1
  fenchel electrolyte phases --valences 2:-2 --sigma 0.2 --plot phases.png
  fenchel electrolyte channel --valences 3:-1 --sigma 0.45 --surface-charge 0.1 --salt 0.1 -o profile.csv`,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return cli.Usagef("electrolyte has no task %q; use threshold, phases or channel", args[0])
			}
			return cli.Usagef("electrolyte needs a task: threshold, phases or channel")
		},
	}
	f := &electrolyteFlags{}
	flags := cmd.PersistentFlags()
	flags.Var((*valencesFlag)(&f.Valences), "valences", "charge numbers, such as 3:-1, or 3 for one species (required)")
	flags.Float64Var(&f.Sigma, "sigma", 0.45, "ion diameter in `NM`")
	flags.Float64Var(&f.Temperature, "temperature", electrolyte.DefaultTemperature, "temperature in `K`")
	flags.Float64Var(&f.Permittivity, "permittivity", electrolyte.DefaultPermittivity,
		"the solvent's relative permittivity, a `NUMBER`")
	flags.Float64Var(&f.surfaceCharge, "surface-charge", 0.1,
		"channel: each wall's charge in `C_PER_M2`, taken opposite in sign to the first valence")
	flags.Float64Var(&f.salt, "salt", 0, "channel: counter-ions added as neutral salt, in `MOL_PER_L`")
	cli.AddChoice(cmd, flags, &f.steric, "steric", "excluded-volume term", "carnahan-starling", "hard-sphere")
	cli.AddChoice(cmd, flags, &f.unitName, "unit", "concentrations in plots, in --domain and on a grid's axes",
		"nm-3", "mol/l")
	cmd.AddCommand(newThresholdCommand(a, f), newPhasesCommand(a, f), newChannelCommand(a, f))
	return cmd
}

// parameters refuses the zeros that the library would take for its defaults.
func (f *electrolyteFlags) parameters() (electrolyte.Parameters, error) {
	switch {
	case f.Valences[0] == 0:
		return f.Parameters, cli.Usagef("give --valences, such as 3:-1, or 3 for one species")
	case f.Temperature == 0:
		return f.Parameters, errors.New("the temperature is 0 K; it must be positive")
	case f.Permittivity == 0:
		return f.Parameters, errors.New("the relative permittivity is 0; it must be positive")
	case f.steric == "hard-sphere":
		f.Steric = electrolyte.HardSphere
	}
	return f.Parameters, nil
}

func (f *electrolyteFlags) unit() figures.Unit {
	if f.unitName == "mol/l" {
		return figures.MolesPerLitre
	}
	return figures.PerCubicNanometre
}

func (f *electrolyteFlags) species() int {
	if f.Valences[1] == 0 {
		return 1
	}
	return 2
}

// name is a species' concentration in files: c_plus, c_minus, c_1 or c_2.
func (f *electrolyteFlags) name(i int) string {
	plain := strings.NewReplacer("₊", "_plus", "₋", "_minus", "₁", "_1", "₂", "_2")
	return plain.Replace(figures.IonSymbols(f.Parameters)[i])
}

// columns gives each species' concentrations in nm⁻³, and then in mol/l.
func (f *electrolyteFlags) columns(prefix string, c [2][]float64) (fields []fenchel.Field) {
	for i := range f.species() {
		fields = append(fields, fenchel.Field{Name: prefix + f.name(i), Data: c[i]})
	}
	for i := range f.species() {
		fields = append(fields, fenchel.Field{
			Name: prefix + f.name(i) + "_mol_per_l", Data: figures.MolesPerLitre.From(c[i]),
		})
	}
	return fields
}

// phrase words a state for the summary.
func (f *electrolyteFlags) phrase(c electrolyte.Pair) string {
	var parts []string
	for i := range f.species() {
		if c[i] > 0 {
			symbol := figures.IonSymbols(f.Parameters)[i]
			parts = append(parts, fmt.Sprintf("%s = %.6g mol/l (%.6g nm⁻³)", symbol, c[i]/electrolyte.Molar, c[i]))
		}
	}
	return strings.Join(parts, ", ")
}

// object is a state for --json.
func (f *electrolyteFlags) object(c electrolyte.Pair) cli.Object {
	var object cli.Object
	for i := range f.species() {
		object = object.With(f.name(i), c[i]).With(f.name(i)+"_mol_per_l", c[i]/electrolyte.Molar)
	}
	return object
}

type valencesFlag [2]int

func (f *valencesFlag) Type() string { return "Z[:Z]" }

func (f *valencesFlag) String() string {
	if f[1] == 0 {
		return strconv.Itoa(f[0])
	}
	return fmt.Sprintf("%d:%d", f[0], f[1])
}

func (f *valencesFlag) Set(text string) error {
	*f = valencesFlag{}
	for i, field := range strings.Split(strings.NewReplacer("−", "-", ",", ":").Replace(text), ":") {
		z, err := strconv.ParseInt(strings.TrimSpace(field), 10, 16)
		if err != nil || z == 0 || i > 1 {
			return errors.New("write one or two whole numbers other than 0, such as 3:-1 or 3")
		}
		f[i] = int(z)
	}
	return nil
}

func newThresholdCommand(a *cli.App, f *electrolyteFlags) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "threshold",
		Short: "Find the least ion diameter at which the free energy is convex",
		Example: `  fenchel electrolyte threshold --valences 3:-1
  fenchel electrolyte threshold --valences 2:-2 --temperature 350 --permittivity 62 --steric hard-sphere`,
	}
	cmd.RunE = a.Action(cli.Writes{Files: cli.TableFiles}, func(ctx context.Context, _ []string) error {
		p, err := f.parameters()
		if err != nil {
			return err
		}
		var sigma float64
		report, err := (*runner.Runner)(a.Engine).RunOnCPU(ctx, func(backend.Backend, int) (err error) {
			sigma, err = electrolyte.Threshold(p)
			return err
		})
		if err != nil {
			return err
		}
		a.Report.Computed(fenchel.Report(report))
		a.Report.Set("sigma", sigma)
		a.Report.Linef("the free energy is convex for ion diameters of %.6g nm and more; smaller ions can separate",
			sigma)
		return a.WriteTable(ctx, fenchel.Field{Name: "sigma", Data: []float64{sigma}})
	})
	return cmd
}

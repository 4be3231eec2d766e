package main

import (
	"context"
	"slices"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/model/bconvex"
	"github.com/spf13/cobra"
)

func newBConvexProjectCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "project [INPUT]",
		Short: "Find the b-convex function nearest to the data",
		Long: `Find the b-convex u, with gradient q, that minimises the integral of
α/2·|q − q₀|² + β/2·(u − INPUT)². With the defaults that is the H¹ projection.

VALUES is a number, a formula, a file, or a column or array of INPUT. Give a flag
about gradients once for each axis or once for all, or name an array of vectors.`,
		Example: `  fenchel bconvex project --expr '-x*(1-x)*(y-0.5)' --grid 30x30 --domain=0:1` +
			` --valuation perturbed --plot saddle.png
  fenchel bconvex project survey.csv --columns x,y,u --beta weight --alpha 1e-3 --gradient-lower 0 -o fit.csv`,
	}
	t := newBConvexTask(a, cmd, false)
	var problem bconvex.Problem
	inputs := []struct {
		flag, usage string
		vector      bool
		values      *[]float64
		specs       []string
	}{
		{
			flag:   "alpha",
			usage:  "the weight α of the gradients, as `VALUES` (default: the domain's side, squared)",
			values: &problem.Alpha,
		},
		{flag: "beta", usage: "the weight β of the values, as `VALUES` (default 1)", values: &problem.Beta},
		{
			flag: "gradient", usage: "q₀, as `VALUES` (default differences of INPUT)", vector: true,
			values: &problem.Gradient,
		},
		{flag: "lower", usage: "keep u above `VALUES`", values: &problem.Lower},
		{flag: "upper", usage: "keep u below `VALUES`", values: &problem.Upper},
		{
			flag: "gradient-lower", usage: "keep the components of q above `VALUES`", vector: true,
			values: &problem.GradientLower,
		},
		{
			flag: "gradient-upper", usage: "keep the components of q below `VALUES`", vector: true,
			values: &problem.GradientUpper,
		},
		{flag: "max-gradient", usage: "keep |q| below `VALUES`", values: &problem.MaxGradient},
	}
	for k := range inputs {
		cmd.Flags().StringArrayVar(&inputs[k].specs, inputs[k].flag, nil, inputs[k].usage)
	}
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, func(ctx context.Context, args []string) error {
		for _, s := range inputs {
			if slices.Contains(s.specs, "") {
				return cli.Usagef("--%s is empty", s.flag)
			}
			if !s.vector && len(s.specs) > 1 {
				return cli.Usagef("--%s is given %d times", s.flag, len(s.specs))
			}
			t.input.Extras = t.input.Extras || s.specs != nil
		}
		in, err := t.read(ctx, args)
		if err != nil {
			return err
		}
		for _, s := range inputs {
			switch {
			case s.specs == nil:
			case s.vector:
				*s.values, err = t.vectorsOn(ctx, s.flag, s.specs, in)
			default:
				*s.values, err = a.ValuesOn(ctx, s.flag, s.specs[0], in)
			}
			if err != nil {
				return err
			}
		}
		problem.Samples, problem.Valuation = t.samples(in), t.chosenValuation()
		result, err := bconvex.Project(ctx, a.Engine, problem, t.options)
		if result == nil {
			return err
		}
		return t.finish(ctx, in, result)
	})
	return cmd
}

// vectorsOn returns a vector at each point, from a spec for each axis, one for all, or the name of an array of vectors.
func (t *bconvexTask) vectorsOn(
	ctx context.Context, flag string, specs []string, in *fenchel.Dataset,
) ([]float64, error) {
	dims := len(in.Coordinates())
	for _, field := range in.Fields {
		values, ok := field.Data.([]float64)
		if ok && len(specs) == 1 && field.Name == specs[0] && field.Components == dims {
			return values, nil
		}
	}
	specs, err := cli.OnePerAxis(specs, flag, "components", dims)
	if err != nil {
		return nil, err
	}
	vectors := make([]float64, dims*len(in.Values))
	for axis, spec := range specs {
		values, err := t.ValuesOn(ctx, flag, spec, in)
		if err != nil {
			return nil, err
		}
		for i, v := range values {
			vectors[i*dims+axis] = v
		}
	}
	return vectors, nil
}

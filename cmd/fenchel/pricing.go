package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/plot"
	"example.org/fenchel/internal/plot/figures"
	"example.org/fenchel/internal/solve/pairs"
	"example.org/fenchel/internal/solve/variational"
	"example.org/fenchel/model/bconvex"
	"example.org/fenchel/model/pricing"
	"github.com/spf13/cobra"
)

func init() { register(newPricingCommand) }

type pricingCommand struct {
	*cli.App
	cmd *cobra.Command

	types                    typeRegion
	solver, element, density string
	outside                  offersFlag
	options                  fenchel.MinimizeOptions
	regularization           float64
}

func newPricingCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "pricing linear|geometric",
		Short: "Find a monopolist's best menu of products and prices",
		Long: `Find the menu that earns most from buyers whose types x fill a convex region.

linear     Two goods. A type pays for chances y of receiving them, worth x·y to it.
           The objective is M, the negative of the revenue.
geometric  A type pays for a place y, and loses |x - y|²/2 by going there. This is
           also the model of Rochet and Choné. The objective is L.

The main result is each type's utility. -o adds the product that it buys, the price,
and whether it is excluded or bunched with other types.`,
		Example: `  fenchel pricing linear --grid 90x90 -o menu.npz --plot menu.png
  fenchel pricing geometric --region disk --grid 90x90
  fenchel pricing geometric --domain=1:2 --element p3
  fenchel pricing geometric --polygon 0,0,2,0,1,2 --density 'exp(-x)' --outside 0,0 --outside 2,0,0.1`,
		ValidArgs: []string{"linear", "geometric"},
	}
	p, flags := &pricingCommand{App: a, cmd: cmd}, cmd.Flags()
	p.types.addFlags(cmd)
	flags.StringVar(&p.density, "density", "",
		"how many buyers are of each type: a `FORMULA` in x and y, or a grid file (default 1)")
	flags.Var(&p.outside, "outside",
		"a product that buyers can have elsewhere, at a price or for free; repeat for more (default 0,0)")
	cli.Choice(cmd, &p.solver, "solver",
		"the method; dykstra is for the geometric problem, and sdmm means interior", "interior", "dykstra", "sdmm")
	cli.Choice(cmd, &p.element, "element",
		"the functions searched: linear or cubic on triangles, or cubic splines on a square", "p1", "p3", "spline")
	flags.IntVar(&p.options.Stencil, "stencil", 0,
		"on a square, impose convexity along lattice directions up to `W` nodes long (default 2)")
	flags.Float64Var(&p.options.Epsilon, "epsilon", 0,
		"impose convexity along segments sampled `E` apart (default 2 or 3 nodes, on regions other than the square)")
	flags.Float64Var(&p.regularization, "regularization", 0,
		"for dykstra, add `E`/2·u² to the integrand (default small for the region: 0.01 on [1, 2]²)")
	flags.Float64Var(&p.options.Tolerance, "tol", 0,
		"stop at a relative violation and duality gap of `T` (default: the solver's own)")
	flags.IntVar(&p.options.MaxIterations, "max-iter", 0, "stop after `N` iterations (default: the solver's own)")
	cmd.RunE = a.Action(cli.Writes{Files: cli.GridFiles, Plot: true}, p.run)
	return cmd
}

func (p *pricingCommand) run(ctx context.Context, args []string) error {
	model, err := p.checkUsage(args)
	if err != nil {
		return err
	}
	problem := pricing.Problem{Model: model, Outside: p.outside}
	problem.Mesh, err = p.types.mesh(ctx, p.App, p.defaultRange(model), p.defaultSide(), p.checkSize)
	if err != nil {
		return err
	}
	density, err := p.Function(ctx, "density", p.density, 2, meshRanges(problem.Mesh))
	if err != nil {
		return err
	}
	if density != nil {
		problem.Density = func(x, y float64) float64 { return density([]float64{x, y}) }
	}
	result, err := p.solve(ctx, problem)
	if result == nil || (err != nil && !errors.Is(err, ctx.Err())) {
		return err
	}
	p.summarize(problem.Mesh, result)
	if err := p.WriteDataset(ctx, pricingDataset(problem.Mesh, result)); err != nil {
		return err
	}
	return p.WritePlot(ctx, func() plot.Figure {
		return figures.Pricing("The "+args[0]+" pricing problem", problem.Mesh, result)
	})
}

func (p *pricingCommand) checkUsage(args []string) (pricing.Model, error) {
	models := map[string]pricing.Model{"linear": pricing.Linear, "geometric": pricing.Geometric}
	model, known := models[strings.Join(args, " ")]
	if !known {
		return 0, cli.Usagef("name one problem, linear or geometric")
	}
	given, o := p.cmd.Flags().Changed, p.options
	for _, name := range []string{"stencil", "epsilon", "regularization", "tol", "max-iter"} {
		if value, err := cli.ParseFinite(p.cmd.Flag(name).Value.String()); given(name) && (err != nil || value <= 0) {
			return 0, cli.Usagef("--%s must be positive", name)
		}
	}
	switch dykstra := p.solver == "dykstra"; {
	case dykstra && model == pricing.Linear:
		return 0, cli.Usagef("--solver dykstra is for the geometric problem")
	case dykstra && (given("element") || given("stencil") || given("epsilon")):
		return 0, cli.Usagef("--element, --stencil and --epsilon are not for --solver dykstra")
	case !dykstra && given("regularization"):
		return 0, cli.Usagef("--regularization is for --solver dykstra")
	case p.element == "spline" && !p.types.square():
		return 0, cli.Usagef("--element spline is for --region square")
	case o.Stencil > 0 && (o.Epsilon > 0 || !p.types.square()):
		return 0, cli.Usagef("--stencil is for --region square, without --epsilon")
	case p.OutputExtension() == ".vtk" && !p.types.square():
		return 0, cli.Usagef("-o: a .vtk file holds a grid, so it is for --region square")
	}
	return model, nil
}

// checkSize refuses too many types before they are meshed.
func (p *pricingCommand) checkSize(types int) error {
	switch {
	case p.solver == "dykstra":
		return pairs.CheckSize(types, 2, pairs.Options{})
	case p.element == "p3":
		return variational.CheckVertices(types, 3, p.types.square())
	}
	return variational.CheckVertices(types, 1, p.types.square())
}

// defaultRange gives the examples of Mérigot and Oudet.
func (p *pricingCommand) defaultRange(model pricing.Model) [2]float64 {
	switch {
	case model == pricing.Linear:
		return [2]float64{0, 1}
	case p.types.region == "disk":
		return [2]float64{-1, 1}
	}
	return [2]float64{1, 2}
}

// defaultSide keeps a run to seconds.
func (p *pricingCommand) defaultSide() int {
	switch {
	case p.element == "p3":
		return 21
	case p.element == "spline" || p.solver == "dykstra" || !p.types.square():
		return 45
	}
	return 65
}

func (p *pricingCommand) solve(ctx context.Context, problem pricing.Problem) (*pricing.Result, error) {
	options := p.options
	options.Progress = p.Progress("pricing")
	if p.solver == "dykstra" {
		return pricing.SolveDykstra(ctx, p.Engine, problem, p.regularization,
			bconvex.Options{
				Tolerance: options.Tolerance, MaxIterations: options.MaxIterations, Progress: options.Progress,
			})
	}
	elements := map[string]fenchel.Element{"p1": fenchel.P1, "p3": fenchel.P3, "spline": fenchel.Spline}
	options.Element = elements[p.element]
	return pricing.Solve(ctx, p.Engine, problem, options)
}

func (p *pricingCommand) summarize(mesh *fenchel.Mesh, result *pricing.Result) {
	r, along := &p.Report, "between all pairs"
	switch {
	case result.Stencil > 0:
		along = fmt.Sprintf("along lattice lines of width %d", result.Stencil)
		r.Set("stencil", result.Stencil)
	case result.Epsilon > 0:
		along = fmt.Sprintf("along segments with epsilon %.3g", result.Epsilon)
		r.Set("epsilon", result.Epsilon)
	default:
		r.Set("regularization", result.Regularization)
	}
	along += fmt.Sprintf(" to within %.1e, with a duality gap of %.1e", result.Violation, result.Gap)
	r.Set("violation", result.Violation)
	r.Set("duality_gap", result.Gap)
	for _, warning := range result.Warnings {
		p.Warnf("%s", warning)
	}
	r.Linef("%d types; convex %s", len(mesh.Vertices()), along)
	r.Computed(result.Report)
	r.Iterated(result.Converged, result.Iterations, result.Objective)
	r.Set("status", result.Status)
	r.Set("solver", p.solver)
	r.Set("nodes", len(mesh.Vertices()))
	r.Set("revenue", result.Revenue)
	r.Set("menu_revenue", result.MenuRevenue)
	r.Set("excluded_share", result.ExcludedShare)
	r.Set("bunched_share", result.BunchedShare)
	r.Linef("revenue %.6g; %.1f%% of buyers are excluded and %.1f%% bunched",
		result.Revenue, 100*result.ExcludedShare, 100*result.BunchedShare)
	r.Linef("buyers who choose from the menu yield %.6g", result.MenuRevenue)
}

func pricingDataset(mesh *fenchel.Mesh, result *pricing.Result) *fenchel.Dataset {
	var product []float64
	for _, y := range result.Product {
		product = append(product, y[:]...)
	}
	d := cli.MeshDataset(mesh, result.Utility)
	d.Names = []string{"x", "y", "utility"}
	d.Fields = append(d.Fields,
		fenchel.Field{Name: "product", Data: product, Components: 2}, fenchel.Field{Name: "price", Data: result.Price},
		fenchel.Field{Name: "excluded", Data: result.Excluded}, fenchel.Field{Name: "bunched", Data: result.Bunched},
		fenchel.Field{Name: "revenue", Data: []float64{result.Revenue}, Shape: []int{}},
		fenchel.Field{Name: "menu_revenue", Data: []float64{result.MenuRevenue}, Shape: []int{}})
	return d
}

// offersFlag is X,Y or X,Y,PRICE. Giving the flag again adds an offer.
type offersFlag []pricing.Offer

func (f *offersFlag) String() string { return "" }
func (f *offersFlag) Type() string   { return "X,Y[,PRICE]" }

func (f *offersFlag) Set(text string) error {
	var numbers cli.Numbers
	if err := numbers.Set(text); err != nil {
		return err
	}
	if len(numbers) != 2 && len(numbers) != 3 {
		return errors.New("write X,Y or X,Y,PRICE, and repeat the flag for each offer")
	}
	*f = append(*f, pricing.Offer{Product: [2]float64(numbers), Price: append(numbers, 0)[2]})
	return nil
}

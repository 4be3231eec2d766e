package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/bench"
	"example.org/fenchel/cpu"
	"example.org/fenchel/gpu"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/cli"
	"github.com/spf13/cobra"
)

func init() { register(newBenchCommand) }

func newBenchCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Time every kernel and method, or check that the backends agree",
		Example: `  fenchel bench --check
  fenchel bench --cases 'conjugate|modified' --side 2048 --format go`,
	}
	var options bench.Options
	var check bool
	var layout string
	cmd.Flags().BoolVar(&check, "check", false,
		"compare each backend and instruction set with a plain reference, and fail on disagreement")
	cmd.Flags().StringVar(&options.Cases, "cases", "", "run only the cases whose names match `REGEXP`")
	cmd.Flags().IntVar(&options.Side, "side", 4096, "time grids of `N`×N nodes")
	cli.Choice(cmd, &layout, "format", "print a table, JSON, or Go's benchmark format", "table", "json", "go")
	cmd.RunE = a.Action(cli.Writes{}, func(ctx context.Context, _ []string) (err error) {
		if layout == "go" && (check || a.JSON) {
			return cli.Usagef("--format go goes with neither --check nor --json")
		}
		a.JSON = a.JSON || layout == "json"
		options.Backends, err = benchBackends(a, check)
		if err != nil {
			return err
		}
		options.Progress = a.Progress("bench")
		if check {
			return checkAgreement(ctx, a, options)
		}
		report, err := bench.Measure(ctx, options)
		if err != nil {
			return err
		}
		a.Report.Set("side", report.Side)
		a.Report.Set("copy_ns_per_node", report.CopyNanoseconds)
		a.Report.Set("timings", report.Timings)
		for _, t := range report.Timings {
			a.Report.Computed(fenchel.Report{
				Backend: t.Backend, Device: t.Device, ComputeTime: time.Duration(float64(t.Runs) * t.Seconds * 1e9),
			})
		}
		if layout == "go" {
			return a.PrintOwn(report.GoFormat())
		}
		return a.PrintOwn(report.Table())
	})
	return cmd
}

// benchBackends follows --backend. By default a software renderer is checked but not timed.
func benchBackends(a *cli.App, check bool) (drivers []*fenchel.Backend, err error) {
	for k, set := range cpu.InstructionSets() {
		if a.Backend != "gpu" && (check || k == 0) {
			drivers = append(drivers, cpu.New(cpu.Options{Threads: a.Threads, InstructionSet: set}))
		}
	}
	if a.Backend == "cpu" {
		return drivers, nil
	}
	driver := gpu.New(a.GPUOptions())
	device, err := backend.Open(driver)
	switch {
	case err != nil && (a.Backend == "gpu" || !backend.IsDeviceFault(err)):
		return nil, err
	case err != nil:
		a.Warnf("leaving out the GPU: %v", err)
		return drivers, nil
	case device.Info().Software && !check && a.Backend != "gpu":
		a.Warnf("leaving out %s, a software renderer; --backend gpu times it all the same", device.Info().Device)
	default:
		drivers = append(drivers, driver)
	}
	return drivers, device.Close()
}

func checkAgreement(ctx context.Context, a *cli.App, options bench.Options) error {
	start := time.Now()
	agreements, err := bench.Check(ctx, options)
	if err != nil {
		return err
	}
	failures := 0
	for _, agreement := range agreements {
		a.Report.Computed(fenchel.Report{Backend: agreement.Backend, Device: agreement.Device})
		if !agreement.Agrees {
			failures++
		}
	}
	a.Report.Work.ComputeTime = time.Since(start)
	a.Report.Set("agrees", failures == 0)
	a.Report.Set("checks", agreements)
	summary := fmt.Sprintf("%s\n%d of %d checks agree.\n",
		bench.CheckTable(agreements), len(agreements)-failures, len(agreements))
	if err := a.PrintOwn(summary); err != nil || failures == 0 {
		return err
	}
	return errors.Join(a.PrintReport(),
		fmt.Errorf("%d of %d checks disagree with the reference", failures, len(agreements)))
}

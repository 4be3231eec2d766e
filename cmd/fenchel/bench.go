package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/bench"
	"example.org/fenchel/cpu"
	"example.org/fenchel/gpu"
	"example.org/fenchel/internal/backend"
	"github.com/spf13/cobra"
)

func init() { register(newBenchCommand) }

func newBenchCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Time every kernel and method, or check that the backends agree",
		Example: `  fenchel bench --check
  fenchel bench --cases 'conjugate|modified' --side 2048 --format go`,
	}
	var options bench.Options
	var check bool
	var layout string
	cmd.Flags().BoolVar(&check, "check", false, "compare each backend and instruction set with a plain reference, and fail on disagreement")
	cmd.Flags().StringVar(&options.Cases, "cases", "", "run only the cases whose names match `REGEXP`")
	cmd.Flags().IntVar(&options.Side, "side", 4096, "time grids of `N`×N nodes")
	choiceVar(cmd, &layout, "format", "print a table, JSON, or Go's benchmark format", "table", "json", "go")
	cmd.RunE = a.action(writes{}, func(ctx context.Context, _ []string) (err error) {
		if layout == "go" && (check || a.json) {
			return usagef("--format go goes with neither --check nor --json")
		}
		a.json = a.json || layout == "json"
		if options.Backends, err = a.benchBackends(check); err != nil {
			return err
		}
		options.Progress = a.progress("bench")
		if check {
			return a.checkAgreement(ctx, options)
		}
		report, err := bench.Measure(ctx, options)
		if err != nil {
			return err
		}
		a.report.set("side", report.Side)
		a.report.set("copy_ns_per_node", report.CopyNanoseconds)
		a.report.set("timings", report.Timings)
		for _, t := range report.Timings {
			a.report.computed(fenchel.Report{Backend: t.Backend, Device: t.Device, ComputeTime: time.Duration(float64(t.Runs) * t.Seconds * 1e9)})
		}
		if layout == "go" {
			return a.printOwn(report.GoFormat())
		}
		return a.printOwn(report.Table())
	})
	return cmd
}

// benchBackends follows --backend. By default a software renderer is checked but not timed.
func (a *app) benchBackends(check bool) (drivers []*fenchel.Backend, err error) {
	for k, set := range cpu.InstructionSets() {
		if a.backend != "gpu" && (check || k == 0) {
			drivers = append(drivers, cpu.New(cpu.Options{Threads: a.threads, InstructionSet: set}))
		}
	}
	if a.backend == "cpu" {
		return drivers, nil
	}
	driver := gpu.New(a.gpuOptions())
	device, err := backend.Open(driver)
	switch {
	case err != nil && (a.backend == "gpu" || !backend.IsDeviceFault(err)):
		return nil, err
	case err != nil:
		a.warnf("leaving out the GPU: %v", err)
		return drivers, nil
	case device.Info().Software && !check && a.backend != "gpu":
		a.warnf("leaving out %s, a software renderer; --backend gpu times it all the same", device.Info().Device)
	default:
		drivers = append(drivers, driver)
	}
	return drivers, device.Close()
}

func (a *app) checkAgreement(ctx context.Context, options bench.Options) error {
	start := time.Now()
	agreements, err := bench.Check(ctx, options)
	if err != nil {
		return err
	}
	failures := 0
	for _, agreement := range agreements {
		a.report.computed(fenchel.Report{Backend: agreement.Backend, Device: agreement.Device})
		if !agreement.Agrees {
			failures++
		}
	}
	a.report.work.ComputeTime = time.Since(start)
	a.report.set("agrees", failures == 0)
	a.report.set("checks", agreements)
	summary := fmt.Sprintf("%s\n%d of %d checks agree.\n", bench.CheckTable(agreements), len(agreements)-failures, len(agreements))
	if err := a.printOwn(summary); err != nil || failures == 0 {
		return err
	}
	return errors.Join(a.printReport(), fmt.Errorf("%d of %d checks disagree with the reference", failures, len(agreements)))
}

// printOwn prints text in place of the usual summary, unless --json or --quiet was given.
func (a *app) printOwn(text string) error {
	a.clearProgress()
	if a.json || a.quiet {
		return nil
	}
	a.report = report{}
	_, err := io.WriteString(a.stdout, text)
	return err
}

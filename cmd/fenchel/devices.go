package main

import (
	"context"
	"fmt"
	"runtime"

	"example.org/fenchel/cpu"
	"example.org/fenchel/gpu"
	"example.org/fenchel/internal/cli"
	"example.org/fenchel/internal/sys/memory"
	"github.com/spf13/cobra"
)

func init() { register(newDevicesCommand) }

func newDevicesCommand(a *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List the CPU and the GPUs, their limits, and which would be used",
		Example: `  fenchel devices
  fenchel devices --device nvidia --json`,
	}
	cmd.RunE = a.Action(cli.Writes{}, func(context.Context, []string) error {
		describeCPU(a)
		devices := gpu.Devices(a.GPUOptions())
		auto, reason := "cpu", "there is no usable GPU"
		for _, d := range devices {
			describeGPU(a, d)
			if d.Selected && d.Software {
				reason = fmt.Sprintf("GPU %d is a software renderer", d.Index)
			} else if d.Selected {
				auto = "gpu"
				reason = fmt.Sprintf("GPU %d takes the jobs that it would finish sooner", d.Index)
			}
		}
		if auto == "gpu" {
			a.Report.Linef("--backend auto uses both: %s, and the CPU the rest", reason)
		} else {
			a.Report.Linef("--backend auto uses the CPU: %s", reason)
		}
		a.Report.Set("gpus", devices)
		a.Report.Set("auto", cli.Object{{"backend", auto}, {"reason", reason}})
		return nil
	})
	return cmd
}

func describeCPU(a *cli.App) {
	sets := cpu.InstructionSets()
	a.Report.Linef("CPU    %s", runtime.GOARCH)
	a.Report.Linef("       threads %d, kernels %s, memory %s",
		a.Threads, sets[0], memory.Format(float64(memory.Limit())))
	a.Report.Set("cpu", cli.Object{
		{"architecture", runtime.GOARCH}, {"threads", a.Threads}, {"instruction_sets", sets},
		{"memory_bytes", memory.Limit()},
	})
}

func describeGPU(a *cli.App, d gpu.Device) {
	if l := d.Limits; d.Name == "" {
		a.Report.Linef("GPU %-2d %s", d.Index, d.Source)
	} else {
		a.Report.Linef("GPU %-2d %s, from %s", d.Index, d.Name, d.Source)
		a.Report.Linef("       %s, OpenGL %s, through %s", d.Vendor, d.Version, d.Binding)
		a.Report.Linef("       storage blocks: %d of %s, aligned to %d bytes",
			l.Blocks, memory.Format(float64(l.BlockBytes)), l.Alignment)
		a.Report.Linef("       work groups: %d of %d invocations, with %s shared",
			l.Groups, l.GroupSize, memory.Format(float64(l.SharedBytes)))
	}
	if d.Selected {
		a.Report.Linef("       selected for --backend gpu")
	} else {
		a.Report.Linef("       passed over: %s", d.PassedOver)
	}
}

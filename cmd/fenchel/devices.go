package main

import (
	"context"
	"fmt"
	"runtime"

	"example.org/fenchel/cpu"
	"example.org/fenchel/gpu"
	"example.org/fenchel/internal/backend/runner"
	"example.org/fenchel/internal/sys/memory"
	"github.com/spf13/cobra"
)

func init() { register(newDevicesCommand) }

func newDevicesCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List the CPU and the GPUs, their limits, and which would be used",
		Example: `  fenchel devices
  fenchel devices --device nvidia --json`,
	}
	cmd.RunE = a.action(writes{}, func(context.Context, []string) error {
		a.describeCPU()
		devices := gpu.Devices(a.gpuOptions())
		auto, reason := "cpu", "there is no usable GPU"
		for _, d := range devices {
			a.describeGPU(d)
			if d.Selected && d.Software {
				reason = fmt.Sprintf("GPU %d is a software renderer", d.Index)
			} else if d.Selected {
				auto, reason = "gpu", fmt.Sprintf("GPU %d takes jobs of %.0e node visits or more", d.Index, runner.GPUThreshold)
			}
		}
		if auto == "gpu" {
			a.report.linef("--backend auto uses both: %s, and the CPU the rest", reason)
		} else {
			a.report.linef("--backend auto uses the CPU: %s", reason)
		}
		a.report.set("gpus", devices)
		a.report.set("auto", jsonObject{{"backend", auto}, {"reason", reason}})
		return nil
	})
	return cmd
}

func (a *app) describeCPU() {
	sets := cpu.InstructionSets()
	a.report.linef("CPU    %s", runtime.GOARCH)
	a.report.linef("       threads %d, kernels %s, memory %s", a.threads, sets[0], memory.Format(float64(memory.Limit())))
	a.report.set("cpu", jsonObject{
		{"architecture", runtime.GOARCH}, {"threads", a.threads}, {"instruction_sets", sets}, {"memory_bytes", memory.Limit()},
	})
}

func (a *app) describeGPU(d gpu.Device) {
	if l := d.Limits; d.Name == "" {
		a.report.linef("GPU %-2d %s", d.Index, d.Source)
	} else {
		a.report.linef("GPU %-2d %s, from %s", d.Index, d.Name, d.Source)
		a.report.linef("       %s, OpenGL %s", d.Vendor, d.Version)
		a.report.linef("       storage blocks: %d of %s, aligned to %d bytes", l.Blocks, memory.Format(float64(l.BlockBytes)), l.Alignment)
		a.report.linef("       work groups: %d of %d invocations, with %s shared", l.Groups, l.GroupSize, memory.Format(float64(l.SharedBytes)))
	}
	if d.Selected {
		a.report.linef("       selected for --backend gpu")
	} else {
		a.report.linef("       passed over: %s", d.PassedOver)
	}
}

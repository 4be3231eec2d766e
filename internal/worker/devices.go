package worker

import (
	"example.org/fenchel/cpu"
	"example.org/fenchel/gpu"
	"example.org/fenchel/internal/backend"
)

func init() {
	register("devices", func(c *call, _ *struct{}) (any, error) {
		host, err := backend.Open(cpu.New(cpu.Options{Threads: c.Backend.Threads}))
		if err != nil {
			return nil, err
		}
		defer host.Close()
		return struct {
			CPU  backend.Info
			GPUs []gpu.Device
		}{host.Info(), gpu.Devices(c.Backend.gpuOptions())}, nil
	})
}

package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/cache"
)

// chooser is what an automatic runner knows about its devices.
type chooser struct {
	probed               bool
	probeErr             error
	cardEntry, hostEntry cache.Entry
	card, host           *record // nil until measured, in this run or an earlier one
	// forgone is the time that the card would have saved so far, had it been open. It is
	// opened once that repays its start-up, so that many small jobs gain from it too.
	forgone float64
	// measure is measureRates, unless a test simulates the devices.
	measure func(context.Context, backend.Backend) (rates, error)
}

// chooseGPU reports whether a job is to run on r.gpu, which it opens if so.
func (r *Runner) chooseGPU(ctx context.Context, work Work) (bool, error) {
	switch {
	case r.config.RequireGPU && r.config.GPU == nil:
		return false, fmt.Errorf("%w: Config.RequireGPU is set, so set Config.GPU to gpu.New(...)",
			backend.ErrUnavailable)
	case r.config.RequireGPU:
		err := r.openGPU()
		return err == nil, err
	case r.config.GPU == nil || r.gpuOff:
		return false, nil
	}
	r.probe()
	if r.gpu == nil {
		r.forgone += max(r.saving(work), 0)
		if r.forgone <= r.cardRates().StartUp {
			return false, nil
		}
		if err := r.openAndMeasure(ctx); err != nil {
			r.closeGPU()
			r.gpuOff = backend.IsDeviceFault(err)
			if errors.Is(err, backend.ErrNoHardware) { // which is no news to the user
				return false, nil
			}
			return false, err
		}
	}
	return r.saving(work) > 0, nil
}

// probe looks, without starting a driver, for a card and for earlier measurements.
func (r *Runner) probe() {
	if r.probed {
		return
	}
	var sighting backend.Sighting
	sighting, r.probeErr = backend.Probe(r.config.GPU)
	r.probed = true
	if r.probeErr != nil || sighting.Choice == "" {
		return
	}
	machine, _ := os.Hostname() // the nodes of a cluster share their users' caches
	host := r.cpu.Info()
	r.cardEntry = cache.Entry{Name: fmt.Sprintln("rates", machine, sighting.Choice), Version: sighting.Hardware}
	r.hostEntry = cache.Entry{Name: fmt.Sprintln("rates", machine, host.Device, host.Threads)}
	r.card, r.host = loadRecord(r.cardEntry), loadRecord(r.hostEntry)
}

func (r *Runner) cardRates() rates {
	if r.card == nil {
		return bestCard
	}
	return r.card.Rates
}

func (r *Runner) saving(work Work) float64 {
	host := typicalCPU(r.cpu.Info().Threads)
	if r.host != nil {
		host = r.host.Rates
	}
	return saving(work, r.cardRates(), host)
}

func (r *Runner) openGPU() error {
	if r.gpu != nil {
		return nil
	}
	device, err := backend.Open(r.config.GPU)
	if err == nil {
		r.gpu = device
	}
	return err
}

func (r *Runner) closeGPU() {
	if r.gpu != nil {
		_ = r.gpu.Close() // the reason for closing it is the error to report
		r.gpu = nil
	}
}

// openAndMeasure opens a hardware GPU, and measures whichever device has no record yet.
func (r *Runner) openAndMeasure(ctx context.Context) (err error) {
	if r.probeErr != nil {
		return r.probeErr
	}
	start := time.Now()
	if err := r.openGPU(); err != nil {
		return err
	}
	startUp, info := time.Since(start).Seconds(), r.gpu.Info()
	switch {
	case info.Software && info.PassedOver == "":
		return backend.ErrNoHardware
	case info.Software:
		return fmt.Errorf("%w: %s", backend.ErrUnavailable, info.PassedOver)
	}
	if !r.card.describes(info) {
		r.card, err = r.newRecord(ctx, r.gpu, startUp, r.cardEntry)
	}
	if err == nil && r.host == nil {
		r.host, err = r.newRecord(ctx, r.cpu, 0, r.hostEntry)
	}
	return err
}

func (r *Runner) newRecord(
	ctx context.Context, b backend.Backend, startUp float64, entry cache.Entry,
) (_ *record, err error) {
	measured := &record{Device: b.Info().Device, Driver: b.Info().Driver, Measured: time.Now()}
	if r.measure != nil {
		measured.Rates, err = r.measure(ctx, b)
	} else {
		measured.Rates, err = measureRates(ctx, b, measuredPassSide, measuredSolveSide)
	}
	if err != nil {
		return nil, err
	}
	measured.Rates.StartUp += startUp
	measured.store(entry)
	return measured, nil
}

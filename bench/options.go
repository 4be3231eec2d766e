package bench

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
)

// Options says what to run, and where.
type Options struct {
	// Backends come from cpu.New and gpu.New.
	Backends []*fenchel.Backend
	// Cases is a regular expression for the cases' names; empty means all.
	Cases string
	// Side is the edge of the square grid that Measure times; 4096 by default.
	Side int
	// Progress, if not nil, is called after each case on each backend.
	Progress func(fenchel.Progress)
}

// each visits the chosen cases on every backend in turn.
func (o Options) each(timed bool, visit func(c testCase, on target) error) error {
	pattern, err := regexp.Compile(o.Cases)
	if err != nil {
		return fmt.Errorf("the case pattern: %w", err)
	}
	cases := slices.DeleteFunc(slices.Clone(caseList), func(c testCase) bool {
		return !pattern.MatchString(c.name) || (timed && c.checkOnly)
	})
	if len(cases) == 0 {
		return fmt.Errorf("no case matches %q", o.Cases)
	}
	if len(o.Backends) == 0 {
		return errors.New("no backend was given")
	}
	slices.SortStableFunc(cases, func(a, b testCase) int { return strings.Compare(a.name, b.name) })
	for d, driver := range o.Backends {
		err := withTarget(driver, func(on target) error {
			for k, c := range cases {
				if err := visit(c, on); err != nil {
					return fmt.Errorf("%s on %s: %w", c.name, on.backend.Info().Device, err)
				}
				if o.Progress != nil {
					o.Progress(fenchel.Progress{Done: d*len(cases) + k + 1, Total: len(o.Backends) * len(cases)})
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// withTarget opens a device once, and lends it to an engine so that its timers see the methods too.
func withTarget(driver *fenchel.Backend, use func(target) error) error {
	device, err := backend.Open(driver)
	if err != nil {
		return err
	}
	lent := backend.NewDriver(func() (backend.Backend, error) { return device, nil })
	config := fenchel.Config{CPU: lent}
	if device.Info().Kind == backend.GPU {
		config = fenchel.Config{GPU: lent, RequireGPU: true}
	}
	return errors.Join(use(target{backend: device, engine: fenchel.NewEngine(config)}), device.Close())
}

// withTrial prepares a case, and releases it after use.
func (c testCase) withTrial(on target, side int, use func(*trial) error) error {
	t, err := c.prepare(on, side)
	if err != nil {
		return err
	}
	if t.release != nil {
		defer t.release()
	}
	return use(t)
}

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/runner"
)

// report collects what a command has to say, for people and for --json.
type report struct {
	lines        []string
	values       jsonObject
	work         fenchel.Report
	iterative    bool
	stoppedShort bool
}

// linef adds a line to the summary for people.
func (r *report) linef(format string, args ...any) {
	r.lines = append(r.lines, fmt.Sprintf(format, args...))
}

// set adds a key to the JSON object. Infinities and NaN become null, at any depth.
func (r *report) set(key string, value any) { r.values = r.values.with(key, value) }

// computed accounts for one library call. Times add up, and a GPU is named if any call used one.
func (r *report) computed(work fenchel.Report) {
	r.work.ComputeTime += work.ComputeTime
	if r.work.Backend != backend.GPU {
		r.work.Backend, r.work.Device = work.Backend, work.Device
	}
}

// iterated records a solver's outcome. Without convergence the exit status is 3,
// and files written afterwards are marked where their format has room for it.
func (r *report) iterated(converged bool, iterations int, objective float64) {
	r.iterative, r.stoppedShort = true, r.stoppedShort || !converged
	r.set("converged", !r.stoppedShort)
	r.set("iterations", iterations)
	r.set("objective", objective)
	if converged {
		r.linef("converged after %d iterations; objective %.10g", iterations, objective)
	} else {
		r.linef("NOT converged after %d iterations; objective %.10g", iterations, objective)
	}
}

// printReport prints nothing for a command that did its own printing.
func (a *app) printReport() error {
	r := &a.report
	if r.stoppedShort {
		a.warnf("stopped short of the tolerance; the result is the best so far")
	}
	out := a.stdout
	if a.output == "-" {
		out = a.stderr
	}
	if a.json && (len(r.values) > 0 || r.work.Backend != "") {
		return a.printJSON(out)
	}
	if r.work.Backend != "" {
		r.linef("computed in %.3g s on the %s (%s)", r.work.ComputeTime.Seconds(), strings.ToUpper(r.work.Backend), r.work.Device)
	}
	if a.json || a.quiet || len(r.lines) == 0 {
		return nil
	}
	_, err := fmt.Fprintln(out, printable(strings.Join(r.lines, "\n")))
	return err
}

func (a *app) printJSON(out io.Writer) error {
	work := a.report.work
	if work.Backend == "" {
		idle, err := (*runner.Runner)(a.engine).RunOnCPU(context.Background(), func(backend.Backend, int) error { return nil })
		if err != nil {
			return err
		}
		work.Backend, work.Device = idle.Backend, idle.Device
	}
	object := jsonObject{{"backend", work.Backend}, {"device", work.Device}, {"compute_seconds", work.ComputeTime.Seconds()}}
	for _, member := range a.report.values {
		object = object.with(member.key, member.value)
	}
	compact, err := object.with("warnings", a.warnings).MarshalJSON()
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := json.Indent(&text, compact, "", "  "); err != nil {
		return err
	}
	_, err = fmt.Fprintln(out, text.String())
	return err
}

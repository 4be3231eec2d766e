package cli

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

// Report collects what a command has to say, for people and for --json.
type Report struct {
	lines        []string
	values       Object
	Work         fenchel.Report
	iterative    bool
	stoppedShort bool
}

// Linef adds a line to the summary for people.
func (r *Report) Linef(format string, args ...any) {
	r.lines = append(r.lines, sprintf(format, args...))
}

// Set adds a key to the JSON object. Infinities and NaN become null, at any depth.
func (r *Report) Set(key string, value any) { r.values = r.values.With(key, value) }

// Computed accounts for one library call. Times add up, and a GPU is named if any call used one.
func (r *Report) Computed(work fenchel.Report) {
	r.Work.ComputeTime += work.ComputeTime
	if r.Work.Backend != backend.GPU {
		r.Work.Backend, r.Work.Device = work.Backend, work.Device
	}
}

// Iterated records a solver's outcome. Without convergence the exit status is 3,
// and files written afterwards are marked where their format has room for it.
func (r *Report) Iterated(converged bool, iterations int, objective float64) {
	r.iterative, r.stoppedShort = true, r.stoppedShort || !converged
	r.Set("converged", !r.stoppedShort)
	r.Set("iterations", iterations)
	r.Set("objective", objective)
	if converged {
		r.Linef("converged after %d iterations; objective %.10g", iterations, objective)
	} else {
		r.Linef("NOT converged after %d iterations; objective %.10g", iterations, objective)
	}
}

// PrintReport prints the summary or the JSON object. It prints nothing for a command that did its own printing.
func (a *App) PrintReport() error {
	r := &a.Report
	if r.stoppedShort {
		a.Warnf("stopped short of the tolerance; the result is the best so far")
	}
	out := a.Stdout
	if a.Output == "-" {
		out = a.Stderr
	}
	if a.JSON && (len(r.values) > 0 || r.Work.Backend != "") {
		return a.printJSON(out)
	}
	if r.Work.Backend != "" {
		r.Linef("computed in %.3g s on the %s (%s)",
			r.Work.ComputeTime.Seconds(), strings.ToUpper(r.Work.Backend), r.Work.Device)
	}
	if a.JSON || a.Quiet || len(r.lines) == 0 {
		return nil
	}
	_, err := fmt.Fprintln(out, printable(strings.Join(r.lines, "\n")))
	return err
}

func (a *App) printJSON(out io.Writer) error {
	work := a.Report.Work
	if work.Backend == "" {
		idle, err := (*runner.Runner)(a.Engine).RunOnCPU(context.Background(), func(backend.Backend, int) error {
			return nil
		})
		if err != nil {
			return err
		}
		work.Backend, work.Device = idle.Backend, idle.Device
	}
	object := Object{
		{"backend", work.Backend}, {"device", work.Device}, {"compute_seconds", work.ComputeTime.Seconds()},
	}
	for _, member := range a.Report.values {
		object = object.With(member.Key, member.Value)
	}
	compact, err := object.With("warnings", a.warnings).MarshalJSON()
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

// PrintOwn prints text in place of the usual summary, unless --json or --quiet was given.
func (a *App) PrintOwn(text string) error {
	a.clearProgress()
	if a.JSON || a.Quiet {
		return nil
	}
	a.Report = Report{}
	_, err := io.WriteString(a.Stdout, text)
	return err
}

// FormatPlace writes a point as 1.5 or (1.5, 2).
func FormatPlace(point []float64) string {
	text := strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.8g", point), "[]"), " ", ", ")
	if len(point) > 1 {
		return "(" + text + ")"
	}
	return text
}

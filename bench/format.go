package bench

import (
	"fmt"
	"runtime"
	"strings"
	"text/tabwriter"
)

// table aligns rows under a heading for each device.
type table struct {
	text    strings.Builder
	columns *tabwriter.Writer
	device  string
}

func (t *table) row(device, heading, format string, cells ...any) {
	if t.columns == nil {
		t.columns = tabwriter.NewWriter(&t.text, 0, 0, 2, ' ', 0)
	}
	if device != t.device {
		t.device = device
		fmt.Fprintf(t.columns, "\n%s\n%s\n", device, heading)
	}
	fmt.Fprintf(t.columns, format+"\n", cells...)
}

func (t *table) String() string {
	if t.columns != nil {
		t.columns.Flush()
	}
	return t.text.String()
}

// CheckTable lays agreements out for people.
func CheckTable(agreements []Agreement) string {
	var t table
	for _, a := range agreements {
		verdict := "ok"
		if !a.Agrees {
			verdict = fmt.Sprintf("DISAGREES (%d misplaced)", a.Misplaced)
		}
		t.row(a.Backend+": "+a.Device, "case\tworst difference\tlimit\t",
			"%s\t%.1e\t%.0e\t%s", a.Case, a.Difference, a.Tolerance, verdict)
	}
	return strings.TrimPrefix(t.String(), "\n")
}

// Table lays the report out for people.
func (r *Report) Table() string {
	var t table
	for _, timing := range r.Timings {
		device, heading, timers := timing.Backend+": "+timing.Device, "case\tmillion nodes/s\tns/node\tcopies", ""
		if timing.Software {
			device += " (a software renderer: these are not a GPU's times)"
		}
		if u := timing.GPU; u != nil {
			heading += "\ttransfer ms\tcompute ms\tdispatches"
			timers = fmt.Sprintf("\t%.2f\t%.2f\t%d", 1e3*u.TransferSeconds, 1e3*u.ComputeSeconds, u.Dispatches)
		}
		t.row(device, heading, "%s\t%.1f\t%.2f\t%.1f%s",
			timing.Case, timing.NodesPerSecond/1e6, 1e9/timing.NodesPerSecond, timing.Copies, timers)
	}
	return fmt.Sprintf("One copy of the %dx%d grid takes %.3f ns a node.\n%s", r.Side, r.Side, r.CopyNanoseconds, &t)
}

// GoFormat writes the report in the format of "go test -bench", which benchstat reads.
func (r *Report) GoFormat() string {
	var text strings.Builder
	fmt.Fprintf(&text, "goos: %s\ngoarch: %s\n", runtime.GOOS, runtime.GOARCH)
	device := ""
	for _, t := range r.Timings {
		if t.Device != device {
			device = t.Device
			fmt.Fprintf(&text, "device: %s\nsoftware: %t\n", device, t.Software)
		}
		fmt.Fprintf(&text, "BenchmarkFenchel/%s/backend=%s/side=%d\t%d\t%.0f ns/op\t%.0f nodes/s\t%.2f copies\n",
			t.Case, t.Backend, r.Side, t.Runs, 1e9*t.Seconds, t.NodesPerSecond, t.Copies)
	}
	return text.String()
}

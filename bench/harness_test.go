package bench

import (
	"context"
	"math"
	"regexp"
	"strings"
	"testing"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/gputest"
)

func TestEveryCaseAgrees(t *testing.T) {
	options := Options{Backends: []*fenchel.Backend{gputest.Driver(t, gputest.Options{})}}
	for _, set := range cpu.InstructionSets() {
		options.Backends = append(options.Backends, cpu.New(cpu.Options{InstructionSet: set}))
	}
	if testing.Short() {
		options.Cases = "^kernel"
	}
	agreements, err := Check(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	for _, a := range agreements {
		if !a.Agrees {
			t.Errorf("%+v", a)
		}
	}
}

// corrupting changes one value after each pass.
type corrupting struct {
	backend.Backend
	change func(float64) float64
}

func (c corrupting) Pass(ctx context.Context, p *backend.Pass) error {
	values := make([]float64, 100)
	if err := c.Backend.Pass(ctx, p); err != nil {
		return err
	}
	if err := c.Download(values, p.Dst); err != nil {
		return err
	}
	values[99] = c.change(values[99])
	return c.Upload(p.Dst, values)
}

func TestCheckCatchesCorruption(t *testing.T) {
	for name, change := range map[string]func(float64) float64{
		"slightly off": func(v float64) float64 { return v + 1e-9 },
		"infinite":     func(float64) float64 { return math.Inf(1) },
		"NaN":          func(float64) float64 { return math.NaN() },
	} {
		driver := backend.NewDriver(func() (backend.Backend, error) {
			device, err := backend.Open(cpu.New(cpu.Options{}))
			return corrupting{device, change}, err
		})
		agreements, err := Check(t.Context(), Options{Backends: []*fenchel.Backend{driver}, Cases: "kernel/hull-x/f1"})
		if err != nil || len(agreements) != 1 || agreements[0].Agrees ||
			!strings.Contains(CheckTable(agreements), "DISAGREES") {
			t.Errorf("%s: got %+v, %v", name, agreements, err)
		}
	}
}

func TestMeasureReports(t *testing.T) {
	backends := []*fenchel.Backend{cpu.New(cpu.Options{}), gputest.Driver(t, gputest.Options{})}
	report, err := Measure(t.Context(), Options{Backends: backends, Cases: "method/modified/f1", Side: 64})
	if err != nil {
		t.Fatal(err)
	}
	onCPU, onGPU := report.Timings[0], report.Timings[1]
	want := 1e9 * onCPU.Seconds / float64(onCPU.Nodes) / report.CopyNanoseconds
	if math.Abs(onCPU.Copies/want-1) > 1e-9 || onCPU.GPU != nil {
		t.Errorf("got %+v, want %v copies", onCPU, want)
	}
	if u := onGPU.GPU; u == nil || u.Dispatches == 0 ||
		u.DownloadedBytes < 8*int64(onGPU.Nodes) || u.DownloadedBytes > 12*int64(onGPU.Nodes) {
		t.Errorf("got %+v, want one download of the result", u)
	}
	var kinds []string
	for _, pass := range onGPU.GPU.Passes {
		kinds = append(kinds, pass.Kind)
		if pass.Bytes < 8*int64(onGPU.Nodes) || pass.Invocations == 0 || pass.LongestInvocation == 0 {
			t.Errorf("got %+v, want a pass that reads the grid", pass)
		}
	}
	if got := strings.Join(kinds, " "); got != "survey conjugate hull conjugate" {
		t.Errorf("the passes are %q", got)
	}
	if onGPU.Software != strings.Contains(report.Table(), "not a GPU's times") {
		t.Errorf("software is %t in\n%s", onGPU.Software, report.Table())
	}
	goLine := regexp.MustCompile(`(?m)^BenchmarkFenchel/method/modified/f1/backend=cpu/side=64\t\d+\t\d+ ns/op`)
	if !goLine.MatchString(report.GoFormat()) {
		t.Error(report.GoFormat())
	}
}

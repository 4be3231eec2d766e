package format

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"testing"
	"time"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/atomicfile"
	"example.org/fenchel/internal/sys/memory"
)

// BenchmarkReadText reads a 1000² grid from a file, on one thread and on all.
func BenchmarkReadText(b *testing.B) {
	const n = 1000
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name     string
		node     func(i, j int) string
		shuffled bool
	}{
		{name: "nodes, 17 digits", node: func(i, j int) string {
			return fmt.Sprintf("%v,%v,%v\n", float64(i)/(n-1), float64(j)/(n-1), random.NormFloat64())
		}},
		{name: "nodes, 4 decimals", node: func(i, j int) string {
			return fmt.Sprintf("%9.4f%9.4f%9.4f\n", float64(i)/99, float64(j)/99, random.NormFloat64())
		}},
		{name: "nodes, shuffled", shuffled: true, node: func(i, j int) string {
			return fmt.Sprintf("%.4f,%.4f,%.6f\n", float64(i)/99, float64(j)/99, random.NormFloat64())
		}},
		{name: "nodes, mostly inf", node: func(i, j int) string {
			return fmt.Sprintf("%.4f,%.4f,inf\n", float64(i)/99, float64(j)/99)
		}},
		{name: "nodes, quoted", node: func(i, j int) string {
			return fmt.Sprintf("\"%d,5\";\"%d,25\";\"%d,125\"\r\n", i, j, random.IntN(1000))
		}},
		{name: "1-D, shuffled", shuffled: true, node: func(i, j int) string {
			return fmt.Sprintf("%.6f,%.6f\n", float64(i*n+j)/1e4, random.NormFloat64())
		}},
		{name: "matrix", node: func(_, j int) string {
			return fmt.Sprintf("%.18e%c", random.NormFloat64(), " \n"[(j+1)/n])
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var text bytes.Buffer
			for k, other := range random.Perm(n * n) {
				if c.shuffled {
					k = other
				}
				text.WriteString(c.node(k/n, k%n))
			}
			path := filepath.Join(b.TempDir(), "grid.txt")
			if err := os.WriteFile(path, text.Bytes(), 0o600); err != nil {
				b.Fatal(err)
			}
			for name, threads := range map[string]int{"one thread": 1, "all threads": 0} {
				b.Run(name, func(b *testing.B) {
					b.SetBytes(int64(text.Len()))
					for b.Loop() {
						file, _ := os.Open(path)
						if d, err := Read(context.Background(), file, Options{Threads: threads}); err != nil ||
							len(d.Values) != n*n {
							b.Fatal(err)
						}
						_ = file.Close()
					}
				})
			}
		})
	}
}

// BenchmarkNPY reads a 10,000² file into fresh memory and writes it again. It reports
// the best time of each in units of the best plain copy of the file.
func BenchmarkNPY(b *testing.B) {
	ctx, dir := context.Background(), b.TempDir()
	in, out := filepath.Join(dir, "in.npy"), filepath.Join(dir, "out.npy")
	axis := grid.Linspace(0, 1, 10_000)
	d := &Dataset{Axes: [][]float64{axis, axis}, Values: memory.Floats(len(axis) * len(axis))}
	write := func(path string) error {
		return atomicfile.Write(ctx, path, func(w io.Writer) error { return Write(w, ".npy", d) })
	}
	if err := write(in); err != nil {
		b.Fatal(err)
	}
	best := map[string]float64{}
	measure := func(name string, run func(*os.File) error) {
		_ = os.Remove(out)
		debug.FreeOSMemory()
		file, _ := os.Open(in)
		defer file.Close()
		start := time.Now()
		if err := run(file); err != nil {
			b.Fatal(err)
		}
		if seconds := time.Since(start).Seconds(); best[name] == 0 || seconds < best[name] {
			best[name] = seconds
		}
	}
	for b.Loop() {
		d = nil
		measure("copy", func(file *os.File) error {
			copied, _ := os.Create(out)
			defer copied.Close()
			_, err := io.Copy(copied, file)
			return err
		})
		measure("read", func(file *os.File) (err error) {
			d, err = Read(ctx, file, Options{})
			return err
		})
		measure("write", func(*os.File) error { return write(out) })
	}
	b.ReportMetric(best["copy"], "s/copy")
	b.ReportMetric(best["read"]/best["copy"], "copies/read")
	b.ReportMetric(best["write"]/best["copy"], "copies/write")
}

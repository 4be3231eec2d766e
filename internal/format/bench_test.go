package format

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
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
		{name: "nodes, mostly inf", node: func(i, j int) string { return fmt.Sprintf("%.4f,%.4f,inf\n", float64(i)/99, float64(j)/99) }},
		{name: "nodes, quoted", node: func(i, j int) string {
			return fmt.Sprintf("\"%d,5\";\"%d,25\";\"%d,125\"\r\n", i, j, random.IntN(1000))
		}},
		{name: "1-D, shuffled", shuffled: true, node: func(i, j int) string { return fmt.Sprintf("%.6f,%.6f\n", float64(i*n+j)/1e4, random.NormFloat64()) }},
		{name: "matrix", node: func(_, j int) string { return fmt.Sprintf("%.18e%c", random.NormFloat64(), " \n"[(j+1)/n]) }},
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
						if d, err := Read(context.Background(), file, Options{Threads: threads}); err != nil || len(d.Values) != n*n {
							b.Fatal(err)
						}
						_ = file.Close()
					}
				})
			}
		})
	}
}

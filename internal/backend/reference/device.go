package reference

import (
	"context"

	"example.org/fenchel/internal/backend"
)

// TransformDriver returns a backend on which transforms run with the plain kernels.
// It has no other kernels.
func TransformDriver() *backend.Driver {
	return backend.NewDriver(func() (backend.Backend, error) { return device{}, nil })
}

type device struct{ backend.Backend }

type array []float64

func (a *array) Len() int { return len(*a) }
func (*array) Release()   {}

func values(b backend.Buffer) []float64 {
	if b == nil {
		return nil
	}
	return *b.(*array)
}

func (device) Info() backend.Info {
	return backend.Info{Kind: backend.CPU, Device: "reference", Threads: 1}
}

func (device) Close() error { return nil }

func (d device) Alloc(n int) (backend.Buffer, error) { return d.Mirror(make([]float64, n)) }

func (device) Mirror(host []float64) (backend.Buffer, error) { return (*array)(&host), nil }

func (device) Upload(dst backend.Buffer, host []float64) error {
	copy(values(dst), host)
	return nil
}

func (device) Download(host []float64, src backend.Buffer) error {
	copy(host, values(src))
	return nil
}

func (device) Pass(_ context.Context, p *backend.Pass) error {
	return Pass(p, values(p.Dst), values(p.Src), values(p.Cap))
}

func (device) Survey(_ context.Context, src backend.Buffer, lines backend.Lines) (backend.Survey, error) {
	return Survey(values(src), lines)
}

package bench

import (
	"context"
	"errors"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/grid"
)

// registerKernels adds the transform's kernels along both axes of a 2-D input.
func registerKernels(name string, input func(int) *grid.Grid, checkOnly bool) {
	kernels := map[string]kernelPreparation{
		"conjugate": passTrial(true), "hull": passTrial(false), "survey": surveyTrial,
	}
	for axis := range 2 {
		for kernel, prepare := range kernels {
			register(testCase{
				name: "kernel/" + kernel + "-" + grid.AxisName(axis) + "/" + name, checkOnly: checkOnly,
				prepare: func(on target, side int) (*trial, error) {
					return kernelTrial(on.backend, input(side), axis, prepare)
				},
			})
		}
	}
}

// kernelPreparation gets the values on the host and on the device, and room for as many results.
type kernelPreparation func(
	device backend.Backend, lines backend.Lines, values []float64, src, dst backend.Buffer,
) *trial

func kernelTrial(device backend.Backend, g *grid.Grid, axis int, prepare kernelPreparation) (*trial, error) {
	src, err := device.Alloc(len(g.Values))
	if err != nil {
		return nil, err
	}
	dst, err := device.Alloc(len(g.Values))
	if err != nil {
		src.Release()
		return nil, err
	}
	shape := grid.Shape(g.Axes)
	lines := backend.Lines{Outer: grid.Size(shape[:axis]), Inner: grid.Size(shape[axis+1:]), X: g.Axes[axis]}
	t := prepare(device, lines, g.Values, src, dst)
	t.nodes, t.release = len(g.Values), func() {
		src.Release()
		dst.Release()
	}
	if err := device.Upload(src, g.Values); err != nil {
		t.release()
		return nil, err
	}
	return t, nil
}

func passTrial(conjugate bool) kernelPreparation {
	return func(device backend.Backend, lines backend.Lines, values []float64, src, dst backend.Buffer) *trial {
		pass := backend.Pass{Lines: lines, Src: src, Dst: dst}
		if conjugate {
			pass.Slopes = grid.Linspace(-21, 21, len(lines.X)) // the slopes of F1
		}
		return &trial{
			run: func(ctx context.Context) error {
				return errors.Join(device.Pass(ctx, &pass), device.Download(make([]float64, 1), dst))
			},
			result: func() ([]float64, error) {
				got := make([]float64, len(values))
				return got, device.Download(got, dst)
			},
			reference: func() ([]float64, error) {
				want := make([]float64, len(values))
				return want, reference.Pass(&pass, want, values, nil)
			},
		}
	}
}

func surveyTrial(device backend.Backend, lines backend.Lines, values []float64, src, _ backend.Buffer) *trial {
	var got backend.Survey
	flatten := func(s backend.Survey, err error) ([]float64, error) {
		absent := 0.0
		if s.Absent {
			absent = 1
		}
		return []float64{s.Lo, s.Hi, s.Min, s.Max, absent}, err
	}
	return &trial{
		run: func(ctx context.Context) (err error) {
			got, err = device.Survey(ctx, src, lines)
			return err
		},
		result:    func() ([]float64, error) { return flatten(got, nil) },
		reference: func() ([]float64, error) { return flatten(reference.Survey(values, lines)) },
	}
}

package cpu

import (
	"context"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/reference"
)

func (d *device) Pass(_ context.Context, p *backend.Pass) error {
	return reference.Pass(p, floats(p.Dst), floats(p.Src), floats(p.Cap))
}

func (d *device) Survey(_ context.Context, src backend.Buffer, lines backend.Lines) (backend.Survey, error) {
	return reference.Survey(floats(src), lines)
}

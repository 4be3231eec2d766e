package gpu

import (
	"context"
	"fmt"

	"example.org/fenchel/internal/backend"
)

var errNoTransform = fmt.Errorf("%w: the GPU backend has no transform kernels", backend.ErrUnavailable)

func (d *device) Pass(context.Context, *backend.Pass) error { return errNoTransform }

func (d *device) Survey(context.Context, backend.Buffer, backend.Lines) (backend.Survey, error) {
	return backend.Survey{}, errNoTransform
}

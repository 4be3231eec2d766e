package gpu

import (
	"fmt"

	"example.org/fenchel/internal/backend"
)

func (a *arena) newPeriodicLines(backend.Offsets) lineProjector {
	a.fail(fmt.Errorf("%w: it cannot project periodic lines", backend.ErrUnavailable))
	return nil
}

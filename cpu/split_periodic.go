package cpu

import (
	"errors"

	"example.org/fenchel/internal/backend"
)

func (d *device) newPeriodicLines(backend.Periodic) (lineProjector, error) {
	return nil, errors.New("periodic lines are not supported")
}

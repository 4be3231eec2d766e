//go:build checked || race

package exact

// This file stands in for unchecked.go, with every index checked. CI runs it in `make test-race`.

type unchecked[T any] []T

// uncheck gives access to s up to its capacity, as glide appends to arrays that it has made room in.
func uncheck[T any](s []T) unchecked[T] { return s[:cap(s)] }

func (a unchecked[T]) at(k int32) *T { return &a[k] }

type coordinate int

const (
	coordinateX coordinate = iota
	coordinateY
)

func (c coordinate) of(v *vertex) float64 {
	if c == coordinateX {
		return v.X
	}
	return v.Y
}

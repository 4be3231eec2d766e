//go:build !checked && !race

package exact

import (
	"unsafe"

	"example.org/fenchel/internal/geom/predicate"
)

// unchecked is an array without bounds checks. In glide, the checks and the registers
// that they need cost as much as the geometry.
type unchecked[T any] struct{ first unsafe.Pointer }

// uncheck gives access to s up to its capacity.
func uncheck[T any](s []T) unchecked[T] { return unchecked[T]{unsafe.Pointer(unsafe.SliceData(s))} }

func (a unchecked[T]) at(k int32) *T {
	return (*T)(unsafe.Add(a.first, uintptr(uint32(k))*unsafe.Sizeof(*new(T))))
}

// coordinate picks X or Y from a vertex without a branch.
type coordinate uintptr

const (
	coordinateX = coordinate(unsafe.Offsetof(predicate.Point{}.X))
	coordinateY = coordinate(unsafe.Offsetof(predicate.Point{}.Y))
)

func (c coordinate) of(v *vertex) float64 { return *(*float64)(unsafe.Add(unsafe.Pointer(v), c)) }

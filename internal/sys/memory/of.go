package memory

import "unsafe"

// Of is Floats for any element type that holds no pointers.
func Of[T any](n int) []T {
	var element T
	words := Floats((n*int(unsafe.Sizeof(element)) + 7) / 8)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), n)
}

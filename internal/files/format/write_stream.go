package format

import (
	"io"

	"example.org/fenchel/internal/files/format/npy"
)

// Pieces is the Data of a Field that is too large to hold. It calls emit with its consecutive parts,
// each a slice of one type that npy.Raw knows. Only WriteArchive takes it.
type Pieces func(emit func(part any) error) error

// WriteArchive writes a grid as Write does to ".npz". The first field holds the values.
func WriteArchive(w io.Writer, axes [][]float64, values Pieces, extras ...Field) error {
	names := DefaultNames(len(axes))
	fields, shape := []Field{{Name: names[len(axes)], Data: values}}, make([]int, len(axes))
	for a, axis := range axes {
		shape[a] = len(axis)
		fields = append(fields, Field{Name: names[a], Data: axis, Shape: []int{len(axis)}})
	}
	return writeNPZ(w, shape, append(fields, extras...))
}

// writeArray is npy.Write, for Pieces too.
func writeArray(w io.Writer, data any, shape []int) error {
	pieces, inPieces := data.(Pieces)
	if !inPieces {
		return npy.Write(w, data, shape)
	}
	started := false
	return pieces(func(part any) error {
		element, raw, _ := npy.Raw(part)
		if !started {
			started = true
			if _, err := w.Write(npy.Header{Type: element, Shape: shape}.Bytes()); err != nil {
				return err
			}
		}
		_, err := w.Write(raw)
		return err
	})
}

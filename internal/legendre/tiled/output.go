package tiled

import (
	"fmt"

	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/atomicfile"
)

// maxNodes keeps a file's length far from overflow.
const maxNodes = 1 << 50

// Output is a new .npy file as an Array. It replaces an earlier file only at Commit, and Release drops it until then.
type Output struct {
	Array
	file   *atomicfile.File
	header []byte
}

// CreateOutput sets disk space aside for an array of the given shape.
func CreateOutput(path string, shape []int) (*Output, error) {
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	header, size := npy.Header{Type: npy.Float64, Shape: shape}.Bytes(), grid.Size(shape)
	if size > maxNodes {
		file.Discard()
		return nil, fmt.Errorf("a %s result is more than the limit of 2^50 nodes", grid.FormatShape(shape))
	}
	if err := file.Reserve(int64(len(header)) + 8*int64(size)); err != nil {
		file.Discard()
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return &Output{Array: InFile(file, int64(len(header)), size), file: file, header: header}, nil
}

// Commit writes the header, and a trailer after the array, and moves the file into place.
func (o *Output) Commit(trailer []byte) error {
	if _, err := o.file.WriteAt(o.header, 0); err != nil {
		return err
	}
	if _, err := o.file.WriteAt(trailer, int64(len(o.header))+8*int64(o.Len())); err != nil {
		return err
	}
	return o.file.Commit()
}

// Release implements Array.
func (o *Output) Release() { o.file.Discard() }

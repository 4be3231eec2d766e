//go:build !linux

package worker

import (
	"errors"
	"io"
	"os"
)

// prepareProcess returns the stream for replies.
func prepareProcess() io.Writer { return os.Stdout }

// Only Linux has arenas. Elsewhere the pipe carries every array.
func growShared(_, _, _, _ int) (mapping, error) { return mapping{}, errors.ErrUnsupported }

func emptyShared(int) {}

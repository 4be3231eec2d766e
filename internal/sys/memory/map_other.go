//go:build !linux

package memory

import "os"

// MapHuge returns nil: only Linux maps files with huge pages.
func MapHuge(*os.File, int64, int, bool, int) (values []float64, unmap func()) { return nil, nil }

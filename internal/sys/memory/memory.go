// Package memory allocates large arrays and knows how much room the process has.
package memory

import (
	"fmt"
	"math"
	"sync"
	"unsafe"
)

const hugePage = 2 << 20

// Floats returns n zeros. Large arrays start on a huge page and ask to be backed
// by huge pages, which makes first touch and strided access several times cheaper.
func Floats(n int) []float64 {
	if n < hugePage/8 {
		return make([]float64, n)
	}
	padded := make([]float64, n+hugePage/8)
	skip := int(-uintptr(unsafe.Pointer(&padded[0]))%hugePage) / 8
	values := padded[skip : skip+n : skip+n]
	adviseHuge(Bytes(values))
	return values
}

// Bytes views values as bytes in the machine's order.
func Bytes(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}

// Limit returns the bytes this process may use: the least of physical memory
// and, on Linux, its control groups' and address-space limits.
func Limit() int64 { return limit() }

var limit = sync.OnceValue(systemLimit)

// LimitError reports work that was refused before anything was allocated for it.
type LimitError struct {
	What  string
	Need  float64
	Limit int64
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("%s needs %s of memory, and the limit here is %s", e.What, Format(e.Need), Format(float64(e.Limit)))
}

// Check returns a *LimitError if bytes exceeds Limit. Sizes are floats so that products cannot wrap.
func Check(what string, bytes float64) error {
	if bytes > float64(Limit()) {
		return &LimitError{What: what, Need: bytes, Limit: Limit()}
	}
	return nil
}

// Format writes a size in binary units, such as "1.5 GiB".
func Format(bytes float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	for len(units) > 1 && bytes >= 1024 {
		bytes, units = bytes/1024, units[1:]
	}
	return fmt.Sprintf("%.4g %s", math.Round(bytes*10)/10, units[0])
}

// assumedLimit stands in where the system does not tell its memory.
const assumedLimit = 64 << 30

// Package memory allocates large arrays and knows how much room the process has.
//
// memory.go and of.go allocate, and refuse what would not fit. The limit comes from the system (memory_GOOS.go)
// and from ulimit (rlimit_linux.go). map_linux.go maps files.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"sync"
	"unsafe"
)

const hugePage = 2 << 20

// collectBefore is the size of array, in bytes, for which a collection first is cheap beside its filling.
const collectBefore = 16 << 20

var addressesAreLimited = sync.OnceValue(AddressesAreLimited)

// Floats returns n zeros. Large arrays start on a huge page and ask to be backed
// by huge pages, which makes first touch and strided access several times cheaper.
func Floats(n int) []float64 {
	if n < hugePage/8 {
		return make([]float64, n)
	}
	if n >= collectBefore/8 && addressesAreLimited() {
		runtime.GC() // so that the array can take the place of garbage, whose addresses are not given back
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
// and, on Linux, its control groups' limits and the room left under ulimit -v and -d.
func Limit() int64 { return limit() }

var limit = sync.OnceValue(systemLimit)

// LimitError reports work that was refused before anything was allocated for it.
type LimitError struct {
	What  string
	Need  float64
	Limit int64
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("%s needs %s of memory, and the limit here is %s",
		e.What, Format(e.Need), Format(float64(e.Limit)))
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

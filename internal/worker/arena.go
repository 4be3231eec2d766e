package worker

import (
	"runtime/debug"
	"unsafe"

	"example.org/fenchel/internal/sys/memory"
)

const (
	// leastShared is the size in bytes from which an array goes through an arena, and not through the pipe.
	leastShared = 64 << 10
	// A main result of leastLent to mostLent bytes is lent. A smaller one is copied in no time, and a larger one
	// would hold on to too much memory after Python has dropped it.
	leastLent, mostLent = 1 << 20, 256 << 20

	noFile = -1
	// inFrame is the place of an array that is in no arena.
	inFrame = -1
)

// arena is memory that Python maps too. Only the worker changes its size, and only while Python waits for a reply.
// A call fills the first arena from the start: first the arguments, then the results.
type arena struct {
	file       int // a descriptor, or noFile
	size, used int
	// mappings holds the whole arena last. Earlier, shorter mappings stay until the call that outgrew them ends.
	mappings []mapping
}

type mapping struct {
	bytes []byte
	unmap func()
}

func init() {
	// reserve comes before arguments that are larger than any so far. It grows the arena if it can.
	register("reserve", func(c *call, a *struct{ Bytes float64 }) (any, error) {
		if err := memory.Check("this input, with a result of its size,", 2*a.Bytes); err != nil {
			return nil, err
		}
		c.arenas[0].grow(int(a.Bytes), c.threads())
		return nil, nil
	})
	// trim gives the memory of a large call back to the system.
	register("trim", func(c *call, _ *struct{}) (any, error) {
		c.arenas[0].empty()
		debug.FreeOSMemory()
		return nil, nil
	})
}

// grow reports whether the arena now has at least size bytes.
func (a *arena) grow(size, threads int) bool {
	if size <= a.size {
		return true
	}
	if a.file == noFile || memory.Check("the arena", float64(size)) != nil {
		return false
	}
	m, err := growShared(a.file, a.size, size, threads)
	if err != nil {
		return false // the pipe carries the array instead
	}
	a.mappings, a.size = append(a.mappings, m), len(m.bytes)
	return true
}

// take returns the next n bytes, or nil if they belong in the pipe.
func (a *arena) take(n, threads int) []byte {
	at := roundUp(a.used, alignment)
	if n < leastShared || !a.grow(at+n, threads) {
		return nil
	}
	a.used = at + n
	return a.bytes()[at:a.used]
}

func (a *arena) bytes() []byte {
	if len(a.mappings) == 0 {
		return nil
	}
	return a.mappings[len(a.mappings)-1].bytes
}

// offsetOf finds data that already lies in the arena.
func (a *arena) offsetOf(data []byte) (offset int, found bool) {
	address := func(b []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(b))) }
	for _, m := range a.mappings {
		if offset := address(data) - address(m.bytes); offset < uintptr(len(m.bytes)) {
			return int(offset), true
		}
	}
	return 0, false
}

func (a *arena) unmapOld() {
	for len(a.mappings) > 1 {
		a.mappings[0].unmap()
		a.mappings = a.mappings[1:]
	}
}

func (a *arena) empty() {
	if a.size == 0 {
		return
	}
	a.unmapOld()
	a.mappings[0].unmap()
	a.mappings, a.size = nil, 0
	emptyShared(a.file)
}

// into returns room in an arena for the main result, of n values, so that the library computes where Python will read.
// It returns nil, which leaves the allocation to the library, if the result belongs in the pipe.
func (c *call) into(n int) []float64 {
	if memory.Check("the result", 2*8*float64(n)) != nil { // Python makes a copy
		return nil
	}
	var room []byte
	if c.Lend > 0 && 8*n >= leastLent && 8*n <= mostLent {
		lent := &c.arenas[c.Lend]
		if lent.size > 2*8*n {
			lent.empty() // or a small result would keep much memory in use
		}
		lent.used = 0
		room = lent.take(8*n, c.threads())
	}
	if room == nil {
		room = c.arenas[0].take(8*n, c.threads())
	}
	if room == nil {
		return nil
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&room[0])), n)
}

// place returns the arena that data lies in, or inFrame, and its offset there.
func (s *server) place(data []byte) (arena, offset int) {
	for k := range s.arenas {
		if offset, found := s.arenas[k].offsetOf(data); found {
			return k, offset
		}
	}
	return inFrame, 0
}

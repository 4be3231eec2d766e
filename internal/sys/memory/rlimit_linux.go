package memory

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/metrics"

	"golang.org/x/sys/unix"
)

// "ulimit -v" and "ulimit -d" count addresses, not pages in use. Go's runtime takes over half a gigabyte of them
// at its start, and every thread takes a stack. The constants say what else is set aside.
const (
	// spareThreads run beside those that compute: the runtime's own, and those in system calls.
	spareThreads = 6
	// largestStack is what a thread takes by default; "ulimit -s" may make it larger.
	largestStack = 8 << 20
	// arenaBytes is the step in which Go's heap takes addresses.
	arenaBytes = 64 << 20
	// heapShare of the rest is for live data. The heap never gives addresses back, so it needs room for gaps.
	heapShare = 0.8
)

// addressLimit returns the bytes of data that fit under the process's limits on addresses.
func addressLimit() int64 {
	least := int64(math.MaxInt64)
	for resource, field := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		if limit, set := softLimit(resource); set {
			status, _ := os.ReadFile("/proc/self/status")
			stack, _ := softLimit(unix.RLIMIT_STACK)
			least = min(least, roomUnder(limit, takenBeside(status, field), statusNumber(status, "Threads:"), stack))
		}
	}
	return least
}

func softLimit(resource int) (bytes int64, set bool) {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return 0, false
	}
	return int64(limit.Cur), true
}

// takenBeside returns the addresses that the process holds beside its heap.
func takenBeside(status []byte, field string) int64 {
	heap := []metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(heap)
	taken := statusNumber(status, field) << 10
	for _, part := range heap {
		taken -= int64(part.Value.Uint64())
	}
	return taken
}

func roomUnder(limit, taken, threads, stack int64) int64 {
	comingThreads := max(int64(runtime.GOMAXPROCS(0))+spareThreads-threads, 0)
	free := limit - taken - comingThreads*max(stack, largestStack) - arenaBytes
	return int64(heapShare * float64(max(free, leastRoom)))
}

// leastRoom is there under any limit at which the program starts: its heap has begun an arena.
const leastRoom = 8 << 20

// statusNumber reads the number after a field's name in a file of /proc, or 0.
func statusNumber(status []byte, field string) int64 {
	_, rest, _ := bytes.Cut(status, []byte(field))
	var number int64
	_, _ = fmt.Sscan(string(rest), &number) // 0 if the kernel does not say
	return number
}

// AddressesAreLimited reports whether "ulimit -v" or "ulimit -d" is in force. An allocation past such a limit
// ends a Go program at once, where one past the physical memory would only be slow.
func AddressesAreLimited() bool {
	_, space := softLimit(unix.RLIMIT_AS)
	_, data := softLimit(unix.RLIMIT_DATA)
	return space || data
}

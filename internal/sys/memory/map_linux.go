package memory

import (
	"os"
	"sync/atomic"
	"unsafe"

	"example.org/fenchel/internal/sys/parallel"
	"golang.org/x/sys/unix"
)

// MapHuge maps the n values at a byte offset of a file, with every page present, or returns
// nil. It succeeds only if the page cache holds the file in huge pages: with small ones, the
// faults and the strided passes cost more than the copy that mapping saves.
// A writable file is extended to hold the values, and has its disk space set aside.
func MapHuge(file *os.File, offset int64, n int, writable bool, threads int) (values []float64, unmap func()) {
	size, protection, populate := int(offset)+8*n, unix.PROT_READ, unix.MADV_POPULATE_READ
	if writable {
		protection, populate = protection|unix.PROT_WRITE, unix.MADV_POPULATE_WRITE
	}
	if offset%8 != 0 || size < probeBytes || (writable && unix.Fallocate(int(file.Fd()), 0, 0, int64(size)) != nil) {
		return nil, nil
	}
	before := hugeFileBytes()
	region, err := unix.Mmap(int(file.Fd()), 0, size, protection, unix.MAP_SHARED)
	if err != nil {
		return nil, nil
	}
	unmap = func() { _ = unix.Munmap(region) }
	adviseHuge(region)
	for _, part := range [][]byte{region[:probeBytes], region} {
		var failed atomic.Bool
		parallel.For(threads, len(part), probeBytes, func(_, lo, hi int) {
			if unix.Madvise(part[lo:hi], populate) != nil {
				failed.Store(true)
			}
		})
		if failed.Load() || hugeFileBytes()-before < len(part)/2 {
			unmap()
			return nil, nil
		}
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&region[offset])), n), unmap
}

// probeBytes are mapped first, so that giving up is cheap.
const probeBytes = 8 * hugePage

// hugeFileBytes returns how much of its files this process has mapped with huge pages.
func hugeFileBytes() int {
	summary, _ := os.ReadFile("/proc/self/smaps_rollup")
	return int(statusNumber(summary, "FilePmdMapped:") << 10)
}

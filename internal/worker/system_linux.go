package worker

import (
	"io"
	"os"
	"unsafe"

	"example.org/fenchel/internal/sys/parallel"
	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// prepareProcess returns the stream for replies.
func prepareProcess() io.Writer {
	// If memory runs out, the kernel should end this process and not the interpreter.
	_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0)
	// What a graphics driver prints must go to standard error, and not among the frames.
	replies, err := unix.FcntlInt(uintptr(unix.Stdout), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return os.Stdout
	}
	_ = unix.Dup3(unix.Stderr, unix.Stdout, 0)
	return os.NewFile(uintptr(replies), "replies")
}

// growShared extends a file in memory from old bytes to at least size, with every page present, and maps all of it.
func growShared(file, old, size, threads int) (mapping, error) {
	size = roundUp(size, hugePage)
	// Huge pages need an aligned address, so the file is mapped within a larger, empty region.
	region, err := unix.Mmap(-1, 0, size+hugePage, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return mapping{}, err
	}
	skip := int(-uintptr(unsafe.Pointer(&region[0])) % hugePage)
	m := mapping{bytes: region[skip:][:size], unmap: func() { _ = unix.Munmap(region) }}
	err = unix.Ftruncate(file, int64(size))
	if err == nil {
		_, err = unix.MmapPtr(file, 0, unsafe.Pointer(&m.bytes[0]), uintptr(size),
			unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED|unix.MAP_FIXED)
	}
	if err == nil {
		// From Linux 6.1, collapsing gives shared memory huge pages even where the system does not by default. That
		// is several times faster than faulting in small ones. It needs one page of each to be present.
		parallel.For(threads, (size-old)/hugePage, 1, func(_, lo, hi int) {
			for at := old + lo*hugePage; at < old+hi*hugePage; at += hugePage {
				if unix.Fallocate(file, 0, int64(at), 1) == nil {
					_ = unix.Madvise(m.bytes[at:][:hugePage], unix.MADV_COLLAPSE)
				}
			}
		})
		// A page that could not be had later would be a SIGBUS, in Python too.
		err = unix.Fallocate(file, 0, int64(old), int64(size-old))
	}
	if err != nil {
		m.unmap()
		_ = unix.Ftruncate(file, int64(old))
		return mapping{}, err
	}
	return m, nil
}

func emptyShared(file int) { _ = unix.Ftruncate(file, 0) }

package memory

import "golang.org/x/sys/unix"

func adviseHuge([]byte) {}

func systemLimit() int64 {
	if bytes, err := unix.SysctlUint64("hw.memsize"); err == nil {
		return int64(bytes)
	}
	return assumedLimit
}

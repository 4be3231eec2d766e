//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// keepOwner gives f the owner and group of an earlier file, or else its group, as far as the system allows.
func keepOwner(f *os.File, earlier fs.FileInfo) {
	if owner, ok := earlier.Sys().(*syscall.Stat_t); ok && f.Chown(int(owner.Uid), int(owner.Gid)) != nil {
		_ = f.Chown(-1, int(owner.Gid)) // only root may give a file away, but a member may choose the group
	}
}

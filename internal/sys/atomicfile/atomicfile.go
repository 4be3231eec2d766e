// Package atomicfile replaces files whole: a failure or a kill leaves the earlier contents.
//
// The steps are in atomicfile.go. system_linux.go makes files that have no name until they are
// complete, and owner_unix.go keeps the owner. watch.go notices an input that another program does not replace whole.
package atomicfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
)

// File is a new version of a file, invisible until Commit.
type File struct {
	*os.File
	path      string // as the caller gave it
	target    string // path with symbolic links followed; empty for a pipe or device, written in place
	temporary string // empty while the file has no name
	replaces  bool   // there was an earlier file
}

// Create starts a new version of path, with the owner, group and permissions of the present one.
// The caller defers Discard.
func Create(path string) (*File, error) {
	f := &File{path: path}
	if err := f.open(); err != nil {
		f.Discard()
		return nil, f.explain(err)
	}
	return f, nil
}

func (f *File) open() error {
	info, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder")
	default:
		// Renaming would also replace a read-only file, so ask for the right to write.
		existing, err := os.OpenFile(f.path, os.O_WRONLY, 0)
		if err != nil || !info.Mode().IsRegular() {
			f.File = existing
			return err
		}
		_ = existing.Close() // nothing was written
	}
	f.target = followLinks(f.path)
	f.File = openUnnamed(filepath.Dir(f.target))
	if f.File == nil {
		name := f.temporaryName()
		f.File, err = os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		f.temporary = name
	}
	if info != nil {
		f.replaces = true
		keepOwner(f.File, info)
		_ = f.Chmod(info.Mode().Perm()) // some file systems have no permissions
	}
	return nil
}

// followLinks resolves path, also where the last link points to no file yet.
func followLinks(path string) string {
	for range 64 {
		dir, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(dir + "."); err == nil {
			path = filepath.Join(resolved, name)
		}
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			next = filepath.Dir(path) + string(filepath.Separator) + next
		}
		path = next
	}
	return path
}

func (f *File) temporaryName() string {
	return filepath.Join(filepath.Dir(f.target), fmt.Sprintf(".fenchel-%016x.tmp", rand.Uint64()))
}

// Reserve sets disk space aside for a large file. A full disk then shows at once,
// and writing and renaming are faster.
func (f *File) Reserve(size int64) error {
	if size < 16<<20 || f.target == "" {
		return nil
	}
	return allocate(f.File, size)
}

// syncFile is a variable so that a test can make it fail.
var syncFile = (*os.File).Sync

// Commit closes the file and moves it into place. If it replaces another it is on the disk first,
// so that a power cut leaves one of the two.
func (f *File) Commit() error {
	if f.replaces {
		// Some file systems cannot sync, which is no reason to lose the result.
		err := syncFile(f.File)
		if err != nil && !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
			return f.explain(err)
		}
	}
	if f.target != "" && f.temporary == "" {
		name := f.temporaryName()
		if err := giveName(f.File, name); err != nil {
			return f.explain(err)
		}
		f.temporary = name
	}
	err := f.Close()
	if err == nil && f.target != "" {
		err = os.Rename(f.temporary, f.target)
	}
	if err != nil {
		return f.explain(err)
	}
	f.temporary = ""
	return nil
}

// Discard drops the new version. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.Close() // the contents are being thrown away
	if f.temporary != "" {
		_ = os.Remove(f.temporary)
	}
}

// explain names the caller's path in place of the temporary one.
func (f *File) explain(err error) error {
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		err = fault.Err
	} else if fault, ok := errors.AsType[*os.LinkError](err); ok {
		err = fault.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.path, err)
}

// Check reports whether path can be written, and leaves no trace.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return nil // opening and closing a pipe would end its reader
	}
	f, err := Create(path)
	if err == nil {
		f.Discard()
	}
	return err
}

// Write replaces path with what write produces, unless it fails or ctx ends first.
func Write(ctx context.Context, path string, write func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := write(Cancellable(ctx, f)); err != nil {
		return f.explain(err)
	}
	return f.Commit()
}

// Cancellable returns a writer that fails once ctx has ended.
func Cancellable(ctx context.Context, w io.Writer) io.Writer { return cancellable{ctx, w} }

type cancellable struct {
	ctx context.Context
	w   io.Writer
}

// Reserve passes on to a File the size that it will have.
func (c cancellable) Reserve(size int64) error {
	if f, ok := c.w.(*File); ok {
		return f.Reserve(size)
	}
	return nil
}

func (c cancellable) Write(p []byte) (written int, err error) {
	const piece = 64 << 20
	for written < len(p) {
		if err := c.ctx.Err(); err != nil {
			return written, err
		}
		n, err := c.w.Write(p[written:min(written+piece, len(p))])
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

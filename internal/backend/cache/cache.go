// Package cache keeps what is slow to learn about a device between runs: compiled programs and
// measured rates. Nothing depends on it, so a file that cannot be read or written is a miss.
package cache

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"example.org/fenchel/internal/sys/atomicfile"
)

// Entry is one file. It holds a checksum of the version and the data, and then the data.
type Entry struct {
	// Name picks the file. Version says what the data depend on; a new one replaces the old.
	Name, Version string
}

// folder is FENCHEL_CACHE, or one in the user's cache. It is empty if there is to be none.
func folder() string {
	switch chosen := os.Getenv("FENCHEL_CACHE"); chosen {
	case "off":
		return ""
	case "":
		if base, err := os.UserCacheDir(); err == nil {
			return filepath.Join(base, "fenchel")
		}
		return ""
	default:
		return chosen
	}
}

func (e Entry) path(folder string) string {
	sum := sha256.Sum256([]byte(e.Name))
	return filepath.Join(folder, fmt.Sprintf("%x", sum[:12]))
}

func (e Entry) checksum(data []byte) []byte {
	hash := sha256.New()
	fmt.Fprintf(hash, "%d %s", len(e.Version), e.Version)
	hash.Write(data)
	return hash.Sum(nil)
}

// Read returns the data, or nil if they are missing, damaged or of another version.
func (e Entry) Read() []byte {
	folder := folder()
	if folder == "" {
		return nil
	}
	file, err := os.ReadFile(e.path(folder))
	if err != nil || len(file) < sha256.Size || !bytes.Equal(file[:sha256.Size], e.checksum(file[sha256.Size:])) {
		return nil
	}
	return file[sha256.Size:]
}

// Write stores the data, unless they are empty.
func (e Entry) Write(data []byte) {
	folder := folder()
	if folder == "" || len(data) == 0 || os.MkdirAll(folder, 0o700) != nil {
		return
	}
	_ = atomicfile.Write(context.Background(), e.path(folder), func(w io.Writer) error {
		_, err := w.Write(append(e.checksum(data), data...))
		return err
	})
}

package atomicfile

import (
	"fmt"
	"os"
)

// Watch returns a check that fails once an open file has been written to or cut short. A job that reads its input
// over a long time calls it before it commits, since a mixture of two versions would look like a result.
func Watch(file *os.File) (unchanged func() error) {
	before, err := file.Stat()
	return func() error {
		if err != nil {
			return err
		}
		now, err := file.Stat()
		if err == nil && (now.Size() != before.Size() || !now.ModTime().Equal(before.ModTime())) {
			return fmt.Errorf("%s changed while it was being read; no result was written", file.Name())
		}
		return err
	}
}

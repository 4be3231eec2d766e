package atomicfile

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"
)

func TestReplacingKeepsOwnerAndGroup(t *testing.T) {
	const owner, group = 4321, 8765
	path := earlierFile(t)
	if err := os.Chown(path, owner, group); err != nil {
		t.Skip("only root can give a file away")
	}
	if err := Write(t.Context(), path, writeNew); err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	if got := info.Sys().(*syscall.Stat_t); got.Uid != owner || got.Gid != group {
		t.Errorf("the file belongs to %d:%d", got.Uid, got.Gid)
	}
}

// The test runs itself as a writer that stops halfway, and kills it there.
func TestKillDuringAWrite(t *testing.T) {
	const pathVariable = "ATOMICFILE_TEST_PATH"
	if path := os.Getenv(pathVariable); path != "" {
		t.Fatal(Write(t.Context(), path, func(w io.Writer) error {
			if _, err := w.Write(make([]byte, 1<<20)); err != nil {
				return err
			}
			fmt.Println("halfway")
			_, err := os.Stdin.Read(make([]byte, 1)) // waits for the kill
			return err
		}))
	}
	path := earlierFile(t)
	writer := exec.Command(os.Args[0], "-test.run=^TestKillDuringAWrite$")
	writer.Env = append(os.Environ(), pathVariable+"="+path)
	input, _ := writer.StdinPipe() // these fail only after Start
	output, _ := writer.StdoutPipe()
	defer input.Close()
	if err := writer.Start(); err != nil {
		t.Fatal(err)
	}
	line, _ := bufio.NewReader(output).ReadString('\n')
	_ = writer.Process.Kill()
	_ = writer.Wait()
	if line != "halfway\n" {
		t.Fatalf("the writer said %q", line)
	}
	requireOnly(t, path, "old")
}

func TestAReplacementIsSyncedFirst(t *testing.T) {
	path, synced := earlierFile(t), false
	defer func(original func(*os.File) error) { syncFile = original }(syncFile)
	syncFile = func(*os.File) error {
		synced = true
		return syscall.EIO
	}
	if err := Write(t.Context(), path, writeNew); err == nil || !synced {
		t.Errorf("synced is %t, and the error is %v", synced, err)
	}
	requireOnly(t, path, "old")
}

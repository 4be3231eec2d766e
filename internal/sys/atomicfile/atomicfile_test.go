package atomicfile

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func earlierFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func requireOnly(t *testing.T, path, want string) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(filepath.Dir(path)); string(got) != want || len(entries) != 1 {
		t.Fatalf("got %q among %v, want %q alone", got, entries, want)
	}
}

func writeNew(w io.Writer) error {
	_, err := io.WriteString(w, "new")
	return err
}

func TestFailureLeavesTheEarlierFile(t *testing.T) {
	path, full := earlierFile(t), errors.New("disk full")
	err := Write(context.Background(), path, func(w io.Writer) error { return errors.Join(writeNew(w), full) })
	if !errors.Is(err, full) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if err := Write(ctx, path, writeNew); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if err := Check(path); err != nil {
		t.Error(err)
	}
	requireOnly(t, path, "old")
}

func TestKillLeavesTheEarlierFile(t *testing.T) {
	if path := os.Getenv("FENCHEL_TEST_KILL"); path != "" {
		_ = Write(context.Background(), path, func(w io.Writer) error {
			self, _ := os.FindProcess(os.Getpid())
			_ = errors.Join(writeNew(w), self.Kill())
			select {}
		})
	}
	path := earlierFile(t)
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "FENCHEL_TEST_KILL="+path)
	if err := child.Run(); err == nil {
		t.Fatal("the child was not killed")
	}
	if probe := openUnnamed(filepath.Dir(path)); probe != nil {
		_ = probe.Close()
		requireOnly(t, path, "old")
	} else if got, _ := os.ReadFile(path); string(got) != "old" {
		t.Errorf("got %q", got)
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links and permissions")
	}
	path, link := earlierFile(t), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.Symlink(path, link), Write(context.Background(), link, writeNew)); err != nil {
		t.Fatal(err)
	}
	requireOnly(t, path, "new")
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 {
		t.Errorf("the mode became %v", info.Mode())
	}
}

func TestCheckNamesThePath(t *testing.T) {
	inAbsentFolder, inFile := filepath.Join(t.TempDir(), "absent", "out"), filepath.Join(earlierFile(t), "out")
	for _, path := range []string{t.TempDir(), inAbsentFolder, inFile} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), "cannot write "+path+": ") {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

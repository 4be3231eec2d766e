package cache

import (
	"os"
	"testing"
)

func TestOnlyIntactDataOfTheSameVersionComeBack(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("FENCHEL_CACHE", folder)
	entry := Entry{Name: "a/b", Version: "1"}
	entry.Write([]byte("data"))
	if got := entry.Read(); string(got) != "data" {
		t.Errorf("got %q", got)
	}
	if got := (Entry{Name: "a/b", Version: "2"}).Read(); got != nil {
		t.Errorf("another version gave %q", got)
	}
	file, err := os.ReadFile(entry.path(folder))
	if err != nil {
		t.Fatal(err)
	}
	for _, length := range []int{0, 5, len(file) - 1} {
		if err := os.WriteFile(entry.path(folder), file[:length], 0o600); err != nil || entry.Read() != nil {
			t.Errorf("%d bytes of the file were accepted; error %v", length, err)
		}
	}
	t.Setenv("FENCHEL_CACHE", "off")
	entry.Write([]byte("data"))
	if got := entry.Read(); got != nil {
		t.Errorf("with no cache, got %q", got)
	}
}

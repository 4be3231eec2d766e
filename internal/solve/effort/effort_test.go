package effort

import (
	"context"
	"errors"
	"testing"
)

func TestWaitEndsWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release := make(chan struct{})
	defer close(release)
	err := Wait(ctx, func() error {
		cancel()
		<-release
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v from a stage that has not ended", err)
	}
	fault := errors.New("fault")
	if err := Wait(t.Context(), func() error { return fault }); !errors.Is(err, fault) {
		t.Errorf("got %v, want the stage's error", err)
	}
}

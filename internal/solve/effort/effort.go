// Package effort keeps solves within a user's patience. It refuses a problem that would take too long,
// and lets a context end the wait for a stage that cannot itself be interrupted.
package effort

import (
	"context"
	"fmt"
)

// Limit is the most arithmetic operations that a solve may be expected to take.
// At the 5·10⁹ a second of a sparse factorisation on one core, that is about an hour.
const Limit = 2e13

// Check refuses a solve that is expected to take more than Limit operations.
// what names the problem, and remedy says what to do instead.
func Check(what string, operations float64, remedy string) error {
	if operations > Limit {
		return fmt.Errorf("%s is too large to finish: it would take about %.1g operations, and the limit is %.1g, "+
			"or about an hour; %s", what, operations, float64(Limit), remedy)
	}
	return nil
}

// Wait returns stage's error, or ctx's as soon as ctx ends. In that case stage runs on to its end
// in the background, so the caller must no longer touch what it writes, nor change what it reads.
func Wait(ctx context.Context, stage func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	done := make(chan error, 1)
	go func() { done <- stage() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

//go:build !linux

package cli

import "os"

// Supervise returns the stream for messages and the signals that stop the work. Only Linux needs more.
func Supervise() (messages *os.File, stops []os.Signal) { return os.Stderr, stopSignals }

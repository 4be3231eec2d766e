//go:build !linux && !darwin && !windows

package memory

func adviseHuge([]byte) {}

func systemLimit() int64 { return assumedLimit }

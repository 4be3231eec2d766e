package parallel

import "runtime/debug"

// Fault is an access to memory that is gone, as the pages of a mapped file are once the file is cut short.
type Fault interface {
	error
	Addr() uintptr
}

// CatchFault runs work, and returns the Fault that ended it, or nil. Such an access would otherwise end the process.
// It also covers the workers of every Team that work runs; they have all stopped when it returns.
func CatchFault(work func()) (fault Fault) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		cause := recover()
		caught, isFault := cause.(Fault)
		if cause != nil && !isFault {
			panic(cause)
		}
		fault = caught
	}()
	work()
	return nil
}

// catchingFaults reports whether this goroutine is inside CatchFault.
func catchingFaults() bool {
	catching := debug.SetPanicOnFault(false)
	debug.SetPanicOnFault(catching)
	return catching
}

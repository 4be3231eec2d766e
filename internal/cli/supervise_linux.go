package cli

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"runtime/debug"
	"strconv"
	"syscall"

	"example.org/fenchel/internal/sys/memory"
)

// Under "ulimit -v" or "ulimit -d", jobs are checked against the room that is left. Should one still outgrow its
// estimate, Go's runtime ends the process with a stack trace, and no code can intervene. So under those limits the
// command runs in a child process, and the parent turns that ending into one line.

// childMark is set in the environment of the child, to the descriptor for its messages. The runtime's go to 2.
const childMark = "FENCHEL_SUPERVISED"

// outOfAddresses matches the runtime's last words when it is refused memory or a thread's stack.
var outOfAddresses = regexp.MustCompile(`(?i)out of memory|cannot allocate|cannot map pages|failed to reserve|` +
	`pthread_create failed|failed to create new OS`)

// Supervise runs the command in a child and exits, if addresses are limited. Otherwise, and in the child, it
// returns the stream for messages and the signals that stop the work.
func Supervise() (messages *os.File, stops []os.Signal) {
	if descriptor, err := strconv.Atoi(os.Getenv(childMark)); err == nil {
		// A terminal or a scheduler signals both processes. The child hears it once, from the parent.
		signal.Ignore(stopSignals...)
		debug.SetMemoryLimit(memory.Limit()) // collect garbage before it takes the last addresses
		return os.NewFile(uintptr(descriptor), "/dev/stderr"), []os.Signal{syscall.SIGUSR1}
	}
	if memory.AddressesAreLimited() {
		if status, ran := runChild(); ran {
			os.Exit(status)
		}
	}
	return os.Stderr, stopSignals
}

func runChild() (status int, ran bool) {
	// The child inherits this copy under its own number, as it does the caller's descriptors. ExtraFiles would put
	// it at 3, in place of an input such as /dev/fd/3 or the Python package's shared memory.
	messages, err := syscall.Dup(syscall.Stderr)
	if err != nil {
		return 0, false
	}
	defer syscall.Close(messages)
	var lastWords bytes.Buffer
	child := exec.Command("/proc/self/exe")
	child.Args, child.Env = os.Args, append(os.Environ(), childMark+"="+strconv.Itoa(messages))
	child.Stdin, child.Stdout, child.Stderr = os.Stdin, os.Stdout, &lastWords
	child.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread() // Pdeathsig watches the thread that started the child
	defer runtime.UnlockOSThread()
	if child.Start() != nil {
		return 0, false
	}
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, stopSignals...)
	go func() {
		for _, passedOn := range []os.Signal{syscall.SIGUSR1, syscall.SIGKILL} {
			<-signals
			_ = child.Process.Signal(passedOn) // fails only if the child has ended
		}
	}()
	_ = child.Wait() // its state says how it ended
	ending := child.ProcessState.Sys().(syscall.WaitStatus)
	if !child.ProcessState.Success() && outOfAddresses.Match(lastWords.Bytes()) {
		fmt.Fprintf(os.Stderr, "fenchel: the job needs more memory than ulimit allows, which leaves about %s; "+
			"raise the limit or use a smaller problem\n", memory.Format(float64(memory.Limit())))
		return exitFailure, true
	}
	_, _ = lastWords.WriteTo(os.Stderr)
	if ending.Signaled() {
		const signalledStatus = 128 // as a shell reports it, plus the signal
		return signalledStatus + int(ending.Signal()), true
	}
	return ending.ExitStatus(), true
}

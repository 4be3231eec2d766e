// Package worker serves the Python package. Each interpreter starts "fenchel worker" once, and sends it library
// calls over its standard input and output. The protocol is private: both ends ship together.
//
// One call takes these steps:
//
//  1. A request arrives as a frame (frame.go): JSON, then the bytes of its arrays. Large arrays lie in memory that
//     both processes share (arena.go), and are used in place.
//  2. The request's members fill the library's own option structs, by the names of their fields (decode.go).
//  3. The library is called (grids.go, points.go, fit.go, plans.go, devices.go). Meanwhile frames report progress,
//     and an empty one at each heartbeat lets Python see a pending Ctrl-C.
//  4. The library's result goes back, again by the names of its fields (encode.go), or else its error (errors.go).
//
// Python stops a call by killing the worker. The worker ends with its input, or with its parent (worker.go).
package worker

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"

	"example.org/fenchel"
	"example.org/fenchel/cpu"
	"example.org/fenchel/gpu"
	"example.org/fenchel/internal/backend"
)

// Protocol changes whenever a package and a program of different versions would misunderstand each other.
const Protocol = 1

const (
	heartbeat        = 200 * time.Millisecond
	progressInterval = 50 * time.Millisecond
)

// calls holds what Python may ask for, by name.
var calls = map[string]func(*call) (any, error){}

// register adds a call whose arguments are the fields of A.
func register[A any](name string, run func(c *call, arguments *A) (any, error)) {
	calls[name] = func(c *call) (any, error) {
		var arguments A
		if err := c.decode(reflect.ValueOf(&arguments).Elem(), c.Arguments); err != nil {
			return nil, fmt.Errorf("%w: %w", errInternal, err)
		}
		return run(c, &arguments)
	}
}

// request is the JSON of a frame from Python.
type request struct {
	Call      string
	Backend   backendChoice
	Arguments any
	// Used is how many bytes of the first arena the arguments take. Results go after them.
	Used int
	// Lend, if not 0, is an arena for the main result alone, which Python hands to its caller without a copy.
	Lend int
}

// backendChoice has the fields of fenchel.Backend in Python.
type backendChoice struct {
	Kind, Device       string
	Precision, Threads int
}

// server is what lasts from call to call.
type server struct {
	out    frameWriter
	arenas []arena

	engines  map[backendChoice]*fenchel.Engine
	plans    map[int]io.Closer
	warnings []string // of the present call
	busy     atomic.Bool
}

// call is one request being served.
type call struct {
	*server
	request
	ctx    context.Context
	engine *fenchel.Engine
	input  []byte // the request's arrays that are in no arena
	output blob

	nextProgress time.Time
	heldBack     *fenchel.Progress // the latest step, if it came too soon to be sent
}

// Run serves the standard streams, and ends the process if ctx or the parent process ends first.
// shared holds the descriptor of the file behind each arena.
func Run(ctx context.Context, shared []int) error {
	s := newServer(prepareProcess(), shared)
	go func() {
		s.watch(ctx)
		os.Exit(1) // a call may be running, and nobody is left to take its result
	}()
	return s.serve(ctx, os.Stdin)
}

func newServer(out io.Writer, shared []int) *server {
	arenas := []arena{{file: noFile}}
	if len(shared) > 0 {
		arenas = make([]arena, len(shared))
		for k, file := range shared {
			arenas[k].file = file
		}
	}
	return &server{
		out: frameWriter{w: out}, arenas: arenas,
		engines: map[backendChoice]*fenchel.Engine{}, plans: map[int]io.Closer{},
	}
}

// watch sends the heartbeats, and returns when the worker is no longer wanted. The end of the input is not enough to
// tell that: nobody reads it during a call, and a forked child of Python may hold it open.
func (s *server) watch(ctx context.Context) {
	parent, ticks := os.Getppid(), time.Tick(heartbeat)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		orphaned := runtime.GOOS != "windows" && os.Getppid() != parent
		if orphaned || s.busy.Load() && s.out.write([]byte("{}"), blob{}) != nil {
			return
		}
	}
}

func (s *server) serve(ctx context.Context, in io.Reader) error {
	frames := bufio.NewReaderSize(in, pipeBuffer)
	for {
		text, arrays, err := readFrame(frames)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		c := &call{server: s, ctx: ctx, input: arrays}
		if err := json.Unmarshal(text, &c.request); err != nil {
			return err
		}
		s.busy.Store(true)
		reply := c.answer()
		s.busy.Store(false)
		if err := s.out.write(reply, c.output); err != nil {
			return err
		}
		for k := range s.arenas {
			s.arenas[k].unmapOld()
		}
	}
}

// answer returns the JSON of the reply.
func (c *call) answer() []byte {
	c.warnings, c.arenas[0].used = nil, c.Used
	result, err := c.run()
	if c.heldBack != nil {
		c.sendProgress(*c.heldBack)
	}
	reply := struct {
		Result   any
		Error    *failure
		Warnings []string
		Arena    *int // read last, since encoding the result may grow the first arena
	}{Result: result, Warnings: c.warnings, Arena: &c.arenas[0].size}
	if err != nil {
		reply.Result, reply.Error = nil, describe(err)
	}
	return c.encode(nil, reflect.ValueOf(reply))
}

func (c *call) run() (result any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v\n%s", errInternal, cause, debug.Stack())
		}
	}()
	run := calls[c.Call]
	if run == nil {
		return nil, fmt.Errorf("%w: there is no call %q", errInternal, c.Call)
	}
	c.engine = c.engineFor(c.Backend)
	return run(c)
}

func (s *server) engineFor(choice backendChoice) *fenchel.Engine {
	if s.engines[choice] == nil {
		config := fenchel.Config{
			CPU:        cpu.New(cpu.Options{Threads: choice.Threads}),
			RequireGPU: choice.Kind == backend.GPU,
			Warn:       func(message string) { s.warnings = append(s.warnings, message) },
		}
		if choice.Kind != backend.CPU {
			config.GPU = gpu.New(choice.gpuOptions())
		}
		s.engines[choice] = fenchel.NewEngine(config)
	}
	return s.engines[choice]
}

func (b backendChoice) gpuOptions() gpu.Options {
	return gpu.Options{Device: b.Device, Precision: b.Precision}
}

// progress is the library's callback. It sends the first step, the last, and others at intervals.
func (c *call) progress(p fenchel.Progress) {
	if time.Now().Before(c.nextProgress) {
		c.heldBack = &p
		return
	}
	c.sendProgress(p)
}

func (c *call) sendProgress(p fenchel.Progress) {
	c.nextProgress, c.heldBack = time.Now().Add(progressInterval), nil
	text := c.encode(nil, reflect.ValueOf(struct{ Progress fenchel.Progress }{p}))
	_ = c.out.write(text, blob{}) // a broken pipe also fails the next heartbeat
}

// threads is how many goroutines may move the call's arrays.
func (c *call) threads() int { return cmp.Or(c.Backend.Threads, runtime.GOMAXPROCS(0)) }

//go:build cgo && (linux || windows)

package gl

import (
	"fmt"
	"sync"
	"time"
	"unsafe"
)

const (
	copyReadBuffer  = 0x8F36
	copyWriteBuffer = 0x8F37
	r32UI           = 0x8236
	redInteger      = 0x8D94

	dontCare                   = 0x1100
	debugOutput                = 0x92E0
	debugOutputSynchronous     = 0x8242
	debugNotification          = 0x826B
	debugTypeError             = 0x824C
	debugTypeUndefinedBehavior = 0x824E

	syncGPUCommandsComplete = 0x9117
	syncFlushCommands       = 0x0001
	timeoutExpired          = 0x911B
	waitFailed              = 0x911D
	timestamp               = 0x8E28
	queryResult             = 0x8866
)

// logBytes is the room for a message or a name from the driver.
const logBytes = 4096

type context struct{ destroy func() }

// entryPoints are looked up once. On Linux they serve every context. On Windows they
// serve all contexts of one driver and pixel format, which our windows share.
var entryPoints struct {
	sync.Mutex
	loaded bool
}

func loadOnce(lookUp func(name string) unsafe.Pointer) (err error) {
	entryPoints.Lock()
	defer entryPoints.Unlock()
	if !entryPoints.loaded {
		err = loadFunctions(lookUp)
		entryPoints.loaded = err == nil
	}
	return err
}

// bind wraps the current context, and destroys it on failure.
func bind(lookUp func(name string) unsafe.Pointer, destroy func(), debug bool) (Context, error) {
	if err := loadOnce(lookUp); err != nil {
		destroy()
		return nil, fmt.Errorf("the driver lacks %w; install one with OpenGL 4.3", err)
	}
	c := &context{destroy: destroy}
	if debug {
		glEnable(debugOutput)
		glEnable(debugOutputSynchronous)
		glDebugMessageControl(dontCare, dontCare, dontCare, 0, nil, false)
		glDebugMessageControl(dontCare, debugTypeError, dontCare, 0, nil, true)
		glDebugMessageControl(dontCare, debugTypeUndefinedBehavior, dontCare, 0, nil, true)
		c.DebugErrors() // drop the notices logged before the filter was set
	}
	return c, nil
}

// goString copies a string that ends in a zero byte.
func goString(text *byte) string {
	length := 0
	for text != nil && *(*byte)(unsafe.Add(unsafe.Pointer(text), length)) != 0 {
		length++
	}
	return string(unsafe.Slice(text, length))
}

func (c *context) Close() { c.destroy() }

func (c *context) String(name uint32) string {
	return goString(glGetString(name))
}

func (c *context) Integer(name uint32) int64 {
	var value int64
	glGetInteger64v(name, &value)
	return value
}

func (c *context) IndexedInteger(name uint32, index int) int {
	var value int32
	glGetIntegeriv(name, uint32(index), &value)
	return int(value)
}

func (c *context) Error() uint32 {
	var gravest uint32
	for range 8 { // one flag per kind of error; a lost context may report for ever
		code := glGetError()
		if code == 0 {
			break
		}
		if gravest == 0 || code == ContextLost || code == OutOfMemory && gravest != ContextLost {
			gravest = code
		}
	}
	return gravest
}

func (c *context) DebugErrors() []string {
	var messages []string
	text := make([]byte, logBytes)
	for glGetDebugMessageLog(1, logBytes, nil, nil, nil, nil, nil, &text[0]) == 1 {
		messages = append(messages, goString(&text[0]))
	}
	return messages
}

func (c *context) LogNotices() {
	glDebugMessageControl(dontCare, dontCare, debugNotification, 0, nil, true)
}

func (c *context) NewBuffer(size int, usage uint32) uint32 {
	var buffer uint32
	glGenBuffers(1, &buffer)
	glBindBuffer(copyWriteBuffer, buffer)
	glBufferData(copyWriteBuffer, size, nil, usage)
	return buffer
}

func (c *context) DeleteBuffer(buffer uint32) {
	glDeleteBuffers(1, &buffer)
}

func (c *context) Write(buffer uint32, offset int, data []byte) {
	glBindBuffer(copyWriteBuffer, buffer)
	glBufferSubData(copyWriteBuffer, offset, len(data), unsafe.Pointer(&data[0]))
}

func (c *context) Copy(dst uint32, dstOffset int, src uint32, srcOffset, size int) {
	glBindBuffer(copyReadBuffer, src)
	glBindBuffer(copyWriteBuffer, dst)
	glCopyBufferSubData(copyReadBuffer, copyWriteBuffer, srcOffset, dstOffset, size)
}

func (c *context) Fill(buffer uint32, offset, size int, word uint32) {
	glBindBuffer(copyWriteBuffer, buffer)
	glClearBufferSubData(copyWriteBuffer, r32UI, offset, size, redInteger, typeUnsignedInt, unsafe.Pointer(&word))
}

func (c *context) Map(buffer uint32, size int, access uint32) []byte {
	glBindBuffer(copyReadBuffer, buffer)
	data := glMapBufferRange(copyReadBuffer, 0, size, access)
	if data == nil {
		return nil
	}
	return unsafe.Slice((*byte)(data), size)
}

func (c *context) Unmap(buffer uint32) bool {
	glBindBuffer(copyReadBuffer, buffer)
	return glUnmapBuffer(copyReadBuffer)
}

func (c *context) BindRange(target uint32, index int, buffer uint32, offset, size int) {
	glBindBufferRange(target, uint32(index), buffer, offset, size)
}

func (c *context) Dispatch(groups int) { glDispatchCompute(uint32(groups), 1, 1) }

func (c *context) Barrier(bits uint32) { glMemoryBarrier(bits) }

func (c *context) Flush() { glFlush() }

func (c *context) Fence() Fence { return Fence(glFenceSync(syncGPUCommandsComplete, 0)) }

func (c *context) Wait(fence Fence, timeout time.Duration) WaitStatus {
	switch glClientWaitSync(uintptr(fence), syncFlushCommands, uint64(timeout)) {
	case timeoutExpired:
		return Pending
	case waitFailed:
		return Failed
	}
	return Done
}

func (c *context) DeleteFence(fence Fence) { glDeleteSync(uintptr(fence)) }

func (c *context) Timestamp() uint32 {
	var query uint32
	glGenQueries(1, &query)
	glQueryCounter(query, timestamp)
	return query
}

func (c *context) Nanoseconds(query uint32) uint64 {
	var value uint64
	glGetQueryObjectui64v(query, queryResult, &value)
	glDeleteQueries(1, &query)
	return value
}

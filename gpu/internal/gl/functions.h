// The OpenGL entry points of binding_builtin.go, declared without the GL headers.
#include <stdbool.h>
#include <stdint.h>

#define PROCEDURES(X) \
	X(AttachShader, (a, b), uint32_t a, uint32_t b) \
	X(BindBuffer, (a, b), uint32_t a, uint32_t b) \
	X(BindBufferRange, (a, b, c, d, e), uint32_t a, uint32_t b, uint32_t c, intptr_t d, intptr_t e) \
	X(BufferData, (a, b, c, d), uint32_t a, intptr_t b, void *c, uint32_t d) \
	X(BufferSubData, (a, b, c, d), uint32_t a, intptr_t b, intptr_t c, void *d) \
	X(ClearBufferSubData, (a, b, c, d, e, f, g), \
		uint32_t a, uint32_t b, intptr_t c, intptr_t d, uint32_t e, uint32_t f, void *g) \
	X(CompileShader, (a), uint32_t a) \
	X(CopyBufferSubData, (a, b, c, d, e), uint32_t a, uint32_t b, intptr_t c, intptr_t d, intptr_t e) \
	X(DebugMessageControl, (a, b, c, d, e, f), uint32_t a, uint32_t b, uint32_t c, int32_t d, void *e, bool f) \
	X(DeleteBuffers, (a, b), int32_t a, void *b) \
	X(DeleteProgram, (a), uint32_t a) \
	X(DeleteQueries, (a, b), int32_t a, void *b) \
	X(DeleteShader, (a), uint32_t a) \
	X(DeleteSync, (a), uintptr_t a) \
	X(DispatchCompute, (a, b, c), uint32_t a, uint32_t b, uint32_t c) \
	X(Enable, (a), uint32_t a) \
	X(Flush, (), void) \
	X(GenBuffers, (a, b), int32_t a, void *b) \
	X(GenQueries, (a, b), int32_t a, void *b) \
	X(GetActiveUniform, (a, b, c, d, e, f, g), \
		uint32_t a, uint32_t b, int32_t c, void *d, void *e, void *f, void *g) \
	X(GetInteger64v, (a, b), uint32_t a, void *b) \
	X(GetIntegeri_v, (a, b, c), uint32_t a, uint32_t b, void *c) \
	X(GetProgramBinary, (a, b, c, d, e), uint32_t a, int32_t b, void *c, void *d, void *e) \
	X(GetProgramInfoLog, (a, b, c, d), uint32_t a, int32_t b, void *c, void *d) \
	X(GetProgramiv, (a, b, c), uint32_t a, uint32_t b, void *c) \
	X(GetQueryObjectui64v, (a, b, c), uint32_t a, uint32_t b, void *c) \
	X(GetShaderInfoLog, (a, b, c, d), uint32_t a, int32_t b, void *c, void *d) \
	X(LinkProgram, (a), uint32_t a) \
	X(MemoryBarrier, (a), uint32_t a) \
	X(ProgramBinary, (a, b, c, d), uint32_t a, uint32_t b, void *c, int32_t d) \
	X(ProgramParameteri, (a, b, c), uint32_t a, uint32_t b, int32_t c) \
	X(QueryCounter, (a, b), uint32_t a, uint32_t b) \
	X(ShaderSource, (a, b, c, d), uint32_t a, int32_t b, void *c, void *d) \
	X(Uniform1d, (a, b), int32_t a, double b) \
	X(Uniform1f, (a, b), int32_t a, float b) \
	X(Uniform1i, (a, b), int32_t a, int32_t b) \
	X(Uniform1ui, (a, b), int32_t a, uint32_t b) \
	X(UseProgram, (a), uint32_t a)

#define FUNCTIONS(X) \
	X(uint32_t, ClientWaitSync, (a, b, c), uintptr_t a, uint32_t b, uint64_t c) \
	X(uint32_t, CreateProgram, (), void) \
	X(uint32_t, CreateShader, (a), uint32_t a) \
	X(uintptr_t, FenceSync, (a, b), uint32_t a, uint32_t b) \
	X(uint32_t, GetDebugMessageLog, (a, b, c, d, e, f, g, h), \
		uint32_t a, int32_t b, void *c, void *d, void *e, void *f, void *g, void *h) \
	X(uint32_t, GetError, (), void) \
	X(void *, GetString, (a), uint32_t a) \
	X(int32_t, GetUniformLocation, (a, b), uint32_t a, void *b) \
	X(void *, MapBufferRange, (a, b, c, d), uint32_t a, intptr_t b, intptr_t c, uint32_t d) \
	X(bool, UnmapBuffer, (a), uint32_t a)

// Each list expands to an index, a name to look up, and a wrapper that cgo can call.
#define INDEX(name, ...) at##name,
#define INDEX_F(type, name, ...) at##name,
enum { PROCEDURES(INDEX) FUNCTIONS(INDEX_F) functionCount };

static void *functions[functionCount];
static inline void setFunction(int i, void *address) { functions[i] = address; }

#define NAME(name, ...) "gl" #name,
#define NAME_F(type, name, ...) "gl" #name,
static inline const char *functionName(int i) {
	static const char *const names[] = {PROCEDURES(NAME) FUNCTIONS(NAME_F)};
	return names[i];
}

#define WRAP(name, arguments, ...) \
	static inline void call##name(__VA_ARGS__) { ((void (*)(__VA_ARGS__))functions[at##name]) arguments; }
#define WRAP_F(type, name, arguments, ...) \
	static inline type call##name(__VA_ARGS__) { return ((type (*)(__VA_ARGS__))functions[at##name]) arguments; }
PROCEDURES(WRAP)
FUNCTIONS(WRAP_F)

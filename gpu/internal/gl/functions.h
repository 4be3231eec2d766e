// The OpenGL entry points, as a table per context: on Windows they differ between contexts.
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define GL_CALL __stdcall
#else
#define GL_CALL
#endif

#define PROCEDURES(X) \
	X(AttachShader, (a, b), uint32_t a, uint32_t b) \
	X(BindBuffer, (a, b), uint32_t a, uint32_t b) \
	X(BindBufferRange, (a, b, c, d, e), uint32_t a, uint32_t b, uint32_t c, intptr_t d, intptr_t e) \
	X(BufferData, (a, b, c, d), uint32_t a, intptr_t b, const void *c, uint32_t d) \
	X(BufferSubData, (a, b, c, d), uint32_t a, intptr_t b, intptr_t c, const void *d) \
	X(ClearBufferSubData, (a, b, c, d, e, f, g), uint32_t a, uint32_t b, intptr_t c, intptr_t d, uint32_t e, uint32_t f, const void *g) \
	X(CompileShader, (a), uint32_t a) \
	X(CopyBufferSubData, (a, b, c, d, e), uint32_t a, uint32_t b, intptr_t c, intptr_t d, intptr_t e) \
	X(DebugMessageControl, (a, b, c, d, e, f), uint32_t a, uint32_t b, uint32_t c, int d, const uint32_t *e, uint8_t f) \
	X(DeleteBuffers, (a, b), int a, const uint32_t *b) \
	X(DeleteProgram, (a), uint32_t a) \
	X(DeleteQueries, (a, b), int a, const uint32_t *b) \
	X(DeleteShader, (a), uint32_t a) \
	X(DeleteSync, (a), uintptr_t a) \
	X(DispatchCompute, (a, b, c), uint32_t a, uint32_t b, uint32_t c) \
	X(Enable, (a), uint32_t a) \
	X(GenBuffers, (a, b), int a, uint32_t *b) \
	X(GenQueries, (a, b), int a, uint32_t *b) \
	X(GetActiveUniform, (a, b, c, d, e, f, g), uint32_t a, uint32_t b, int c, int *d, int *e, uint32_t *f, char *g) \
	X(GetBufferSubData, (a, b, c, d), uint32_t a, intptr_t b, intptr_t c, void *d) \
	X(GetInteger64v, (a, b), uint32_t a, int64_t *b) \
	X(GetIntegeri_v, (a, b, c), uint32_t a, uint32_t b, int *c) \
	X(GetProgramInfoLog, (a, b, c, d), uint32_t a, int b, int *c, char *d) \
	X(GetProgramiv, (a, b, c), uint32_t a, uint32_t b, int *c) \
	X(GetQueryObjectui64v, (a, b, c), uint32_t a, uint32_t b, uint64_t *c) \
	X(GetShaderInfoLog, (a, b, c, d), uint32_t a, int b, int *c, char *d) \
	X(LinkProgram, (a), uint32_t a) \
	X(MemoryBarrier, (a), uint32_t a) \
	X(QueryCounter, (a, b), uint32_t a, uint32_t b) \
	X(ShaderSource, (a, b, c, d), uint32_t a, int b, char **c, const int *d) \
	X(Uniform1d, (a, b), int a, double b) \
	X(Uniform1f, (a, b), int a, float b) \
	X(Uniform1i, (a, b), int a, int b) \
	X(Uniform1ui, (a, b), int a, uint32_t b) \
	X(UseProgram, (a), uint32_t a)

#define FUNCTIONS(X) \
	X(uint32_t, ClientWaitSync, (a, b, c), uintptr_t a, uint32_t b, uint64_t c) \
	X(uint32_t, CreateShader, (a), uint32_t a) \
	X(uintptr_t, FenceSync, (a, b), uint32_t a, uint32_t b) \
	X(uint32_t, GetDebugMessageLog, (a, b, c, d, e, f, g, h), uint32_t a, int b, uint32_t *c, uint32_t *d, uint32_t *e, uint32_t *f, int *g, char *h) \
	X(const char *, GetString, (a), uint32_t a) \
	X(int, GetUniformLocation, (a, b), uint32_t a, const char *b) \
	X(void *, MapBufferRange, (a, b, c, d), uint32_t a, intptr_t b, intptr_t c, uint32_t d) \
	X(uint8_t, UnmapBuffer, (a), uint32_t a)

// Each list expands to an index, a name to look up, and a wrapper that cgo can call.
#define INDEX(name, ...) at##name,
#define INDEX_F(type, name, ...) at##name,
enum { PROCEDURES(INDEX) FUNCTIONS(INDEX_F) atCreateProgram, atFlush, atGetError, functionCount };

typedef struct {
	void *at[functionCount];
} table;

#define NAME(name, ...) "gl" #name,
#define NAME_F(type, name, ...) "gl" #name,
static inline const char *functionName(int i) {
	static const char *const names[] = {PROCEDURES(NAME) FUNCTIONS(NAME_F) "glCreateProgram", "glFlush", "glGetError"};
	return names[i];
}

#define WRAP(name, arguments, ...) \
	static inline void call##name(table *t, __VA_ARGS__) { ((void(GL_CALL *)(__VA_ARGS__))t->at[at##name]) arguments; }
#define WRAP_F(type, name, arguments, ...) \
	static inline type call##name(table *t, __VA_ARGS__) { return ((type(GL_CALL *)(__VA_ARGS__))t->at[at##name]) arguments; }
PROCEDURES(WRAP)
FUNCTIONS(WRAP_F)
static inline uint32_t callCreateProgram(table *t) { return ((uint32_t(GL_CALL *)(void))t->at[atCreateProgram])(); }
static inline void callFlush(table *t) { ((void(GL_CALL *)(void))t->at[atFlush])(); }
static inline uint32_t callGetError(table *t) { return ((uint32_t(GL_CALL *)(void))t->at[atGetError])(); }

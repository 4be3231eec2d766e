// Comes after every shader, and leaves the marks by which the host knows that it finished.

layout(binding = 0, offset = 0) uniform atomic_uint groupsFinished;
layout(binding = 0, offset = 4) uniform atomic_uint invocationsCutShort;
uniform uint probe; // always 2, which the compiler must not know

void main() {
#ifdef MAY_RUN // see flow.glsl
	if (MAY_RUN) run();
#else
	run();
#endif
	// llvmpipe gives all loops of an invocation 65,535 turns together, and then silently
	// leaves each loop after one turn. This loop needs two.
	uint rest = probe;
	while (rest != 0u) rest >>= 1;
	if (rest != 0u) atomicCounterIncrement(invocationsCutShort);
	if (gl_LocalInvocationIndex == 0u) atomicCounterIncrement(groupsFinished);
}

// Node-by-node parts of a step. For SOLVE and DAMP, factor is the damping and y the diagonal of Q.
#include "flow.glsl"
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Destination { double dst[]; };
layout(std430, binding = 1) readonly buffer First { double x[]; };
layout(std430, binding = 2) readonly buffer Second { double y[]; };
uniform int count;
uniform double factor;

void run() {
	int i = INVOCATION;
	if (i >= count) return;
#if defined(SOLVE)
	dst[i] = divide(x[i], y[i]) + factor * dst[i];
#elif defined(DAMP)
	dst[i] += factor * x[i] * y[i];
#else
	dst[i] = x[i] + factor * y[i];
#endif
}

// Node-by-node parts of the x-update, with b the damping and y the diagonal of Q.
// With neither SOLVE nor DAMP it is a plain difference.
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Destination { double dst[]; };
layout(std430, binding = 1) readonly buffer First { double x[]; };
layout(std430, binding = 2) readonly buffer Second { double y[]; };
uniform int count;
uniform double b;

void run() {
	int i = INVOCATION;
	if (i >= count) return;
#if defined(SOLVE)
	dst[i] = x[i] / y[i] + b * dst[i];
#elif defined(DAMP)
	dst[i] += b * x[i] * y[i];
#else
	dst[i] = x[i] - y[i];
#endif
}

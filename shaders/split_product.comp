// Rows of a sparse product, one an invocation. The host cuts rows that are too long for one.
#include "flow.glsl"
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Starts { int start[]; };
layout(std430, binding = 1) readonly buffer Indices { int index[]; };
layout(std430, binding = 2) readonly buffer Entries { double entry[]; };
layout(std430, binding = 3) readonly buffer Source { double src[]; };
layout(std430, binding = 4) buffer Destination { double dst[]; };
uniform int count, firstRow;
uniform bool ones, add; // ones: every entry is 1, and none is stored

void run() {
	if (INVOCATION >= count) return;
	double sum = add ? dst[firstRow + INVOCATION] : 0.0LF;
	int end = start[INVOCATION + 1];
	for (int k = start[INVOCATION]; k < end; k++) sum += ones ? src[index[k]] : entry[k] * src[index[k]];
	dst[firstRow + INVOCATION] = sum;
}

// Pools adjacent violators, one line an invocation. The stack of pools grows from
// the line's start, with their means in y and their sizes in work.
#include "flow.glsl"
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Offsets { int offset[]; };
layout(std430, binding = 1) readonly buffer Values { double v[]; };
layout(std430, binding = 2) buffer Proximal { double y[]; };
layout(std430, binding = 3) buffer Work { double size[]; };
uniform int count;

void run() {
	if (INVOCATION >= count) return;
	int first = offset[INVOCATION], end = offset[INVOCATION + 1];
	int top = first - 1, next = first;
	while (top > first && y[top - 1] > y[top] || next < end) {
		if (top > first && y[top - 1] > y[top]) {
			size[top - 1] += size[top];
			y[top - 1] += divide((y[top] - y[top - 1]) * size[top], size[top - 1]);
			top--;
		} else {
			top++;
			y[top] = v[next++];
			size[top] = 1.0LF;
		}
	}
	double mean = 0.0LF;
	for (int i = end - 1, left = 0; i >= first; i--, left--) {
		if (left == 0) {
			mean = y[top];
			left = int(size[top--]);
		}
		y[i] = mean;
	}
}

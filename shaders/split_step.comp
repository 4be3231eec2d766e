// The row-by-row parts of an SDMM step; backend.Splitting has the formulas.
// A group's 64 slots belong to one block, and `rows` passes to and from the sparse products.
#include "flow.glsl"
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Rows { double rows[]; };
layout(std430, binding = 1) readonly buffer Proximal { double y[]; };
#ifndef GAP
layout(std430, binding = 2) buffer Values { double v[]; };
#endif
#if defined(ADVANCE) || defined(REFLECT)
layout(std430, binding = 3) buffer Anchors { double anchor[]; };
#endif
#ifndef ADVANCE
// For each group, the penalty, and the one before the last restart as a multiple of it.
layout(std430, binding = 4) readonly buffer Penalties { dvec2 penalty[]; };
#endif
uniform double relax, pull;
uniform bool restart;
uniform int end; // of the slots whose force counts

void run() {
	int i = INVOCATION;
#if defined(ADVANCE)
	v[i] = (1.0LF - pull) * (v[i] + relax * (rows[i] - y[i])) + pull * anchor[i];
#elif defined(REFLECT)
	dvec2 rho = penalty[GROUP];
	if (restart) anchor[i] = v[i] = y[i] + (v[i] - y[i]) * rho.y;
	rows[i] = rho.x * (2.0LF * y[i] - v[i]);
#elif defined(FORCE)
	rows[i] = i < end ? penalty[GROUP].x * (v[i] - y[i]) : 0.0LF;
#elif defined(GAP)
	rows[i] = penalty[GROUP].x * (rows[i] - y[i]);
#endif
}

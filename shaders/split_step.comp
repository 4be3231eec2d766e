// The row-by-row parts of an SDMM step; backend.Splitting has the formulas.
// A group's 64 slots belong to one block, and `rows` passes to and from the sparse products.
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Values { double v[]; };
layout(std430, binding = 1) readonly buffer Proximal { double y[]; };
layout(std430, binding = 2) buffer Anchors { double anchor[]; };
layout(std430, binding = 3) buffer Rows { double rows[]; };
// For each group, the penalty now and before the last restart.
layout(std430, binding = 4) readonly buffer Penalties { dvec2 penalty[]; };
uniform double relax, pull;
uniform bool restart;
uniform int end; // of the slots whose force counts

void run() {
	int i = INVOCATION;
#if defined(ADVANCE)
	v[i] = (1.0LF - pull) * (v[i] + relax * (rows[i] - y[i])) + pull * anchor[i];
#elif defined(REFLECT)
	dvec2 rho = penalty[GROUP];
	if (restart) anchor[i] = v[i] = y[i] + (v[i] - y[i]) * (rho.y / rho.x);
	rows[i] = rho.x * (2.0LF * y[i] - v[i]);
#elif defined(FORCE)
	rows[i] = i < end ? penalty[GROUP].x * (v[i] - y[i]) : 0.0LF;
#else // the force of the gap
	rows[i] = penalty[GROUP].x * (rows[i] - y[i]);
#endif
}

// Conjugate gradients with a diagonal preconditioner, in the form of Chronopoulos and Gear,
// whose two inner products come at one point of an iteration. With r the residual,
// u = r/diagonal and w = Q u, PRODUCTS leaves partial sums of r·u and w·u.
#include "split_sum.glsl"
layout(std430, binding = 0) buffer Residual { double r[]; };
layout(std430, binding = 1) buffer Preconditioned { double u[]; };
layout(std430, binding = 2) readonly buffer Product { double w[]; };
// Two records of (r·u, α, the first r·u), which iterations write in turn, and then the partial sums.
layout(std430, binding = 3) buffer Scalars { dvec4 record[2]; dvec4 partial[]; };
uniform int count, groups;

#ifdef PRODUCTS
void run() {
	dvec4 sums = dvec4(0.0LF);
	for (int i = INVOCATION; i < count; i += groups * GROUP_SIZE) sums.xy += dvec2(r[i], w[i]) * u[i];
	sums = overGroup(sums, 0);
	if (LANE == 0) partial[GROUP] = sums;
}
#else
layout(std430, binding = 4) buffer Directions { dvec2 direction[]; }; // p and Q p
layout(std430, binding = 5) buffer Unknowns { double x[]; };
layout(std430, binding = 6) readonly buffer Diagonal { double diagonal[]; };
uniform int iteration;

void run() {
	dvec4 sums = dvec4(0.0LF);
	for (int g = LANE; g < groups; g += GROUP_SIZE) sums += partial[g];
	sums = overGroup(sums, 0);
	dvec4 last = iteration > 0 ? record[(iteration - 1) & 1] : dvec4(0.0LF, 0.0LF, sums.x, 0.0LF);
	bool fresh = last.y == 0.0LF;
	double beta = fresh ? 0.0LF : sums.x / last.x;
	double curvature = fresh ? sums.y : sums.y - beta * sums.x / last.y;
	double alpha = curvature > 0.0LF ? sums.x / curvature : 0.0LF;
	if (INVOCATION == 0) record[iteration & 1] = dvec4(sums.x, alpha, last.z, 0.0LF);
	for (int i = INVOCATION; i < count; i += groups * GROUP_SIZE) {
		dvec2 along = dvec2(u[i], w[i]);
		if (!fresh) along += beta * direction[i];
		direction[i] = along;
		x[i] += alpha * along.x;
		r[i] -= alpha * along.y;
		u[i] = r[i] / diagonal[i];
	}
}
#endif

// The kernels of conjugate gradients; backend.CoupledKernels has the formulas. A kernel leaves
// an inner product as one partial sum for each group, and every group of the next adds those up.
// Iteration 0 only finds the residual, with Q x in w, and the first direction.
#include "split_sum.glsl"
layout(std430, binding = 0) buffer Direction { double p[]; };
layout(std430, binding = 1) readonly buffer Product { double w[]; };
layout(std430, binding = 2) buffer Scalars {
	double size[2]; // r·r/D, which even and odd iterations write in turn
	double firstSize;
	dvec2 partial[]; // of p·w and of r·r/D
};
layout(std430, binding = 3) buffer Residual { double r[]; };
layout(std430, binding = 4) buffer Unknowns { double x[]; };
layout(std430, binding = 5) readonly buffer Diagonal { double diagonal[]; };
uniform int count, groups, iteration;

#define EACH_UNKNOWN for (int i = INVOCATION; i < count; i += groups * GROUP_SIZE)

double groupSum(double value) { return overGroup(dvec4(value), 0).x; }

#if defined(PRODUCT)
void run() {
	double sum = 0.0LF;
	EACH_UNKNOWN sum += p[i] * w[i];
	sum = groupSum(sum);
	if (LANE == 0) partial[GROUP].x = sum;
}
#elif defined(ADVANCE)
void run() {
	double curvature = 0.0LF, sum = 0.0LF, alpha = 1.0LF;
	for (int g = LANE; g < groups; g += GROUP_SIZE) curvature += partial[g].x;
	curvature = groupSum(curvature);
	bool brokeDown = iteration > 0 && !(curvature > 0.0LF);
	if (iteration > 0) alpha = brokeDown ? 0.0LF : size[(iteration - 1) & 1] / curvature;
	EACH_UNKNOWN {
		if (iteration > 0) x[i] += alpha * p[i];
		r[i] -= alpha * w[i];
		sum += r[i] * (r[i] / diagonal[i]);
	}
	sum = groupSum(sum);
	if (LANE == 0) partial[GROUP].y = brokeDown ? 0.0LF : sum;
}
#else // the turn
void run() {
	double next = 0.0LF, last = iteration > 0 ? size[(iteration - 1) & 1] : 0.0LF;
	for (int g = LANE; g < groups; g += GROUP_SIZE) next += partial[g].y;
	next = groupSum(next);
	double beta = last > 0.0LF ? next / last : 0.0LF;
	EACH_UNKNOWN p[i] = r[i] / diagonal[i] + beta * p[i];
	if (INVOCATION != 0) return;
	size[iteration & 1] = next;
	if (iteration == 0) firstSize = next;
}
#endif

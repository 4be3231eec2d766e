// The kernels of conjugate gradients; backend.CoupledKernels has the formulas. A kernel leaves
// an inner product as one partial sum for each group, and every group of the next adds those up.
// Before the loop, at turn 0, they find the residual, with Q x in w, and the first direction.
#include "flow.glsl"
#include "split_sum.glsl"
layout(std430, binding = 0) buffer Scalars {
	double size[2]; // r·r/D, which even and odd turns write
	double firstSize;
	dvec2 partial[]; // of p·w and of r·r/D
};
layout(std430, binding = 1) buffer Direction { double p[]; };
#ifndef TURN
layout(std430, binding = 2) readonly buffer Product { double w[]; };
#endif
#ifndef PRODUCT
layout(std430, binding = 3) buffer Residual { double r[]; };
layout(std430, binding = 4) readonly buffer Diagonal { double diagonal[]; };
#endif
#ifdef ADVANCE
layout(std430, binding = 5) buffer Unknowns { double x[]; };
#endif

// The vectors may be a window of longer ones. Its partial sums start at firstPartial.
uniform int count, groups, firstPartial, partials;
uniform double share; // of firstSize that is small enough

#define EACH_UNKNOWN for (int i = INVOCATION; i < count; i += groups * GROUP_SIZE)

double groupSum(double value) { return overGroup(dvec4(value), 0).x; }

dvec2 totals() {
	dvec4 sums = dvec4(0.0LF);
	for (int g = LANE; g < partials; g += GROUP_SIZE) sums.xy += partial[g];
	return overGroup(sums, 0).xy;
}

#if defined(PRODUCT)
void run() {
	double sum = 0.0LF;
	EACH_UNKNOWN sum += p[i] * w[i];
	sum = groupSum(sum);
	if (LANE == 0) partial[firstPartial + GROUP].x = sum;
}
#elif defined(ADVANCE)
void run() {
	double curvature = totals().x, sum = 0.0LF, alpha = 1.0LF;
	bool brokeDown = turn > 0 && !(curvature > 0.0LF);
	if (turn > 0) alpha = brokeDown ? 0.0LF : divide(size[(turn - 1) & 1], curvature);
	EACH_UNKNOWN {
		if (turn > 0) x[i] += alpha * p[i];
		r[i] -= alpha * w[i];
		sum += r[i] * divide(r[i], diagonal[i]);
	}
	sum = groupSum(sum);
	if (LANE == 0) partial[firstPartial + GROUP].y = brokeDown ? 0.0LF : sum;
}
#elif defined(TURN)
void run() {
	double next = totals().y, last = turn > 0 ? size[(turn - 1) & 1] : 0.0LF;
	double beta = last > 0.0LF ? divide(next, last) : 0.0LF;
	EACH_UNKNOWN p[i] = divide(r[i], diagonal[i]) + beta * p[i];
	if (INVOCATION != 0) return;
	size[turn & 1] = next;
	if (turn == 0) firstSize = next;
	else if (next > share * firstSize) askForAnotherTurn();
}
#endif

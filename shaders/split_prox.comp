// The proximal operators that work row by row. For a box, `first` and `second` hold the
// bounds; for a distance they hold the target and the weight.
//
// LINF clips at a level that Newton's method finds first, as in backend.ClipLevel:
// SUMS leaves partial sums over the rows above the level, and NEWTON takes the step.
#include "flow.glsl"
#include "split_sum.glsl"
layout(std430, binding = 0) buffer Level { double level; dvec2 partial[]; };
#ifndef NEWTON
layout(std430, binding = 1) readonly buffer Values { double v[]; };
layout(std430, binding = 2) readonly buffer First { double first[]; };
layout(std430, binding = 3) readonly buffer Second { double second[]; };
#endif
uniform int count, groups, firstPartial, kind;
uniform double inversePenalty;

const int L2 = 0, L1 = 1, LINF = 2; // as backend.Norm; anything else is a box

#if defined(SUMS)
void run() {
	dvec4 sums = dvec4(0.0LF);
	for (int i = INVOCATION; i < count; i += groups * GROUP_SIZE) {
		double w = second[i], misfit = abs(v[i] - first[i]), inverse = reciprocal(w);
		if (w * misfit > level) sums.xy += dvec2(misfit, inverse) * inverse;
	}
	sums = overGroup(sums, 0);
	if (LANE == 0) partial[firstPartial + GROUP] = sums.xy;
}
#elif defined(NEWTON)
void run() {
	dvec4 sums = dvec4(0.0LF);
	for (int g = LANE; g < count; g += GROUP_SIZE) sums.xy += partial[g];
	sums = overGroup(sums, 0);
	double next = sums.x > inversePenalty ? divide(sums.x - inversePenalty, sums.y) : 0.0LF;
	if (LANE == 0 && (turn == 1 || next > level)) {
		level = next;
		askForAnotherTurn();
	}
}
#else
layout(std430, binding = 4) writeonly buffer Proximal { double y[]; };

void run() {
	int i = INVOCATION;
	if (i >= count) return;
	double value = v[i], a = first[i], b = second[i];
	if (kind == L2) {
		y[i] = a + divide(value - a, 1.0LF + b * inversePenalty);
	} else if (kind == L1) {
		y[i] = clamp(a, value - b * inversePenalty, value + b * inversePenalty);
	} else if (kind == LINF) {
		y[i] = b * abs(value - a) > level ? a + sign(value - a) * divide(level, b) : value;
	} else {
		y[i] = clamp(value, a, b);
	}
}
#endif

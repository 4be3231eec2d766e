// The proximal operators that work row by row. For a box, `first` and `second` hold the
// bounds; for a distance they hold the target and the weight.
#include "split_sum.glsl"
layout(std430, binding = 0) readonly buffer Values { double v[]; };
// LEVEL writes partial sums here.
layout(std430, binding = 1) writeonly buffer Proximal { double y[]; };
layout(std430, binding = 2) readonly buffer First { double first[]; };
layout(std430, binding = 3) readonly buffer Second { double second[]; };
uniform int count, groups, kind;
uniform double inversePenalty, level;

const int L2 = 0, L1 = 1, LINF = 2; // as backend.Norm; anything else is a box

#ifdef LEVEL
// The sums of a Newton step for the level at which LINF clips; see backend.ClipLevel.
void run() {
	dvec4 sums = dvec4(0.0LF);
	for (int i = INVOCATION; i < count; i += groups * GROUP_SIZE) {
		double w = second[i], misfit = abs(v[i] - first[i]);
		if (w * misfit > level) sums.xy += dvec2(misfit, 1.0LF / w) / w;
	}
	sums = overGroup(sums, 0);
	if (LANE == 0) {
		y[2 * GROUP] = sums.x;
		y[2 * GROUP + 1] = sums.y;
	}
}
#else
void run() {
	int i = INVOCATION;
	if (i >= count) return;
	double value = v[i], a = first[i], b = second[i];
	if (kind == L2) {
		y[i] = a + (value - a) / (1.0LF + b * inversePenalty);
	} else if (kind == L1) {
		y[i] = clamp(a, value - b * inversePenalty, value + b * inversePenalty);
	} else if (kind == LINF) {
		y[i] = b * abs(value - a) > level ? a + sign(value - a) * level / b : value;
	} else {
		y[i] = clamp(value, a, b);
	}
}
#endif

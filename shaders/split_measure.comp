// Partial results for backend.BlockResiduals, over the slots lo to hi−1 of one block.
#include "flow.glsl"
#include "split_sum.glsl"
layout(std430, binding = 0) readonly buffer Values { double v[]; };
layout(std430, binding = 1) readonly buffer Proximal { double y[]; };
layout(std430, binding = 2) readonly buffer Anchors { double anchor[]; };
layout(std430, binding = 3) readonly buffer Rows { double rows[]; };
layout(std430, binding = 4) writeonly buffer Partials { dvec4 partial[]; };
uniform int lo, hi, groups;
uniform bool moves; // rows holds L(x − x₀), and otherwise L x

void run() {
	dvec4 result = dvec4(0.0LF);
	for (int i = lo + INVOCATION; i < hi; i += groups * GROUP_SIZE) {
		dvec2 terms = moves ? dvec2(rows[i], v[i] - anchor[i] - rows[i]) : dvec2(rows[i] - y[i], v[i] - y[i]);
		result = dvec4(max(result.xy, abs(dvec2(terms.x, y[i]))), result.zw + terms * terms);
	}
	result = overGroup(result, 2);
	if (LANE == 0) partial[GROUP] = result;
}

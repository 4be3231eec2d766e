// Folds a tile's extreme slopes and values into one entry of totals for each group.
#include "hulls.glsl"

layout(local_size_x = 64) in;

layout(std430, binding = 4) readonly buffer Ranges { real ranges[]; };
// Four minima: of first slopes, −last slopes, values and −values.
layout(std430, binding = 5) buffer Totals { real totals[]; };
uniform bool startsLine, endsLine; // false for the inner segments of a longer line

shared real minima[4 * 64];

// endSlope is the slope of the hull's first edge for side 1, and −(that of its last) for side −1.
// The end vertex is the maximiser until a bridge on the way to it, or its band's own edge, takes over.
real endSlope(int line, real side) {
	real least = INF;
	int band = 0;
	for (int size = root; size > 0; size >>= 1) {
		if (band + size >= bands) continue;
		Bridge bridge = bridges[(band + size) * lines + line];
		if (bridge.a < 0 || (side < 0 && bridge.b >= 0)) band += size;
		if (bridge.a >= 0 && bridge.b >= 0) least = min(least, side * bridge.slope);
	}
	uint mask = masks[band * lines + line];
	if (bitCount(mask) < 2) return least;
	int a = side > 0 ? findLSB(mask) : findMSB(mask ^ (1u << findMSB(mask)));
	int b = side > 0 ? findLSB(mask & (mask - 1u)) : findMSB(mask);
	return min(least, side * slopeOf(nodeAt(line, band * 32 + a), nodeAt(line, band * 32 + b)));
}

void run() {
	real own[4] = real[4](INF, INF, INF, INF);
	if (INVOCATION < lines) {
		if (startsLine) own[0] = endSlope(INVOCATION, real(1));
		if (endsLine) own[1] = endSlope(INVOCATION, real(-1));
	}
	if (INVOCATION < lines * bands) {
		own[2] = ranges[2 * INVOCATION];
		own[3] = -ranges[2 * INVOCATION + 1];
	}
	for (int k = 0; k < 4; k++) minima[4 * LANE + k] = own[k];
	syncGroup();
	if (LANE >= 4) return;
	real least = totals[4 * GROUP + LANE];
	for (int lane = 0; lane < 64; lane++) least = min(least, minima[4 * lane + LANE]);
	totals[4 * GROUP + LANE] = least;
}

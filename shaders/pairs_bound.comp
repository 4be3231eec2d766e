// Bounds one tile in each invocation.
#include "pairs.glsl"

void run() {
	int lo = INVOCATION * TILE, hi = min(lo + TILE, count);
	if (lo >= count) return;
	dvec4 least = points[lo], most = least, slope = dvec4(0);
	double share = reciprocal(double(hi - lo));
	for (int i = lo; i < hi; i++) {
		least = min(least, points[i]);
		most = max(most, points[i]);
		slope += slopes[i] * share;
	}
	dvec4 radius = (most - least) * 0.5LF, centre = least + radius;
	double base = INF;
	for (int i = lo; i < hi; i++) base = min(base, values[i] - dot(points[i] - centre, slope));
	boxes[INVOCATION] = Box(centre, radius, slope, dvec4(base));
}

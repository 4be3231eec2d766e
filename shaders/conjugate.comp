// Evaluates max_i (s·x[i] − v[i]) for a run of slopes. The maximiser moves right as
// s grows: a few steps along its band usually find it, and a search does otherwise.
// With a positive lambda it evaluates min_i (v[i] + curvature·(s − x[i])²), a Moreau envelope.
#include "hulls.glsl"
#include "results.glsl"
#include "walk.glsl"

layout(std430, binding = 6) readonly buffer Slopes { real slopes[]; };
uniform int firstNode; // of the tile, in the caller's line
uniform real curvature; // 1/(2·lambda)

const int STEPS = 4;

// bisect drops the vertices ahead that come before the maximiser of s.
uint bisect(Walk w, real s) {
	uint candidates = w.ahead;
	while (bitCount(candidates) > 1) {
		uint lower = lowerHalf(candidates), upper = candidates ^ lower;
		real slope = slopeOf(nodeAt(w.line, w.first + findMSB(lower)), nodeAt(w.line, w.first + findLSB(upper)));
		candidates = s > slope ? upper : lower;
	}
	return w.ahead & ~(candidates - 1u);
}

void run() {
	Run own = ownRun();
	Walk w = walkBefore(own.line, 0, 0u);
	real limit = -INF;
	EACH_LEG(leg) {
		for (int k = leg; k < min(leg + LEG, own.count); k++) {
			real s = slopes[own.first + k];
			if (s > limit) {
				int band = bandOf(own.line, s, limit);
				w = walkBefore(own.line, band * 32, masks[band * lines + own.line]);
			}
			for (int steps = 0; steps <= STEPS && s > w.edge; steps++) {
				if (steps == STEPS) w = walkBefore(w.line, w.first, bisect(w, s));
				advance(w);
			}
			real r = affine(s, position(w.at.x), -w.at.v);
			if (lambda > real(0)) {
				real away = s - position(w.at.x);
				r = affine(away * away, curvature, w.at.v);
			}
			put(own, k, w.index < 0 ? INF : r, w.index < 0 ? -1 : firstNode + w.index);
		}
		flush(own, leg);
	}
}

// Compares one point's plane with the tiles from firstTile up to endTile, and merges what it
// finds into the point's answer so far. Lanes read the same tile at the same time, and
// neighbouring points tend to skip the same tiles.
#include "pairs.glsl"

layout(std430, binding = 4) buffer Worst { double worsts[]; };
layout(std430, binding = 5) buffer Scores { dvec4 allScores[]; };
layout(std430, binding = 6) buffer Picks { ivec4 allPicks[]; };
uniform int firstTile, endTile;
uniform double threshold;

void run() {
	int j = INVOCATION;
	if (j >= count) return;
	dvec4 point = points[j], slope = slopes[j], scores = allScores[j];
	ivec4 picks = allPicks[j];
	double value = values[j], worst = worsts[j];
	for (int tile = firstTile; tile < endTile; tile++) {
		Box box = boxes[tile];
		dvec4 gap = max(abs(box.centre - point) - box.radius, 0.0LF);
		double bound = dot(box.centre - point, slope) - (box.base.x - value) + dot(abs(slope - box.slope), box.radius);
		if (bound <= threshold || (bound <= worst && bound <= scores.w * dot(gap, gap))) continue;
		int hi = min((tile + 1) * TILE, count);
		for (int i = tile * TILE; i < hi; i++) {
			dvec4 stride = points[i] - point;
			precise double excess = dot(stride, slope) - (values[i] - value);
			if (excess <= threshold) continue;
			worst = max(worst, excess);
			double squared = dot(stride, stride);
			if (excess <= scores.w * squared) continue;
			double score = divide(excess, squared);
			if (score > scores.x) {
				scores = dvec4(score, scores.xyz);
				picks = ivec4(i, picks.xyz);
			} else if (score > scores.y) {
				scores.yzw = dvec3(score, scores.yz);
				picks.yzw = ivec3(i, picks.yz);
			} else if (score > scores.z) {
				scores.zw = dvec2(score, scores.z);
				picks.zw = ivec2(i, picks.z);
			} else {
				scores.w = score;
				picks.w = i;
			}
		}
	}
	worsts[j] = worst;
	allScores[j] = scores;
	allPicks[j] = picks;
}

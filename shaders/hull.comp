// Evaluates a line's lower hull at the nodes of one band. At most two bridges pass
// under the band, one from each side; between their ends the band's own hull holds.
#include "hulls.glsl"
#include "results.glsl"
#include "walk.glsl"

// Where the tile is a segment of a longer line, edges of that line's hull pass under the
// nodes before enterAt and after leaveAt. Their values are given at the tile's two ends.
uniform int enterAt, leaveAt;
uniform real enterValue, enterSlope, leaveValue, leaveSlope;

struct Edge {
	Node anchor;
	real slope;
};

void run() {
	Run own = ownRun();
	int from = enterAt, to = leaveAt, end = own.first + own.count;
	Edge left = Edge(Node(xs[0], enterValue), enterSlope);
	Edge right = Edge(Node(xs[lineLength - 1], leaveValue), leaveSlope);
	// On each side the highest bridge that reaches the band counts.
	int band = own.first >> 5;
	for (int size = own.count > 0 ? root : 0; size > 0; size >>= 1) {
		int p = (band & -(2 * size)) + size;
		if (p >= bands) continue;
		Bridge bridge = bridges[p * lines + own.line];
		bool enters = band >= p && from < own.first && bridge.b >= own.first;
		bool leaves = band < p && to >= end && bridge.a < end;
		if (bridge.a < 0 || bridge.b < 0 || !(enters || leaves)) continue;
		Edge edge = Edge(nodeAt(own.line, bridge.a), bridge.slope);
		if (enters) {
			left = edge;
			from = min(bridge.b, to);
		} else {
			right = edge;
			to = max(bridge.a, from);
		}
	}

	uint vertices = own.count > 0 && from < end && to >= own.first ? masks[band * lines + own.line] : 0u;
	Walk w = walkBefore(own.line, own.first, vertices & (0xFFFFFFFFu << clamp(from - own.first, 0, 31)));
	EACH_LEG(leg) {
		for (int k = leg; k < min(leg + LEG, own.count); k++) {
			int i = own.first + k;
			bool inside = i >= from && i <= to;
			if (inside && findLSB(w.ahead) == k) advance(w);
			Edge edge = Edge(w.at, w.edge);
			if (i < from) edge = left;
			else if (i > to) edge = right;
			real r = affine(edge.slope, gap(edge.anchor.x, xs[i]), edge.anchor.v);
			if (inside && w.index == i) r = w.at.v;
			else if (inside && (w.index < 0 || w.ahead == 0u)) r = INF;
			put(own, k, r, 0);
		}
		flush(own, leg);
	}
}

// Builds up to seven levels of the tree of bridges. A bridge comes from one joint
// descent of its two subtrees, after Overmars and van Leeuwen.
#define TREE_ACCESS coherent
#include "hulls.glsl"

layout(local_size_x = 256) in;

uniform int firstLevel, levels; // a node of level k has 2^k bands on each side

// Part is what remains of one side: 2·size bands from band on or, at size 0, the
// vertices in mask. It splits at the edge from a to b, unless they are one vertex.
struct Part {
	int band, size;
	uint mask;  // 0 until the part is one band
	bool empty; // it has no finite node
	int a, b;
	real slope;
};

// split finds a part's edge, after passing over empty halves.
void split(int line, inout Part part, bool onLeft) {
	for (; part.size > 0; part.size >>= 1) {
		if (part.band + part.size >= bands) continue;
		Bridge bridge = bridges[(part.band + part.size) * lines + line];
		if (bridge.a < 0) {
			part.band += part.size;
		} else if (bridge.b >= 0) {
			part.a = bridge.a;
			part.b = bridge.b;
			part.slope = bridge.slope;
			return;
		}
	}
	bool entering = part.mask == 0u;
	if (entering) part.mask = masks[part.band * lines + line];
	part.empty = part.mask == 0u;
	if (part.empty) return;
	// Where the data are convex the edge nearest the cut settles a band at once, so it is tried first.
	uint lower = lowerHalf(part.mask);
	if (entering && lower != part.mask) {
		lower = onLeft ? part.mask ^ (1u << findMSB(part.mask)) : 1u << findLSB(part.mask);
	}
	part.a = part.b = part.band * 32 + findMSB(lower);
	if (lower != part.mask) {
		part.b = part.band * 32 + findLSB(part.mask ^ lower);
		part.slope = slopeOf(nodeAt(line, part.a), nodeAt(line, part.b));
	}
}

void halve(inout Part part, bool keepUpper) {
	if (part.size > 0) {
		part.band += keepUpper ? part.size : 0;
		part.size >>= 1;
	} else {
		uint upper = 0xFFFFFFFFu << (part.b & 31);
		part.mask &= keepUpper ? upper : ~upper;
	}
}

// drop is how far apart two lines get over a distance.
real drop(real lowSlope, real highSlope, real across) {
	precise real result = (highSlope - lowSlope) * across;
	return result;
}

Bridge findBridge(int line, int p, int size) {
	Part left = Part(p - size, size >> 1, 0u, false, 0, 0, real(0));
	Part right = Part(p, size >> 1, 0u, false, 0, 0, real(0));
	split(line, left, true);
	split(line, right, false);
	if (left.empty) return Bridge(-1, 0, -INF);
	if (right.empty) return Bridge(0, -1, INF);

	coordinate cut = xs[p * 32];
	Node a = nodeAt(line, left.b), b = nodeAt(line, right.a);
	real chord = slopeOf(a, b);
	while (left.a != left.b || right.a != right.b) {
		bool leftSplits = left.a != left.b, rightSplits = right.a != right.b;
		// An edge that bends the wrong way against the chord lies over the bridge: keep its far half.
		bool leftOver = leftSplits && left.slope >= chord, rightOver = rightSplits && right.slope <= chord;
		bool onLeft = leftOver || !rightSplits;
		if (leftSplits && rightSplits && !leftOver && !rightOver) {
			// Otherwise keep the near half of the edge whose line is the lower at the cut.
			onLeft = drop(left.slope, chord, gap(a.x, cut)) >= drop(chord, right.slope, gap(cut, b.x));
		}
		Part part = right;
		if (onLeft) part = left;
		halve(part, onLeft ? !leftOver : rightOver);
		split(line, part, onLeft);
		Node inner = nodeAt(line, onLeft ? part.b : part.a);
		if (onLeft) {
			left = part;
			a = inner;
		} else {
			right = part;
			b = inner;
		}
		chord = slopeOf(a, b);
	}
	return Bridge(left.b, right.a, chord);
}

// A group builds 2^(9 − levels) subtrees, of neighbouring lines where there are enough.
void run() {
	int subtreeBits = 9 - levels;
	int subtree = (GROUP << subtreeBits) + (LANE & ((1 << subtreeBits) - 1)), slot = LANE >> subtreeBits;
	int line = subtree % lines, firstBand = subtree / lines << (firstLevel + levels);
	for (int level = 0; level < levels; level++) {
		int size = 1 << (firstLevel + level), p = firstBand + (2 * slot + 1) * size;
		if (slot < 1 << (levels - 1 - level) && p < bands) bridges[p * lines + line] = findBridge(line, p, size);
		memoryBarrierBuffer();
		barrier();
	}
}

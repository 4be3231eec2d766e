// Reads a tile of lines, and finds the lower hull of each band by the monotone chain.
#define BAND_ACCESS
#define NO_TREE
#include "hulls.glsl"
#include "runs.glsl"

layout(std430, binding = 4) readonly buffer Source { real source[]; };
layout(std430, binding = 5) buffer Flags { uint flags; };
layout(std430, binding = 6) buffer Ranges { real ranges[]; }; // each item's least and greatest value
uniform bool surveying;
uniform bool upper; // finite values are read negated

const uint ABSENT = 1u, BAD = 2u;

// classify goes by the bits, since GLSL promises nothing about comparisons with NaN.
uint classify(real v) {
#ifdef SINGLE
	const uint exponent = 0x7F800000u;
	uvec2 bits = uvec2(0u, floatBitsToUint(v));
#else
	const uint exponent = 0x7FF00000u;
	uvec2 bits = unpackDouble2x32(v);
#endif
	return (bits.y & exponent) != exponent ? 0u : bits == uvec2(0u, exponent) ? ABSENT : BAD;
}

Node nodeOf(Run band, int k, real v) { return Node(xs[band.first + k], upper && classify(v) == 0u ? -v : v); }

Node fetch(Run band, int k) { return nodeOf(band, k, source[band.address + k * stride]); }

#ifdef STAGED
// load must be called by the whole group. fetchLoaded then serves the nodes of that leg.
void load(Run band, int leg) {
	if (leg == 0) runs[LANE] = ivec2(band.address, band.count);
	syncGroup();
	for (int turn = 0; turn < 1 << legBits; turn++) {
		int address, index;
		if (share(leg, turn, address, index)) stage[index] = source[address];
	}
	syncGroup();
}

Node fetchLoaded(Run band, int k) { return nodeOf(band, k, stage[stageIndex(LANE, k)]); }
#else
void load(Run band, int leg) {}

Node fetchLoaded(Run band, int k) { return fetch(band, k); }
#endif

// widenRange is apart from the chain, which has no registers to spare.
void widenRange(Run band, int leg) {
	real least = leg == 0 ? INF : ranges[2 * INVOCATION], greatest = leg == 0 ? -INF : ranges[2 * INVOCATION + 1];
	for (int k = leg; k < min(leg + LEG, band.count); k++) {
		real v = fetchLoaded(band, k).v;
		if (classify(v) != 0u) continue;
		least = min(least, v);
		greatest = max(greatest, v);
	}
	ranges[2 * INVOCATION] = least;
	ranges[2 * INVOCATION + 1] = greatest;
}

void run() {
	Run band = ownRun();
	// The chain's stack is the mask. Its top two nodes, and the edge between them, stay in registers.
	uint mask = 0u, seen = 0u;
	Node top = Node(coordinate(0), real(0)), below = top;
	real edge = real(0);
	EACH_LEG(leg) {
		load(band, leg);
		if (surveying && leg < band.count) widenRange(band, leg);
		for (int k = leg; k < min(leg + LEG, band.count); k++) {
			Node node = fetchLoaded(band, k);
			uint kind = classify(node.v);
			seen |= kind;
			if (kind != 0u) continue;
			if (copied) values[valueIndex(INVOCATION, k)] = node.v;
			real slope = slopeOf(top, node);
			while (bitCount(mask) > 1 && edge >= slope) {
				mask ^= 1u << findMSB(mask);
				top = below;
				if (bitCount(mask) > 1) {
					below = fetch(band, findMSB(mask ^ (1u << findMSB(mask))));
					edge = slopeOf(below, top);
				}
				slope = slopeOf(top, node);
			}
			mask |= 1u << k;
			below = top;
			top = node;
			edge = slope;
		}
	}
	if (band.count == 0) return;
	masks[INVOCATION] = mask;
	if (!surveying) seen &= BAD;
	if (seen != 0u) atomicOr(flags, seen);
}

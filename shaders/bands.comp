// Reads a tile of lines, and finds the lower hull of each band by the monotone chain.
#define BAND_ACCESS
#include "hulls.glsl"
#include "runs.glsl"

layout(std430, binding = 4) readonly buffer Source { real source[]; };
layout(std430, binding = 5) buffer Flags { uint flags; };
layout(std430, binding = 6) writeonly buffer Ranges { real ranges[]; }; // each item's least and greatest value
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

Node fetch(Run band, int k) {
#ifdef STAGED
	real v = stage[stageIndex(LANE, k)];
#else
	real v = source[band.address + k * stride];
#endif
	return Node(xs[band.first + k], upper && classify(v) == 0u ? -v : v);
}

void run() {
	Run band = ownRun();
#ifdef STAGED
	runs[LANE] = ivec2(band.address, band.count);
	syncGroup();
	for (int turn = 0; turn < 1 << runBits; turn++) {
		int address, index;
		if (share(turn, address, index)) stage[index] = source[address];
	}
	syncGroup();
#endif
	if (band.count == 0) return;

	// The chain's stack is the mask. Its top two nodes, and the edge between them, stay in registers.
	uint mask = 0u, seen = 0u;
	Node top = Node(coordinate(0), real(0)), below = top;
	real edge = real(0), least = INF, greatest = -INF;
	for (int k = 0; k < band.count; k++) {
		Node node = fetch(band, k);
		uint kind = classify(node.v);
		seen |= kind;
		if (kind != 0u) continue;
		if (copied) values[valueIndex(INVOCATION, k)] = node.v;
		if (surveying) {
			least = min(least, node.v);
			greatest = max(greatest, node.v);
		}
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
	masks[INVOCATION] = mask;
	if (!surveying) seen &= BAD;
	if (seen != 0u) atomicOr(flags, seen);
	if (surveying) {
		ranges[2 * INVOCATION] = least;
		ranges[2 * INVOCATION + 1] = greatest;
	}
}

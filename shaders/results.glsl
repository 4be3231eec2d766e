// Writes a pass's results: put for each node of a leg, then flush from every invocation.
#include "runs.glsl"

layout(std430, binding = 4) buffer Destination { real destination[]; };
layout(std430, binding = 5) readonly buffer Caps { real caps[]; };
uniform bool negated, merged, capped, upper;

#ifdef ARGMAX
layout(std430, binding = 7) writeonly buffer Maximisers { int maximisers[]; };
#ifdef STAGED
shared int stagedMaximisers[STAGE_SIZE];
#endif
#endif

void store(int address, real r) {
	if (negated && r != INF) r = -r;
	if (merged) r = max(r, destination[address]);
	if (capped) {
		real cap = caps[address];
		if (!upper) r = min(r, cap);
		else if (cap != INF && cap >= r) r = cap;
	}
	destination[address] = r;
}

void put(Run own, int k, real r, int maximiser) {
#ifdef STAGED
	stage[stageIndex(LANE, k)] = r;
#ifdef ARGMAX
	stagedMaximisers[stageIndex(LANE, k)] = maximiser;
#endif
#else
	store(own.address + k * stride, r);
#ifdef ARGMAX
	maximisers[own.address + k * stride] = maximiser;
#endif
#endif
}

void flush(Run own, int leg) {
#ifdef STAGED
	runs[LANE] = ivec2(own.address, own.count);
	syncGroup();
	for (int turn = 0; turn < 1 << legBits; turn++) {
		int address, index;
		if (!share(leg, turn, address, index)) continue;
		store(address, stage[index]);
#ifdef ARGMAX
		maximisers[address] = stagedMaximisers[index];
#endif
	}
	syncGroup();
#endif
}

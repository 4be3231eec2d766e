// Gives each invocation a run of up to 32 consecutive nodes of one line of a caller's array.
//
// Where neighbouring lines are neighbours in memory, lanes reach the array directly.
// Elsewhere (STAGED) the group moves whole runs between the array and shared memory,
// with neighbouring lanes on neighbouring nodes.
layout(local_size_x = 64) in;

// Node i of line l is at skip + (l / width · lineLength + i) · stride + l % width.
uniform int skip, width, stride, lineLength;

struct Run {
	int line, first;
	int count; // 0 past the tile's end
	int address;
};

Run ownRun() {
	int line = INVOCATION % lines, first = INVOCATION / lines * 32;
	int count = clamp(lineLength - first, 0, 32);
	return Run(line, first, count, count == 0 ? 0 : skip + (line / width * lineLength + first) * stride + line % width);
}

#ifdef STAGED
uniform int runBits; // no run is longer than 2^runBits

shared ivec2 runs[64]; // address and count
shared real stage[32 * 65];

// Rows of 65 keep both directions of access free of bank conflicts.
int stageIndex(int lane, int k) { return k * 65 + lane; }

// share gives this lane its node of the given turn, of 2^runBits, and reports whether it has one.
bool share(int turn, out int address, out int index) {
	int slot = turn * 64 + LANE, lane = slot >> runBits, k = slot - (lane << runBits);
	ivec2 other = runs[lane];
	address = k < other.y ? other.x + k * stride : 0;
	index = stageIndex(lane, k);
	return k < other.y;
}
#endif

// Gives each invocation a run of up to 32 consecutive nodes of one line of a caller's array.
//
// Where neighbouring lines are neighbours in memory, lanes reach the array directly.
// Elsewhere (STAGED) the group moves its runs between the array and shared memory, with neighbouring
// lanes on neighbouring nodes. It takes one leg of each at a time: eight doubles are a 64-byte burst,
// and more would take so much shared memory that few groups could run at once.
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
#define LEG 8
#else
#define LEG 32
#endif

// Every invocation of a group takes every leg, whatever the length of its own run.
#define EACH_LEG(leg) for (int leg = 0; leg < min(lineLength, 32); leg += LEG)

#ifdef STAGED
uniform int legBits; // no leg is longer than 2^legBits

// Rows of 66 keep both directions of access free of bank conflicts.
#define STAGE_SIZE (LEG * 66)
int stageIndex(int lane, int k) { return (k & (LEG - 1)) * 66 + lane; }

shared ivec2 runs[64]; // address and count
shared real stage[STAGE_SIZE];

// share gives this lane its node of a leg at the given turn, of 2^legBits, and reports whether it has one.
bool share(int leg, int turn, out int address, out int index) {
	int slot = turn * 64 + LANE, lane = slot >> legBits, k = leg + slot - (lane << legBits);
	ivec2 other = runs[lane];
	address = k < other.y ? other.x + k * stride : 0;
	index = stageIndex(lane, k);
	return k < other.y;
}
#endif

// Lets the device end the solver's loops, so that the host need not wait to see whether one is done.
//
// The host queues several turns of each loop. A turn runs only if the one before asked for it. If the
// last turn that was queued asks for another, the loop has stalled: all later kernels then do
// nothing, and the host takes the work up from there. gpu/flow.go is the other side.
layout(std430, binding = 7) buffer Flow {
	int stalledAt; // the place of the loop that stalled, or 0
	int askedAt;   // the tick of the latest turn that asked for another
	int longest[]; // for each loop, the highest turn that asked
};

uniform int place; // of this kernel in the queue: it grows at the start and the end of every loop
uniform int tick;  // numbers the turns of all loops together
uniform int loopIndex, turn; // turns count from 1; turn is 0 outside a loop
uniform bool needsAsking, lastQueued;

// epilogue.glsl calls this. Nothing that the kernel itself writes can change the answer.
#define MAY_RUN ((stalledAt == 0 || place <= stalledAt) && (!needsAsking || askedAt >= tick - 1))

void askForAnotherTurn() {
	askedAt = tick;
	atomicMax(longest[loopIndex], turn);
	if (lastQueued) stalledAt = place;
}

// The lower hulls of one tile of lines, as bands.comp and bridges.comp build them.
//
// A line is cut into bands of 32 nodes. A band's own hull is a bit mask. Over the bands
// stands a binary tree: node p joins the 2^k bands before band p to the 2^k from p on,
// where 2^k is the lowest bit of p, and holds the bridge, the one edge of their joint hull
// that spans the cut. A slope's maximiser is on the left exactly if the slope is at most
// the bridge's, so a search from the root reaches its band.
//
// An item is one band of one line, numbered band·lines + line: neighbouring lanes
// take neighbouring lines, whose data and branches are alike.

#ifndef TREE_ACCESS
#define TREE_ACCESS readonly
#endif
#ifndef BAND_ACCESS
#define BAND_ACCESS readonly
#endif

// In float32 a coordinate is a sum of two floats, so that close nodes stay apart.
#ifdef SINGLE
#define coordinate vec2
#else
#define coordinate double
#endif

// Joins nodes a and b. If the left side has no finite node, a is -1 and the slope −Inf;
// otherwise, if the right side has none, b is -1 and the slope +Inf.
struct Bridge {
	int a, b;
	real slope;
};

layout(std430, binding = 0) BAND_ACCESS buffer Values { real values[]; };
layout(std430, binding = 1) BAND_ACCESS buffer Masks { uint masks[]; };
#ifndef NO_TREE
layout(std430, binding = 2) TREE_ACCESS buffer Bridges { Bridge bridges[]; };
#endif
layout(std430, binding = 3) readonly buffer Coordinates { coordinate xs[]; };

uniform int lines, bands;
uniform int root; // the largest power of two under bands, or 0

// The values are a copy, which turns rows into columns and lets a pass work in place, or
// else the caller's own, with node i of line l at valuesSkip + l·lineStep + i·nodeStep.
uniform bool copied;
uniform int valuesSkip, lineStep, nodeStep;

struct Node {
	coordinate x;
	real v;
};

// The copy has the k-th values of 64 neighbouring items side by side.
int valueIndex(int item, int k) { return ((item >> 6) << 11) + (k << 6) + (item & 63); }

Node nodeAt(int line, int i) {
	int index = copied ? valueIndex((i >> 5) * lines + line, i & 31) : valuesSkip + line * lineStep + i * nodeStep;
	return Node(xs[i], values[index]);
}

#ifdef SINGLE
real position(coordinate x) { return x.x; }

real gap(coordinate from, coordinate to) {
	precise real difference = (to.x - from.x) + (to.y - from.y);
	return difference;
}
#else
real position(coordinate x) { return x; }

real gap(coordinate from, coordinate to) {
	precise real difference = to - from;
	return difference;
}
#endif

// If lambda is positive, the hull is that of lambda·v + x²/2, for a Moreau envelope.
uniform real lambda;

// slopeOf needs a before b.
real slopeOf(Node a, Node b) {
	real run = gap(a.x, b.x);
#ifdef SINGLE
	run = max(run, 1e-25); // nodes that collide even so are a hair apart
#endif
	precise real slope = divide(b.v - a.v, run);
	if (lambda > real(0)) slope = lambda * slope + real(0.5) * (position(a.x) + position(b.x));
	return slope;
}

// affine is a·b + c, never fused. Keep precise inside small functions such as this:
// glslang 12 does not terminate when it follows precise through structures that are copied in a loop.
real affine(real a, real b, real c) {
	precise real result = a * b + c;
	return result;
}

// lowerHalf returns the bits up to the middle of a mask's extent. With two bits or more, neither half is empty.
uint lowerHalf(uint mask) { return mask & ((2u << ((findLSB(mask) + findMSB(mask)) >> 1)) - 1u); }

#ifndef NO_TREE
// bandOf returns the band that holds the maximiser of slope s, and of all slopes from there to limit.
int bandOf(int line, real s, out real limit) {
	int band = 0;
	limit = INF;
	for (int size = root; size > 0; size >>= 1) {
		if (band + size >= bands) continue;
		real bridge = bridges[(band + size) * lines + line].slope;
		if (s > bridge) band += size;
		else limit = min(limit, bridge);
	}
	return band;
}
#endif

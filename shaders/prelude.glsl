// Comes before every shader.

// A literal without LF is a float32: write real(0.1LF).
#ifdef SINGLE
#define real float
#else
#define real double
#endif

// GLSL leaves an infinity from packDouble2x32 unspecified, but not this one.
#define INF real(uintBitsToFloat(0x7F800000u))

// The host splits a launch that exceeds the driver's group count, so shaders use
// these and never gl_WorkGroupID, gl_GlobalInvocationID or gl_NumWorkGroups.
uniform int firstGroup;
#define GROUP (firstGroup + int(gl_WorkGroupID.x))
#define LANE int(gl_LocalInvocationIndex)
#define INVOCATION (GROUP * int(gl_WorkGroupSize.x * gl_WorkGroupSize.y * gl_WorkGroupSize.z) + LANE)

// Orders shared memory across the group. Every invocation must reach it: no return before it.
#define syncGroup() { memoryBarrierShared(); barrier(); }

// GLSL promises a double division only the precision of a float, and AMD's compilers give no more.
// So no shader writes / between doubles: it calls divide or reciprocal. The two EMULATE defines are for tests.
double roughReciprocal(double b) {
	double r = 1.0LF / b;
#ifdef EMULATE_ROUGH_DIVISION // keeps 24 bits
	uvec2 bits = unpackDouble2x32(r);
	r = abs(r) < double(INF) ? packDouble2x32(uvec2(bits.x & 0xE0000000u, bits.y)) : r;
#endif
	return r;
}

// One Newton step on the reciprocal and one on the quotient each double the number of correct bits.
// A zero or infinite operand would make them NaN, and needs neither.
double divide(double a, double b) {
	double estimate = roughReciprocal(b), rough = a * estimate;
#ifdef EMULATE_NO_REFINEMENT
	return rough;
#else
	precise double r = fma(fma(-b, estimate, 1.0LF), estimate, estimate);
	precise double q = a * r;
	precise double refined = fma(fma(-b, q, a), r, q);
	return abs(rough) < double(INF) && rough != 0.0LF ? refined : rough;
#endif
}

float divide(float a, float b) { return a / b; }

double reciprocal(double b) { return divide(1.0LF, b); }

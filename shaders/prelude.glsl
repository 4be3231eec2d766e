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

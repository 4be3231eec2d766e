// Sums and maxima over a group of GROUP_SIZE invocations, all of which must call.
#define GROUP_SIZE 64
layout(local_size_x = GROUP_SIZE) in;

shared dvec4 laneValues[GROUP_SIZE];

// The first `maxima` components are maxima and the rest are sums, taken in a fixed order.
dvec4 overGroup(dvec4 value, int maxima) {
	syncGroup();
	laneValues[LANE] = value;
	syncGroup();
	if (LANE == 0) {
		bvec4 isMaximum = lessThan(ivec4(0, 1, 2, 3), ivec4(maxima));
		for (int lane = 1; lane < GROUP_SIZE; lane++) {
			value = mix(value + laneValues[lane], max(value, laneValues[lane]), isMaximum);
		}
		laneValues[0] = value;
	}
	syncGroup();
	return laneValues[0];
}

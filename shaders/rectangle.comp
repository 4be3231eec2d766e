// Copies rows of elements, as raw WORDs, between two arrays with different strides.
layout(local_size_x = 256) in;

layout(std430, binding = 0) writeonly buffer Destination { WORD destination[]; };
layout(std430, binding = 1) readonly buffer Source { WORD source[]; };
uniform int rows, width, destinationSkip, destinationStride, sourceSkip, sourceStride;

void run() {
	for (int turn = 0; turn < 8; turn++) {
		int word = (GROUP * 8 + turn) * 256 + LANE, row = word / width, column = word - row * width;
		if (row >= rows) continue;
		WORD value = source[sourceSkip + row * sourceStride + column];
		destination[destinationSkip + row * destinationStride + column] = value;
	}
}

// Moves lines between row order and the slots of hinge.comp.
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Order { int row[]; }; // negative for padding
layout(std430, binding = 1) buffer Rows { real rows[]; };
layout(std430, binding = 2) buffer Slots { double slots[]; };
uniform int count, firstRow;
uniform bool toRows;

void run() {
	int i = INVOCATION;
	if (i >= count || row[i] < 0) return;
	if (toRows) rows[row[i] - firstRow] = real(slots[i]);
	else slots[i] = double(rows[row[i] - firstRow]);
}

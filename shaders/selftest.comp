// Exercises the runtime: adds increment to each value, in a loop of the given length.
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Values { real values[]; };
uniform int count, turns;
uniform real increment;

void run() {
	if (INVOCATION >= count) return;
	precise real sum = values[INVOCATION];
	for (int k = 0; k < turns; k++) sum += increment;
	values[INVOCATION] = sum;
}

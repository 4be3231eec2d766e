// The kernels by which gpu/selftest.go tries a device.
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Values { real values[]; };
uniform int count;

#if defined(ARITHMETIC)
// Replaces each a, b, 0, 0 by a + b, a·b, a/b and the lesser of the two.
void run() {
	if (INVOCATION >= count) return;
	int at = 4 * INVOCATION;
	real a = values[at], b = values[at + 1];
	values[at] = a + b;
	values[at + 1] = a * b;
	values[at + 2] = divide(a, b);
	values[at + 3] = min(a, b);
}
#elif defined(SIGNATURE)
// Leaves a record of the program that ran, and of the branch that a uniform chose.
uniform int branch, at;

void run() {
	if (branch > 0) values[at] = real(SIGNATURE + 1);
	else values[at] = real(SIGNATURE);
}
#else
// Adds increment to each value, in a loop of the given length.
uniform int turns;
uniform real increment;

void run() {
	if (INVOCATION >= count) return;
	precise real sum = values[INVOCATION];
	for (int k = 0; k < turns; k++) sum += increment;
	values[INVOCATION] = sum;
}
#endif

// Projects lines onto the convex sequences, one line an invocation; package hinge
// explains the method. A round is a forward elimination and a backward substitution.
//
// A dispatch takes at most `budget` steps along each line, and a line that needs more
// saves its cursor and asks for another. The lanes of a bundle share `steps`, so they
// turn together and do not drain each other's loop allowance.
#include "flow.glsl"
layout(local_size_x = 64) in;

struct Line { int first, stride, count, steps; };

struct Cursor {
	int rounds, place, backward, wrong;
	double largest, stepLength;
	double carry[8];
};

layout(std430, binding = 0) readonly buffer Lines { Line lines[]; };
layout(std430, binding = 1) buffer Cursors { Cursor cursors[]; };
layout(std430, binding = 2) readonly buffer Values { double v[]; };
layout(std430, binding = 3) buffer Fit { double y[]; };
layout(std430, binding = 4) buffer Work { double work[]; };
// Negative where there is no knot, and otherwise the bend of the last convex iterate.
layout(std430, binding = 5) buffer Bends { double bend[]; };
layout(std430, binding = 6) readonly buffer Positions { double position[]; };

uniform int count, budget;
uniform bool uneven;
uniform double slack;

const int CONCAVE = 1, MISSING = 2, FINISHED = -1;

Line line;
Cursor c;

int slot(int k) { return line.first + k * line.stride; }
double at(int k) { return uneven ? position[slot(k)] : double(k); }
bool bold() { return c.rounds < 4 + 2 * (findMSB(line.steps) + 1); }

// The share of the way from a feasible bend to a negative one at which it is zero.
double reach(double feasible, double trial) { return divide(feasible, feasible - trial); }

// Applies what the last substitution left in work: a knot's bend, or 1 to ask for a knot.
double revise(double feasible, double proposal) {
	if (bold()) return (feasible >= 0.0LF ? proposal >= 0.0LF : proposal > 0.0LF) ? 0.0LF : -1.0LF;
	if (feasible < 0.0LF) return proposal > 0.0LF && (c.wrong & CONCAVE) == 0 ? 0.0LF : -1.0LF;
	if (proposal < 0.0LF && reach(feasible, proposal) <= c.stepLength * (1.0LF + slack)) return -1.0LF;
	return max(feasible + c.stepLength * (proposal - feasible), 0.0LF);
}

// At each knot, leaves a in y and b in work, where the slope before it is a·(its value) − b.
void eliminate(int stop) {
	double diagonal = c.carry[0], right = c.carry[1], left = c.carry[2];
	double n = c.carry[3], t = c.carry[4], tt = c.carry[5], sum = c.carry[6], tv = c.carry[7];
	for (int k = c.place; k < stop; k++) {
		if (k >= line.count) continue;
		int i = slot(k);
		double value = v[i], x = at(k), h = x - left;
		c.largest = max(c.largest, abs(value));
		n += 1.0LF; t += h; tt += h * h; sum += value; tv += h * value;
		bool knot = k == line.count - 1;
		if (!knot) {
			double feasible = bend[i];
			if (c.rounds > 0) feasible = revise(feasible, work[i]);
			bend[i] = feasible;
			knot = feasible >= 0.0LF;
		}
		if (knot) {
			double inverse = reciprocal(h);
			double rr = tt * inverse * inverse, lr = t * inverse - rr, rv = tv * inverse;
			double pivot = reciprocal(diagonal + (n - rr - 2.0LF * lr));
			double coupling = lr * pivot, before = (right + sum - rv) * pivot;
			diagonal = rr - coupling * lr;
			right = rv - before * lr;
			y[i] = (1.0LF + coupling) * inverse;
			work[i] = before * inverse;
			left = x;
			n = t = tt = sum = tv = 0.0LF;
		}
	}
	c.place = stop;
	c.carry = double[8](diagonal, right, left, n, t, tt, sum, tv);
}

// Writes the fit to y, and to work what revise reads.
void substitute(int stop) {
	double knotValue = c.carry[0], knotAt = c.carry[1], slope = c.carry[2], stiffness = c.carry[3];
	double residuals = c.carry[4], multiplier = c.carry[5], previous = c.carry[6];
	double tolerance = slack * c.largest, multiplierTolerance = tolerance * c.carry[7];
	for (int k = c.place; k > stop; k--) {
		if (k >= line.count) continue;
		int i = slot(k);
		double x = at(k), fit = knotValue - slope * (knotAt - x), proposal = 0.0LF;
		double feasible = k == line.count - 1 ? 0.0LF : bend[i];
		multiplier += residuals * (previous - x);
		double following = residuals;
		residuals += v[i] - fit;
		if (feasible >= 0.0LF) {
			double a = y[i], before = a * fit - work[i], trial = slope - before;
			proposal = max(trial, 0.0LF);
			if (k < line.count - 1 && trial < -0.5LF * tolerance * (a + stiffness)) {
				proposal = trial;
				c.wrong |= CONCAVE;
				c.stepLength = min(c.stepLength, reach(feasible, trial));
			}
			knotValue = fit; knotAt = x; slope = before; stiffness = a; multiplier = 0.0LF;
		} else if (multiplier > multiplierTolerance && following >= 0.0LF && residuals < 0.0LF) {
			proposal = 1.0LF;
			c.wrong |= MISSING;
		}
		y[i] = fit;
		work[i] = proposal;
		previous = x;
	}
	c.place = stop;
	c.carry = double[8](knotValue, knotAt, slope, stiffness, residuals, multiplier, previous, c.carry[7]);
}

void beginElimination() {
	double first = v[line.first];
	c.backward = 0;
	c.place = 1;
	c.largest = abs(first);
	c.carry = double[8](1.0LF, first, at(0), 0.0LF, 0.0LF, 0.0LF, 0.0LF, 0.0LF);
}

void beginSubstitution() {
	double end = at(line.count - 1);
	c.backward = 1;
	c.place = line.steps - 1;
	c.wrong = 0;
	c.stepLength = 1.0LF;
	c.carry = double[8](divide(c.carry[1], c.carry[0]), end, 0.0LF, 0.0LF, 0.0LF, 0.0LF, end, end - at(0));
}

void endRound() {
	y[line.first] = c.carry[0] - c.carry[2] * (c.carry[1] - at(0));
	// Exact arithmetic needs no limit on the rounds. This one is far above any count seen.
	bool exhausted = c.rounds / 64 > line.steps && (c.wrong & CONCAVE) == 0;
	c.rounds = c.wrong == 0 || exhausted ? FINISHED : c.rounds + 1;
	beginElimination();
}

void run() {
	if (INVOCATION >= count) return;
	line = lines[INVOCATION];
	if (line.count == 0) return;
	if (turn > 1) {
		c = cursors[INVOCATION];
	} else {
		c.rounds = c.wrong = 0;
		c.stepLength = 1.0LF;
		beginElimination();
	}
	const int overhead = 4; // the turns of a pass that are not steps
	for (int left = budget; left > 0 && c.rounds != FINISHED; left -= overhead) {
		int from = c.place;
		if (c.backward == 0) {
			eliminate(min(line.steps, from + left));
			left -= c.place - from;
			if (c.place == line.steps) beginSubstitution();
		} else {
			substitute(max(0, from - left));
			left -= from - c.place;
			if (c.place == 0) endRound();
		}
	}
	if (c.rounds == FINISHED) {
		cursors[INVOCATION].rounds = FINISHED;
	} else {
		cursors[INVOCATION] = c;
		askForAnotherTurn();
	}
}

// Projects closed loops onto the cone of support functions; package periodic explains the method.
//
// A team of `members` invocations shares a loop, each with a run of its positions. The knots' values
// solve a cyclic tridiagonal system. A member's stretch goes from the first knot in its run to the first
// after it. In a round:
//
//  1. Each member eliminates the knots inside its stretch.
//  2. The first member joins the stretches, closes the loop, and finds the values at their ends.
//  3. Each member substitutes back along its stretch, and finds the multipliers there.
//  4. Each member adds and drops the knots of its run.
//
// The passes are flat, so that lanes with different knots turn together.
// A loop that needs more than `rounds` asks for another dispatch.
#include "flow.glsl"
#define GROUP_SIZE 64
layout(local_size_x = GROUP_SIZE) in;

struct Loop {
	int first, count, table;
	int start, lastGap, knots; // positions count from the knot that ends the widest gap
	int solves, phase;
};

layout(std430, binding = 0) buffer Loops { Loop loops[]; };
layout(std430, binding = 1) readonly buffer Values { double v[]; };
// Between the passes, a knot holds its eliminated value, and the sample before it v against its rising hat.
layout(std430, binding = 2) coherent buffer Fit { double y[]; };
// At a knot, its coupling to the next knot; elsewhere, the multiplier.
layout(std430, binding = 3) coherent buffer Work { double work[]; };
// At a knot, its coupling to the head of its stretch; elsewhere, the last multiplier that was feasible.
layout(std430, binding = 4) coherent buffer Extra { double extra[]; };
// At a knot, the length of the gap before it; elsewhere SMOOTH or WANTED.
layout(std430, binding = 5) coherent buffer Marks { int mark[]; };
// For a gap of m steps: sin mδ, cos mδ, and the sums of sin² and of sin·cos inside it.
layout(std430, binding = 6) readonly buffer Table { dvec4 table[]; };

uniform int count, members, rounds, blockRounds; // members is a power of two

const int SMOOTH = -1, WANTED = -2;
const int GROWING = 0, DESCENDING = 1, FINISHED = 2;
const double ROUNDING = 8.8817841970012523e-16LF; // 2⁻⁵⁰ of the largest value counts as noise

// The equations of a stretch's two end knots, once those inside are eliminated.
struct Stretch { double headDiagonal, headRight, coupling, tailDiagonal, tailRight; };

// What a member tells its team. Each step of a round says what it puts there.
shared double numbers[8][GROUP_SIZE];
shared int places[5][GROUP_SIZE];
shared bool hasStretch[GROUP_SIZE], unfinished[GROUP_SIZE];

#define syncTeam() { memoryBarrierBuffer(); syncGroup(); }

Loop loop;
int leader, runStart, runEnd; // the lane of the first member, and this one's positions
int head, tail;               // the ends of this member's stretch, which are equal if it has none
double bend, noise;
bool missing; // some multiplier is negative
double stepLength;
int blocking; // the slot whose multiplier limits stepLength

int slot(int position) {
	int k = loop.start + position;
	return loop.first + (k >= loop.count ? k - loop.count : k);
}

dvec4 gap(int m) { return table[loop.table + m]; }

// The sums of a hat's square, and of the product of the two hats, inside a gap; and 1/sin mδ.
dvec3 hats(dvec4 g) {
	double inverse = reciprocal(g.x);
	return dvec3(dvec2(g.z, g.x * g.w - g.y * g.z) * inverse * inverse, inverse);
}

// join extends a stretch by the next. The knot between them is row.x − row.y·(the new tail) − row.z·(the head).
dvec3 join(inout Stretch s, Stretch next) {
	dvec3 row = dvec3(s.tailRight + next.headRight, next.coupling, s.coupling);
	row *= reciprocal(s.tailDiagonal + next.headDiagonal);
	s.headDiagonal -= s.coupling * row.z;
	s.headRight -= s.coupling * row.x;
	s.coupling = -next.coupling * row.z;
	s.tailDiagonal = next.tailDiagonal - next.coupling * row.y;
	s.tailRight = next.tailRight - next.coupling * row.x;
	return row;
}

// Leaves the stretch in numbers 0 to 4, the run's share of the widest gap's moments in 5 and 6, and max |v| in 7.
void eliminate() {
	int lastKnot = loop.count - loop.lastGap;
	double largest = 0.0LF;
	dvec2 moments = dvec2(0.0LF); // of v against sin and cos, from the knot on the left
	head = lastKnot;
	for (int position = runStart; position < runEnd; position++) {
		int i = slot(position);
		largest = max(largest, abs(v[i]));
		if (position > lastKnot) moments += v[i] * gap(position - lastKnot).xy;
		if (mark[i] >= 0) head = min(head, position);
	}
	numbers[5][LANE] = moments.x;
	numbers[6][LANE] = moments.y;
	numbers[7][LANE] = largest;

	Stretch s = Stretch(0.0LF, 0.0LF, 0.0LF, 0.0LF, 0.0LF);
	moments = dvec2(0.0LF);
	tail = head;
	for (int position = head + 1; tail < min(runEnd, lastKnot); position++) {
		int i = slot(position), m = position - tail;
		dvec4 g = gap(m);
		if (mark[i] < 0) {
			moments += v[i] * g.xy;
			continue;
		}
		dvec3 h = hats(g);
		double rising = moments.x * h.z, falling = moments.y - g.y * rising;
		if (m > 1) y[slot(position - 1)] = rising;
		Stretch oneGap = Stretch(h.x, falling, h.y, 1.0LF + h.x, v[i] + rising);
		if (tail == head) {
			s = oneGap;
		} else {
			dvec3 row = join(s, oneGap);
			int a = slot(tail);
			y[a] = row.x; work[a] = row.y; extra[a] = row.z;
		}
		mark[i] = m;
		tail = position;
		moments = dvec2(0.0LF);
	}
	hasStretch[LANE] = tail > head;
	numbers[0][LANE] = s.headDiagonal; numbers[1][LANE] = s.headRight; numbers[2][LANE] = s.coupling;
	numbers[3][LANE] = s.tailDiagonal; numbers[4][LANE] = s.tailRight;
}

Stretch stretchOf(int lane) {
	return Stretch(numbers[0][lane], numbers[1][lane], numbers[2][lane], numbers[3][lane], numbers[4][lane]);
}

// Leaves the values at each stretch's head and tail in numbers 0 and 1. The leader's numbers 5
// and 6 get the value and the slope at the last knot, from which the widest gap runs, and 7 the noise.
void joinStretches() {
	Stretch s = stretchOf(leader);
	s.headDiagonal += 1.0LF;
	s.headRight += v[slot(0)];
	dvec2 moments = dvec2(0.0LF);
	double largest = 0.0LF;
	for (int lane = leader; lane < leader + members; lane++) {
		moments += dvec2(numbers[5][lane], numbers[6][lane]);
		largest = max(largest, numbers[7][lane]);
		if (lane == leader || !hasStretch[lane]) continue;
		dvec3 row = join(s, stretchOf(lane));
		numbers[0][lane] = row.x; numbers[1][lane] = row.y; numbers[2][lane] = row.z;
	}

	// The widest gap may span π, where hats fail. Its sinusoid is given by a value and a slope instead.
	dvec4 g = gap(loop.lastGap);
	double b1 = s.tailRight + s.headRight * g.y + moments.y, b2 = s.headRight * g.x + moments.x;
	double a11 = s.tailDiagonal + (2.0LF * s.coupling + s.headDiagonal * g.y) * g.y + double(loop.lastGap - 1) - g.z;
	double a12 = (s.coupling + s.headDiagonal * g.y) * g.x + g.w, a22 = s.headDiagonal * g.x * g.x + g.z;
	double determinant = a11 * a22 - a12 * a12;
	double atLast = divide(a22 * b1 - a12 * b2, determinant), lastSlope = divide(a11 * b2 - a12 * b1, determinant);
	double atFirst = atLast * g.y + lastSlope * g.x, atTail = atLast;
	for (int lane = leader + members - 1; lane >= leader; lane--) {
		if (!hasStretch[lane]) continue;
		double atHead = numbers[0][lane] - numbers[1][lane] * atTail - numbers[2][lane] * atFirst;
		numbers[0][lane] = lane == leader ? atFirst : atHead;
		numbers[1][lane] = atTail;
		atTail = atHead;
	}
	numbers[5][leader] = atLast;
	numbers[6][leader] = lastSlope;
	numbers[7][leader] = ROUNDING * largest;
}

// Runs backwards from the tail to the head, and the leader on through the widest gap.
// Leaves stepLength in numbers 2, and missing and blocking in places 0 and 1.
void substitute() {
	int position = tail, offset = 0, lowestAt = -1;
	int turns = tail - head + (LANE == leader ? loop.lastGap : 0);
	double atHead = numbers[0][LANE], value = numbers[1][LANE];
	double slope = 0.0LF, lambda = 0.0LF, rise = 0.0LF, lowest = 0.0LF;
	noise = numbers[7][leader];
	missing = false;
	stepLength = 1.0LF;
	blocking = -1;
	for (; turns > 0; turns--, position--, offset--) {
		int i = slot(position);
		if (offset == 0) { // a knot: set up the gap before it
			double here = value;
			y[i] = here;
			if (position == 0) {
				position = loop.count; offset = loop.lastGap;
				value = numbers[5][leader]; slope = numbers[6][leader]; rise = here - v[i] - lambda;
			} else {
				offset = mark[i];
				int a = slot(position - offset);
				if (position - offset == head) value = atHead;
				else value = y[a] - extra[a] * atHead - work[a] * here;
				if (offset > 1) {
					dvec4 g = gap(offset);
					dvec3 h = hats(g);
					slope = (here - value * g.y) * h.z;
					rise = y[slot(position - 1)] - h.x * here - h.y * value;
				}
			}
			lambda = 0.0LF;
			lowest = -noise * double(offset * offset);
			lowestAt = -1;
			continue;
		}
		double fit = dot(dvec2(slope, value), gap(offset).xy);
		lambda += rise;
		rise += (fit - v[i]) - bend * lambda;
		y[i] = fit;
		work[i] = lambda;
		if (lambda < lowest) { lowest = lambda; lowestAt = i; }
		if (loop.phase == DESCENDING && lambda < 0.0LF && extra[i] <= stepLength * (extra[i] - lambda)) {
			stepLength = divide(extra[i], extra[i] - lambda);
			blocking = i;
		}
		if (offset == 1 && lowestAt >= 0) { mark[lowestAt] = WANTED; missing = true; }
	}
	numbers[2][LANE] = stepLength;
	places[0][LANE] = int(missing);
	places[1][LANE] = blocking;
}

bool bold() { return loop.solves < blockRounds; }

// droppable reports whether the fit bends the wrong way at a knot that may go.
bool droppable(int position) {
	int i = slot(position), before = slot((position > 0 ? position : loop.count) - 1);
	double kink = (y[before] - y[i]) + (y[slot(position + 1)] - y[i]) + bend * y[i];
	// Two knots that are not antipodal must stay.
	bool othersAntipodal = 2 * loop.lastGap == loop.count && position != 0 && position != loop.lastGap;
	return mark[i] >= 0 && kink < -4.0LF * noise && (loop.knots > 3 || !othersAntipodal);
}

// Gathers what the substitutions found, and leaves the run's number of droppable knots in places 2.
void review() {
	for (int lane = leader; lane < leader + members; lane++) {
		missing = missing || places[0][lane] != 0;
		// The last of equals wins, so that all members agree.
		if (places[1][lane] >= 0 && numbers[2][lane] <= stepLength) {
			stepLength = numbers[2][lane];
			blocking = places[1][lane];
		}
	}
	int found = 0;
	for (int position = runStart; position < runEnd; position++) found += int(droppable(position));
	places[2][LANE] = found;
}

// Adds and drops knots, and returns how many the team drops. Leaves the run's first and last
// knot in places 0 and 1, its widest gap and that gap's end in 3 and 4, and its count in numbers 2.
int revise() {
	bool dropping = bold() || !missing, stepping = !dropping && loop.phase == DESCENDING;
	bool exhausted = !missing && loop.solves > 50 * loop.count; // by rounding alone
	int allowed = !dropping || exhausted ? 0 : loop.knots == 3 ? 1 : max(loop.knots - 3, 0);
	int rank = 0, wrong = 0;
	for (int lane = leader; lane < leader + members; lane++) {
		if (lane == LANE) rank = wrong;
		wrong += places[2][lane];
	}
	int kept = 0, firstKept = -1, previous = 0, widest = 0, widestEnd = 0;
	for (int position = runStart; position < runEnd; position++) {
		int i = slot(position);
		bool knot = mark[i] >= 0;
		if (!knot) {
			knot = stepping ? i == blocking : mark[i] == WANTED;
			extra[i] = max(stepping ? extra[i] + stepLength * (work[i] - extra[i]) : work[i], 0.0LF);
		} else if (rank < allowed && droppable(position)) {
			knot = false;
			rank++;
			extra[i] = 0.0LF;
		}
		mark[i] = knot ? 0 : SMOOTH;
		if (!knot) continue;
		if (kept == 0) firstKept = position;
		else if (position - previous > widest) { widest = position - previous; widestEnd = position; }
		previous = position;
		kept++;
	}
	places[0][LANE] = firstKept; places[1][LANE] = previous;
	places[3][LANE] = widest; places[4][LANE] = widestEnd;
	numbers[2][LANE] = double(kept);
	return min(wrong, allowed);
}

// Turns the loop so that its widest gap comes last. Every member finds the same.
void endRound(int dropped) {
	int kept = 0, firstKept = -1, previous = 0, widest = 0, widestEnd = 0;
	for (int lane = leader; lane < leader + members; lane++) {
		int first = places[0][lane];
		if (first < 0) continue;
		if (firstKept < 0) firstKept = first;
		else if (first - previous > widest) { widest = first - previous; widestEnd = first; }
		if (places[3][lane] > widest) { widest = places[3][lane]; widestEnd = places[4][lane]; }
		previous = places[1][lane];
		kept += int(numbers[2][lane]);
	}
	int around = firstKept + loop.count - previous;
	if (around > widest) { widest = around; widestEnd = firstKept; }
	if (!missing && dropped == 0) loop.phase = FINISHED;
	else if (!bold() && !missing) loop.phase = DESCENDING;
	loop.start = slot(widestEnd) - loop.first;
	loop.lastGap = widest;
	loop.knots = kept;
	loop.solves++;
}

// groupUnfinished must be called by the whole group.
bool groupUnfinished() {
	unfinished[LANE] = loop.phase != FINISHED;
	syncGroup();
	bool found = false;
	for (int lane = 0; lane < GROUP_SIZE; lane += members) found = found || unfinished[lane];
	return found;
}

void run() {
	int index = INVOCATION / members, member = LANE & (members - 1);
	leader = LANE - member;
	loop = loops[min(index, count - 1)];
	if (turn == 1) {
		loop.solves = 0;
		loop.phase = GROWING;
	}
	if (index >= count) loop.phase = FINISHED;
	int share = (loop.count + members - 1) / members;
	runStart = min(member * share, loop.count);
	runEnd = min(runStart + share, loop.count);
	dvec4 first = gap(1);
	bend = divide(2.0LF * first.x * first.x, 1.0LF + first.y);

	for (int done = 0; done < rounds; done++) {
		if (!groupUnfinished()) break;
		bool working = loop.phase != FINISHED;
		int dropped = 0;
		if (working) eliminate();
		syncTeam();
		if (working && member == 0) joinStretches();
		syncGroup();
		if (working) substitute();
		syncTeam();
		if (working) review();
		syncGroup();
		if (working) dropped = revise();
		syncTeam();
		if (working) endRound(dropped);
	}
	if (member > 0 || index >= count) return;
	loops[index] = loop;
	if (loop.phase != FINISHED) askForAnotherTurn();
}

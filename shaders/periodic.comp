// Projects closed loops onto the cone of support functions, one loop an invocation; package
// periodic explains the method. A round is three flat passes over the loop, so that lanes with
// different knots turn together. A loop that needs more than `rounds` raises `pending`.
layout(local_size_x = 64) in;

struct Loop {
	int first, count, table;
	int start, lastGap, knots; // the passes run from the knot that ends the widest gap
	int solves, phase;
};

layout(std430, binding = 0) buffer Loops { Loop loops[]; };
layout(std430, binding = 1) readonly buffer Values { double v[]; };
// Between the passes, a knot holds its eliminated value, and the sample before it v against its rising hat.
layout(std430, binding = 2) buffer Fit { double y[]; };
// At a knot, its coupling to the next knot; elsewhere, the multiplier.
layout(std430, binding = 3) buffer Work { double work[]; };
// At a knot, its coupling to the first knot; elsewhere, the last multiplier that was feasible.
layout(std430, binding = 4) buffer Extra { double extra[]; };
// At a knot, the length of the gap before it; elsewhere SMOOTH or WANTED.
layout(std430, binding = 5) buffer Marks { int mark[]; };
// For a gap of m steps: sin mδ, cos mδ, and the sums of sin² and of sin·cos inside it.
layout(std430, binding = 6) readonly buffer Table { dvec4 table[]; };
layout(std430, binding = 7) buffer Pending { int pending; };

uniform int count, rounds, blockRounds;
uniform bool resume;

const int SMOOTH = -1, WANTED = -2;
const int GROWING = 0, DESCENDING = 1, FINISHED = 2;

Loop loop;
double bend, noise;
double atFirst, atLast, lastSlope;
bool missing;
double stepLength;
int blocking;

int slot(int position) {
	int k = loop.start + position;
	return loop.first + (k >= loop.count ? k - loop.count : k);
}

dvec4 gap(int m) { return table[loop.table + m]; }

// The sums of a hat's square, and of the product of the two hats, inside a gap; and 1/sin mδ.
dvec3 hats(dvec4 g) {
	double inverse = 1.0LF / g.x;
	return dvec3(dvec2(g.z, g.x * g.w - g.y * g.z) * inverse * inverse, inverse);
}

void eliminate() {
	int left = 0;
	double firstDiagonal = 1.0LF, firstRight = v[slot(0)], largest = abs(firstRight);
	double diagonal = 0.0LF, border = 0.0LF, right = 0.0LF;
	dvec2 moments = dvec2(0.0LF); // of v against sin and cos, from the left knot
	for (int position = 1; position < loop.count; position++) {
		int i = slot(position), m = position - left;
		dvec4 g = gap(m);
		largest = max(largest, abs(v[i]));
		if (mark[i] < 0) {
			moments += v[i] * g.xy;
			continue;
		}
		dvec3 h = hats(g);
		double rising = moments.x * h.z, falling = moments.y - g.y * rising;
		if (m > 1) y[slot(position - 1)] = rising;
		if (left == 0) {
			firstDiagonal += h.x;
			firstRight += falling;
			diagonal = 1.0LF + h.x; border = h.y; right = v[i] + rising;
		} else {
			dvec3 row = dvec3(right + falling, h.y, border) / (diagonal + h.x);
			int a = slot(left);
			y[a] = row.x; work[a] = row.y; extra[a] = row.z;
			firstDiagonal -= border * row.z;
			firstRight -= border * row.x;
			diagonal = 1.0LF + h.x - h.y * row.y; border = -h.y * row.z; right = v[i] + rising - h.y * row.x;
		}
		mark[i] = m;
		left = position;
		moments = dvec2(0.0LF);
	}
	dvec4 g = gap(loop.lastGap);
	double b1 = right + firstRight * g.y + moments.y, b2 = firstRight * g.x + moments.x;
	double a11 = diagonal + (2.0LF * border + firstDiagonal * g.y) * g.y + double(loop.lastGap - 1) - g.z;
	double a12 = (border + firstDiagonal * g.y) * g.x + g.w, a22 = firstDiagonal * g.x * g.x + g.z;
	double determinant = a11 * a22 - a12 * a12;
	atLast = (a22 * b1 - a12 * b2) / determinant;
	lastSlope = (a11 * b2 - a12 * b1) / determinant;
	atFirst = atLast * g.y + lastSlope * g.x;
	noise = 8.8817841970012523e-16LF * largest;
}

// Runs backwards from the last knot to the first, and on through the widest gap.
void substitute() {
	int position = loop.count - loop.lastGap, offset = 0, lowestAt = -1;
	double value = atLast, slope = 0.0LF, lambda = 0.0LF, rise = 0.0LF, lowest = 0.0LF;
	missing = false;
	stepLength = 1.0LF;
	blocking = -1;
	for (int turn = 0; turn < loop.count; turn++, position--, offset--) {
		int i = slot(position);
		if (offset == 0) { // a knot: set up the gap before it
			double here = value;
			y[i] = here;
			if (position == 0) {
				position = loop.count; offset = loop.lastGap;
				value = atLast; slope = lastSlope; rise = here - v[i] - lambda;
			} else {
				offset = mark[i];
				int a = slot(position - offset);
				value = position == offset ? atFirst : y[a] - extra[a] * atFirst - work[a] * here;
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
			stepLength = extra[i] / (extra[i] - lambda);
			blocking = i;
		}
		if (offset == 1 && lowestAt >= 0) { mark[lowestAt] = WANTED; missing = true; }
	}
}

// Adds and drops knots, and finds the widest gap between the new ones.
void revise() {
	bool bold = loop.solves < blockRounds, dropping = bold || !missing;
	bool stepping = !dropping && loop.phase == DESCENDING;
	bool exhausted = !missing && loop.solves > 50 * loop.count; // by rounding alone
	int left = loop.knots, kept = 0, firstKept = 0, previous = 0, widest = 0, widestEnd = 0;
	for (int position = 0; position < loop.count; position++) {
		int i = slot(position);
		bool knot = mark[i] >= 0;
		if (!knot) {
			knot = stepping ? i == blocking : mark[i] == WANTED;
			extra[i] = max(stepping ? extra[i] + stepLength * (work[i] - extra[i]) : work[i], 0.0LF);
		} else if (dropping && !exhausted) {
			double kink = (y[slot((position > 0 ? position : loop.count) - 1)] - y[i]) + (y[slot(position + 1)] - y[i])
				+ bend * y[i];
			// Two knots that are not antipodal must stay.
			bool othersAntipodal = 2 * loop.lastGap == loop.count && position != 0 && position != loop.lastGap;
			if (kink < -4.0LF * noise && (left > 3 || left == 3 && loop.knots == 3 && !othersAntipodal)) {
				knot = false;
				left--;
				extra[i] = 0.0LF;
			}
		}
		mark[i] = knot ? 0 : SMOOTH;
		if (!knot) continue;
		if (kept == 0) firstKept = position;
		else if (position - previous > widest) { widest = position - previous; widestEnd = position; }
		previous = position;
		kept++;
	}
	if (firstKept + loop.count - previous > widest) {
		widest = firstKept + loop.count - previous;
		widestEnd = firstKept;
	}
	if (!missing && left == loop.knots) loop.phase = FINISHED;
	else if (!bold && !missing) loop.phase = DESCENDING;
	loop.start = slot(widestEnd) - loop.first;
	loop.lastGap = widest;
	loop.knots = kept;
	loop.solves++;
}

void run() {
	if (INVOCATION >= count) return;
	loop = loops[INVOCATION];
	if (!resume) {
		loop.solves = 0;
		loop.phase = GROWING;
	}
	dvec4 first = gap(1);
	bend = 2.0LF * first.x * first.x / (1.0LF + first.y);
	for (int done = 0; done < rounds && loop.phase != FINISHED; done++) {
		eliminate();
		substitute();
		revise();
	}
	loops[INVOCATION] = loop;
	if (loop.phase != FINISHED) atomicOr(pending, 1);
}

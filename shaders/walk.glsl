// Steps along the vertices of one band's hull.
struct Walk {
	int line, first; // first is the band's first node
	uint ahead;      // the vertices after at
	int index;       // of at; -1 before the first step
	Node at, next;
	real edge; // the slope from at to next, or +Inf at the end
};

// walkBefore stands before the given vertices.
Walk walkBefore(int line, int first, uint vertices) {
	Node next = Node(coordinate(0), real(0));
	if (vertices != 0u) next = nodeAt(line, first + findLSB(vertices));
	return Walk(line, first, vertices, -1, next, next, vertices != 0u ? -INF : INF);
}

// advance needs a vertex ahead.
void advance(inout Walk w) {
	w.at = w.next;
	w.index = w.first + findLSB(w.ahead);
	w.ahead &= w.ahead - 1u;
	w.edge = INF;
	if (w.ahead != 0u) {
		w.next = nodeAt(w.line, w.first + findLSB(w.ahead));
		w.edge = slopeOf(w.at, w.next);
	}
}

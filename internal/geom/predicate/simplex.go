package predicate

import "math"

// MaxDims is the largest dimension of a Space.
const MaxDims = 4

// Place holds coordinates. Those beyond a Space's dimension are ignored.
type Place = [MaxDims]float64

// Vertex is a place lifted to the height F.
type Vertex struct {
	X Place
	F float64
	// Rank breaks ties: a vertex counts as infinitesimally lower than all of a higher rank.
	Rank int
}

// Simplex holds the d+1 vertices of a simplex in d dimensions.
type Simplex [MaxDims + 1]*Vertex

// Volumes holds, for each vertex of a simplex, the signed volume of the simplex with some place in
// that vertex's stead, times a common positive factor. They are barycentric weights but for that factor.
type Volumes [MaxDims + 1]float64

// Arithmetic says what is known of all coordinates that meet in a predicate. Each kind is a case of the next.
type Arithmetic int

const (
	// Integer coordinates lie in a box whose sides, each counted as at least 1, multiply to at most
	// IntegerBox. Floating point then gives volumes exactly.
	Integer Arithmetic = iota
	// Moderate coordinates all pass IsModerate, so that volumes neither overflow nor underflow.
	Moderate
	// Extreme coordinates are any finite ones. Every sign is then computed in big integers.
	Extreme
)

// IntegerBox keeps the sum of five minors, of 4! terms each, below 2^53.
const IntegerBox = 0x1p46

// IsModerate reports whether v is a multiple of 2^-200, and below 2^200 in size. Sums of products of five
// such numbers, and their rounding errors, are 0 or in the range of normal floats.
func IsModerate(v float64) bool {
	size := math.Abs(v)
	return size < 0x1p200 && (size >= 0x1p-148 || size == 0)
}

const (
	// heightError bounds the error of Σ minor·(difference of heights), as a share of its size. To the 13
	// roundings of minorError come a difference, a product and four additions: 19u < 32u.
	heightError = 0x1p-48
	// fullAccuracy is the relative error of a result that is as good as its last roundings.
	fullAccuracy = 0x1p-50
)

// Space evaluates predicates on simplices of 0 to MaxDims dimensions. It holds scratch, so each
// goroutine needs its own. But for Orientation, the simplex must be positively oriented.
type Space struct {
	Dims       int
	Arithmetic Arithmetic
	matrix     matrix
}

// Orientation returns the sign of a simplex's volume.
func (s *Space) Orientation(t *Simplex) int {
	var w Volumes
	s.Signs(t, &t[0].X, &w)
	return sign(w[0])
}

// Signs computes the volumes of q in t, of which only the signs are sure to be right.
func (s *Space) Signs(t *Simplex, q *Place, w *Volumes) {
	minors(s.Dims, t, q, w)
	if s.Arithmetic == Integer {
		return
	}
	var size Volumes
	minorSizes(s.Dims, t, q, &size)
	if s.Arithmetic == Extreme || !s.accurate(w, &size, minorError) {
		s.refineVolumes(t, q, w, &size, 1)
	}
}

// Weights computes the volumes of q in t, each accurate relative to its own size. None exceeds 2^53.
func (s *Space) Weights(t *Simplex, q *Place, w *Volumes) {
	if s.Arithmetic == Integer {
		minors(s.Dims, t, q, w)
		return
	}
	var size Volumes
	minorSizes(s.Dims, t, q, &size)
	s.refineVolumes(t, q, w, &size, 0x1p-53)
	var largest float64
	for _, v := range w[:s.Dims+1] {
		largest = max(largest, math.Abs(v))
	}
	unit := math.Ldexp(1, -math.Ilogb(largest))
	for k := range s.Dims + 1 {
		w[k] *= unit
	}
}

// Beyond returns a vertex of t such that q lies strictly beyond the opposite face, or −1 if q is in t.
// It prefers the vertex whose weight is least.
func (s *Space) Beyond(t *Simplex, q *Place) int {
	var w Volumes
	minors(s.Dims, t, q, &w)
	k := s.mostNegative(&w)
	if s.Arithmetic == Integer {
		return k
	}
	var size Volumes
	minorSizes(s.Dims, t, q, &size)
	if s.Arithmetic == Moderate && (k >= 0 && w[k] < -minorError*size[k] || s.accurate(&w, &size, minorError)) {
		return k
	}
	s.refineVolumes(t, q, &w, &size, 1)
	return s.mostNegative(&w)
}

func (s *Space) mostNegative(w *Volumes) int {
	place, least := -1, 0.0
	for k, v := range w[:s.Dims+1] {
		if v < least {
			place, least = k, v
		}
	}
	return place
}

// accurate reports whether each volume is at least the given share of its size.
func (s *Space) accurate(w, size *Volumes, share float64) bool {
	for k, v := range w[:s.Dims+1] {
		if !(math.Abs(v) >= share*size[k]) {
			return false
		}
	}
	return true
}

// refineVolumes computes volumes to the given relative error, besides their last rounding.
func (s *Space) refineVolumes(t *Simplex, q *Place, w, size *Volumes, tolerance float64) {
	m := s.load(t, q)
	if s.Arithmetic != Extreme {
		m.expandPairs()
		for k := range m.rows {
			w[k] = m.pairMinor(k)
		}
		if s.accurate(w, size, pairError/tolerance) {
			return
		}
	}
	m.expandIntegers()
	var exponents [maxRows]int
	var largest int
	for k := range m.rows {
		w[k], exponents[k] = m.integerMinor(k)
		largest = max(largest, exponents[k])
	}
	for k := range m.rows {
		w[k] = math.Ldexp(w[k], max(exponents[k]-largest, -1070)) // a sign must not underflow
	}
}

// load sets the matrix to the offsets of t's vertices from q.
func (s *Space) load(t *Simplex, q *Place) *matrix {
	m := &s.matrix
	m.rows, m.columns = s.Dims+1, s.Dims
	for r := range m.rows {
		for c := range m.columns {
			m.from[r][c], m.to[r][c] = t[r].X[c], q[c]
		}
	}
	return m
}

// Below reports whether q lies below the plane through t. Ties go by rank, and a vertex is not below itself.
func (s *Space) Below(t *Simplex, q *Vertex) bool {
	var w Volumes
	minors(s.Dims, t, &q.X, &w)
	// The plane's height above q is excess/Σw.
	var excess, size float64
	if s.Arithmetic == Integer {
		for k, v := range t[:s.Dims+1] {
			term := w[k] * (v.F - q.F)
			excess, size = excess+term, size+math.Abs(term)
		}
	} else {
		var sizes Volumes
		minorSizes(s.Dims, t, &q.X, &sizes)
		for k, v := range t[:s.Dims+1] {
			excess, size = excess+w[k]*(v.F-q.F), size+sizes[k]*math.Abs(v.F-q.F)
		}
	}
	if math.Abs(excess) > heightError*size+tiny && s.Arithmetic != Extreme {
		return excess > 0
	}
	if side := s.excessSign(t, q, &w, size); side != 0 {
		return side > 0
	}
	if s.Arithmetic != Integer {
		s.Signs(t, &q.X, &w)
	}
	// The lowest rank among the heights that matter decides.
	rank, below := q.Rank, true
	for k, v := range t[:s.Dims+1] {
		if v.Rank <= rank && w[k] != 0 {
			rank, below = v.Rank, w[k] < 0
		}
	}
	return below
}

// excessSign returns the exact sign of Below's excess, given its volumes and its size.
func (s *Space) excessSign(t *Simplex, q *Vertex, w *Volumes, size float64) int {
	if s.Arithmetic == Integer {
		weights, heights := [maxRows + 1]float64{}, [maxRows + 1]float64{q.F}
		for k, v := range t[:s.Dims+1] {
			weights[0] -= w[k]
			weights[k+1], heights[k+1] = w[k], v.F
		}
		return Combination(weights[:s.Dims+2], heights[:s.Dims+2])
	}
	// With the heights as one more column, the determinant is (−1)^d times the excess.
	m, parity := s.load(t, &q.X), 1-2*(s.Dims&1)
	m.columns++
	moderate := s.Arithmetic == Moderate && IsModerate(q.F)
	for k, v := range t[:s.Dims+1] {
		m.from[k][s.Dims], m.to[k][s.Dims] = v.F, q.F
		moderate = moderate && IsModerate(v.F)
	}
	if moderate {
		if size == 0 {
			return 0
		}
		m.expandPairs()
		if det := m.pairs[m.all()].head; math.Abs(det) > pairError*size {
			return parity * sign(det)
		}
	}
	m.expandIntegers()
	return parity * m.integers[m.all()].Sign()
}

// Slope returns the gradient of the plane through t. Unless it overflows or underflows, each component
// is right to the given relative error, which must be between 2^-48 and 2^-4.
func (s *Space) Slope(t *Simplex, tolerance float64) (slope Place) {
	// The plane's normal consists of the minors of a matrix that has a column for each edge from
	// one vertex, a row for each axis, and a last row for the heights.
	var rows [maxRows]Vertex
	var transposed Simplex
	m := &s.matrix
	m.rows, m.columns = s.Dims+1, s.Dims
	moderate := s.Arithmetic != Extreme
	for r := range m.rows {
		for c := range m.columns {
			from, to := t[c+1].F, t[0].F
			if r < s.Dims {
				from, to = t[c+1].X[r], t[0].X[r]
			}
			m.from[r][c], m.to[r][c], rows[r].X[c] = from, to, from-to
		}
		transposed[r], moderate = &rows[r], moderate && IsModerate(t[r].F)
	}
	if moderate {
		var normal, size Volumes
		minors(s.Dims, &transposed, &Place{}, &normal)
		minorSizes(s.Dims, &transposed, &Place{}, &size)
		share := (tolerance - fullAccuracy) / 4 // for each of the two minors in a quotient, with room to spare
		accurate := s.accurate(&normal, &size, minorError/share)
		if !accurate {
			m.expandPairs()
			for k := range m.rows {
				normal[k] = m.pairMinor(k)
			}
			accurate = s.accurate(&normal, &size, pairError/share)
		}
		if accurate {
			for a := range s.Dims {
				slope[a] = 0 - normal[a]/normal[s.Dims]
			}
			return slope
		}
	}
	m.expandIntegers()
	volume, volumeExponent := m.integerMinor(s.Dims)
	for a := range s.Dims {
		fraction, exponent := m.integerMinor(a)
		slope[a] = 0 - math.Ldexp(fraction/volume, exponent-volumeExponent)
	}
	return slope
}

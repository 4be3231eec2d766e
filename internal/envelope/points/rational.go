package points

import (
	"context"
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// solveExactly solves the programme at a place without rounding. If that finds the place outside the hull, or on a
// cliff, it solves again with the place free to move within its blur.
func (h *Hull) solveExactly(ctx context.Context, candidates []int32, place []float64, id int32, a *answer) {
	if id != none && !slices.Contains(candidates, id) {
		candidates = append(slices.Clip(candidates), id)
	}
	blur := make([]float64, h.Span())
	for range 2 {
		newTableau(h, place, blur).solve(ctx, candidates, a)
		if !a.outside {
			size := a.mix(h.cloud)
			a.rounding = h.planeRounding(nil, size)
			if !h.isCliff(place, a, size) {
				break
			}
		}
		for k := range blur {
			blur[k] = 2 * h.blurAt(k, place[k])
		}
	}
	if a.outside {
		return
	}
	size := a.mix(h.cloud)
	h.dropCrumbs(a, size, trustShare)
	if id != none && h.isSmall(h.height(id)-a.value, blurShare, a.value, size) {
		a.rounding = max(a.rounding, h.height(id)-a.value)
	}
}

// lastPlaces returns, for each axis and the height, the exponent of a power of two that divides all its numbers.
func (h *Hull) lastPlaces() []int {
	units := make([]int, h.width)
	for i, v := range h.data {
		units[i%h.width] = min(units[i%h.width], lastPlace(v))
	}
	return units
}

// lastPlace returns the exponent of the lowest set bit of v, or 0 for 0.
func lastPlace(v float64) int {
	if v == 0 {
		return 0
	}
	fraction, exponent := math.Frexp(math.Abs(v))
	return exponent - 53 + bits.TrailingZeros64(uint64(fraction*(1<<53)))
}

// toInteger sets z to v/2^unit, which is a whole number.
func toInteger(z *big.Int, v float64, unit int) *big.Int {
	place := lastPlace(v)
	return z.Lsh(z.SetInt64(int64(math.Ldexp(v, -place))), uint(place-unit))
}

// quotient returns 2^exponent·a/b.
func quotient(a, b *big.Int, exponent int) float64 {
	q := new(big.Float).SetPrec(53).Quo(new(big.Float).SetInt(a), new(big.Float).SetInt(b))
	v, _ := q.SetMantExp(q, exponent).Float64()
	return v
}

// tableau is the revised simplex method in integers, by Edmonds' fraction-free pivots, for the constraints
//
//	Σ λ (x − place) ≤ blur,  −Σ λ (x − place) ≤ blur,  Σ λ = 1.
//
// It starts from the slacks and a guest at the place. The lexicographic rule keeps it from cycling.
type tableau struct {
	*Hull
	place   []float64
	unit    []int     // the integers count these powers of two
	centre  []big.Int // the place
	basis   []int32   // a point, none for the guest, or slack(row)
	rows    [][]big.Int
	divisor big.Int // rows over divisor are the basic solution, and then the inverse of the basis
	duals   []big.Int
}

// slack numbers the slack of a constraint.
func slack(row int) int32 { return int32(-2 - row) }

func newTableau(h *Hull, place, blur []float64) *tableau {
	dims := h.Span()
	n := 2*dims + 1
	t := &tableau{Hull: h, place: place, unit: slices.Clone(h.units()), centre: make([]big.Int, dims)}
	t.divisor.SetInt64(1)
	for i := range n {
		t.basis = append(t.basis, slack(i))
		t.rows = append(t.rows, make([]big.Int, 1+n))
		t.rows[i][1+i].SetInt64(1)
	}
	for k := range dims {
		t.unit[k] = min(t.unit[k], lastPlace(place[k]), lastPlace(blur[k]))
		toInteger(&t.centre[k], place[k], t.unit[k])
		toInteger(&t.rows[k][0], blur[k], t.unit[k])
		toInteger(&t.rows[dims+k][0], blur[k], t.unit[k])
	}
	t.basis[n-1] = none
	t.rows[n-1][0].SetInt64(1)
	t.duals = make([]big.Int, n)
	return t
}

func (t *tableau) solve(ctx context.Context, candidates []int32, a *answer) {
	a.clear()
	for ctx.Err() == nil {
		t.price()
		entering, found := t.entering(candidates)
		if !found {
			break
		}
		t.pivot(entering)
	}
	a.outside = slices.Contains(t.basis, none)
	for i, id := range t.basis {
		if id >= 0 && t.rows[i][0].Sign() > 0 {
			a.add(id, quotient(&t.rows[i][0], &t.divisor, 0))
		}
	}
	t.plane(a.slope)
}

// cost sets z to a variable's cost. While the guest is in the basis, only it has one.
func (t *tableau) cost(z *big.Int, id int32) *big.Int {
	switch {
	case id == none:
		return z.SetInt64(1)
	case id < 0 || slices.Contains(t.basis, none):
		return z.SetInt64(0)
	}
	return toInteger(z, t.height(id), t.unit[t.width-1])
}

// column returns a variable's coefficients in the constraints.
func (t *tableau) column(id int32) []big.Int {
	dims := t.Span()
	column := make([]big.Int, len(t.rows))
	if id < 0 {
		column[slack(0)-id].SetInt64(1)
		return column
	}
	for k, x := range t.point(id)[:dims] {
		column[k].Sub(toInteger(&column[k], x, t.unit[k]), &t.centre[k])
		column[dims+k].Neg(&column[k])
	}
	column[2*dims].SetInt64(1)
	return column
}

func exactDot(sum *big.Int, a, b []big.Int) *big.Int {
	var term big.Int
	sum.SetInt64(0)
	for k := range a {
		sum.Add(sum, term.Mul(&a[k], &b[k]))
	}
	return sum
}

// price sets the duals, times the divisor.
func (t *tableau) price() {
	var cost, term big.Int
	for k := range t.duals {
		t.duals[k].SetInt64(0)
	}
	for i, id := range t.basis {
		t.cost(&cost, id)
		for k := range t.duals {
			t.duals[k].Add(&t.duals[k], term.Mul(&cost, &t.rows[i][1+k]))
		}
	}
}

// plane rounds the duals to a slope, and returns the plane's height over the place.
func (t *tableau) plane(slope []float64) (level float64) {
	dims, costUnit := t.Span(), t.unit[t.width-1]
	if slices.Contains(t.basis, none) {
		costUnit = 0
	}
	var difference big.Int
	for k := range slope {
		slope[k] = quotient(difference.Sub(&t.duals[k], &t.duals[dims+k]), &t.divisor, costUnit-t.unit[k])
	}
	return quotient(&t.duals[2*dims], &t.divisor, costUnit)
}

// entering returns a variable of negative reduced cost. Floating point settles all points but those near the plane.
func (t *tableau) entering(candidates []int32) (int32, bool) {
	dims := t.Span()
	for row := range 2 * dims {
		if t.duals[row].Sign() > 0 {
			return slack(row), true
		}
	}
	slope, lift := make([]float64, dims), 1.0
	level := t.plane(slope)
	if slices.Contains(t.basis, none) {
		lift = 0
	}
	best, lowest := int32(none), 0.0
	var doubtful []int32
	for _, id := range candidates {
		p := t.point(id)
		rest, size := lift*p[dims]-level, math.Abs(lift*p[dims])+math.Abs(level)
		for k, g := range slope {
			term := g * (p[k] - t.place[k])
			rest, size = rest-term, size+math.Abs(term)
		}
		const underflow = 0x1p-1000
		if !(math.Abs(rest) > float64(dims+4)*epsilon*size+underflow) {
			doubtful = append(doubtful, id)
		} else if rest < lowest {
			best, lowest = id, rest
		}
	}
	if best != none {
		return best, true
	}
	var cost, plane, least big.Int
	for _, id := range doubtful {
		cost.Mul(t.cost(&cost, id), &t.divisor)
		if cost.Sub(&cost, exactDot(&plane, t.duals, t.column(id))).Cmp(&least) < 0 {
			best = id
			least.Set(&cost)
		}
	}
	return best, best != none
}

func (t *tableau) pivot(entering int32) {
	column, step := t.column(entering), make([]big.Int, len(t.rows))
	var left, right big.Int
	comesFirst := func(i, j int) bool { // row i over its step is lexicographically less than row j over its
		for k := range t.rows[i] {
			if order := left.Mul(&t.rows[i][k], &step[j]).Cmp(right.Mul(&t.rows[j][k], &step[i])); order != 0 {
				return order < 0
			}
		}
		return false
	}
	leaving := none
	for i, row := range t.rows {
		if exactDot(&step[i], row[1:], column).Sign() > 0 && (leaving == none || comesFirst(i, leaving)) {
			leaving = i
		}
	}
	for i, row := range t.rows {
		for k := 0; i != leaving && k < len(row); k++ {
			left.Sub(left.Mul(&row[k], &step[leaving]), right.Mul(&step[i], &t.rows[leaving][k]))
			row[k].Quo(&left, &t.divisor)
		}
	}
	t.divisor.Set(&step[leaving])
	t.basis[leaving] = entering
}

package backend

import (
	"context"
	"errors"
)

// Transformer holds the kernels of the Legendre–Fenchel transform.
//
// In all of them +Inf marks an absent node: it is skipped on input, and written,
// whatever the sign flags say, wherever a line has nothing to offer.
type Transformer interface {
	// Pass transforms every line of an array.
	Pass(ctx context.Context, p *Pass) error
	// Survey reads every line of an array and reports its extreme slopes.
	Survey(ctx context.Context, src Buffer, lines Lines) (Survey, error)
}

// Lines views a buffer's leading values as a row-major Outer × len(X) × Inner
// array. A line runs along the middle index, whose coordinates X increase strictly.
type Lines struct {
	Outer, Inner int
	X            []float64
}

// Pass describes one sweep over all lines. For a line v, it computes
//
//	r[j] = max_i (Slopes[j]·X[i] − v[i])   if Slopes is not nil,
//	r[j] = (lower convex hull of v)(X[j])  otherwise,
//
// then negates, merges and caps r as the fields say, in that order. The hull is
// +Inf before a line's first finite node and after its last.
type Pass struct {
	Lines
	// Slopes increase strictly and need not be evenly spaced. The caller may
	// change them, and X, between passes.
	Slopes []float64
	// Lambda, if positive, turns the conjugate into the Moreau envelope at the points in Slopes:
	//
	//	r[j] = min_i (v[i] + (Slopes[j] − X[i])²/(2·Lambda)),
	//
	// with the minimiser in Argmax. It walks the hull of Lambda·v + X²/2, but never forms that sum, which would
	// lose digits: the slope of an edge is [Crossing], and r is evaluated at the minimiser.
	Lambda float64
	// Dst is Outer × OutLen × Inner. It may be Src when OutLen equals len(X).
	Src, Dst Buffer
	// Upper reads −v for each finite v of Src, and makes the finite values of Cap a bound from below.
	// With Negate, a hull is then the upper one.
	Upper  bool
	Negate bool
	// Merge keeps the larger of r and what Dst holds. Dst is then not Src.
	Merge bool
	// Cap, if not nil, is laid out as Dst, is not Dst, and bounds the result from above.
	Cap Buffer
	// Argmax, if not nil, is laid out as Dst and receives a maximising i, or -1
	// on a line with no finite node. It needs Slopes.
	Argmax []int32
	// Check makes the pass fail with ErrBadValue if Src holds NaN or −Inf.
	// Without it the caller vouches that there are none.
	Check bool
	// Last says that Dst is downloaded next, so a backend may start to copy it to
	// the host array that it mirrors while it computes.
	Last bool
}

// OutLen is the length of an output line.
func (p *Pass) OutLen() int {
	if p.Slopes != nil {
		return len(p.Slopes)
	}
	return len(p.X)
}

// Crossing returns the point at which the parabolas v + (· − x)²/(2·lambda) of two nodes meet, given
// the slope of v between the nodes. It equals the slope of lambda·v + x²/2 between them.
func Crossing(lambda, slope, xLeft, xRight float64) float64 {
	return float64(lambda*slope) + float64(0.5*(xLeft+xRight))
}

// Survey is what one reading of an array tells.
type Survey struct {
	// Lo is the least first slope and Hi the greatest last slope of the lines' lower
	// hulls (Contento, theorem 4.15). They are +Inf and −Inf if no line has two finite nodes.
	Lo, Hi float64
	// Min and Max bound the finite values; +Inf and −Inf if there are none.
	Min, Max float64
	// Absent reports whether any node is +Inf.
	Absent bool
}

// Join returns the survey of the lines of two surveys together.
func (s Survey) Join(other Survey) Survey {
	return Survey{
		Lo: min(s.Lo, other.Lo), Hi: max(s.Hi, other.Hi),
		Min: min(s.Min, other.Min), Max: max(s.Max, other.Max), Absent: s.Absent || other.Absent,
	}
}

// ErrBadValue is returned by Survey, and by a Pass with Check, on NaN or −Inf.
var ErrBadValue = errors.New("a value is NaN or -Inf")

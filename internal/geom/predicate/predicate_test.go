package predicate

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func rational(v float64) *big.Rat  { return new(big.Rat).SetFloat64(v) }
func minus(a, b float64) *big.Rat  { return new(big.Rat).Sub(rational(a), rational(b)) }
func times(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

func exactCross(ax, ay, bx, by, cx, cy float64) *big.Rat {
	left := times(minus(bx, ax), minus(cy, ay))
	return left.Sub(left, times(minus(by, ay), minus(cx, ax)))
}

func area(a, b, c *Point) *big.Rat { return exactCross(a.X, a.Y, b.X, b.Y, c.X, c.Y) }

// nearlyFlat returns points on a plane, and often on a line, but for rounding, with that
// plane's slope in y. The scales reach from underflow to overflow of the products.
func nearlyFlat(random *rand.Rand) (points [4]Point, slope float64) {
	pick := func(from ...float64) float64 { return from[random.IntN(len(from))] }
	unit, height := pick(1, 1, 1, 0.1, 0x1p-530, 1e160), pick(1, 1, 1, 1e-310, 1e140)
	a, b, tilt := pick(0, 1, 0.1), pick(0, 2, 0.3), pick(0, 0, 1, 1.0/3)
	for k := range points {
		x, y := float64(random.IntN(9)-4)*pick(1, 1, 0.1, 1e-9), float64(random.IntN(9)-4)*pick(1, 0.7)
		if tilt != 0 {
			y = tilt * x
		}
		points[k] = Point{x * unit, y * unit, (a*x + b*y) * height}
	}
	return points, max(-1e308, min(b*height/unit, 1e308))
}

func TestSignsAgainstRationals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 4000 {
		p, slope := nearlyFlat(random)
		a, b, c, d := &p[0], &p[1], &p[2], &p[3]
		check := func(name string, got int, want *big.Rat) {
			if got != want.Sign() {
				t.Fatalf("%s of %v and slope %v is %d, want %d", name, p, slope, got, want.Sign())
			}
		}
		check("Turn", Turn(a, b, c), area(a, b, c))

		var volume, combination big.Rat
		var weights, heights [4]float64
		for k, w := range []*big.Rat{area(d, c, b), area(a, c, d), area(a, d, b), area(a, b, c)} {
			volume.Add(&volume, times(w, rational(p[k].F)))
			weights[k], heights[k] = float64(random.IntN(7)-3), p[k].F
			combination.Add(&combination, times(rational(weights[k]), rational(heights[k])))
		}
		check("Above", Above(a, b, c, d), &volume)
		check("Combination", Combination(weights[:], heights[:]), &combination)

		rise := exactCross(a.X, a.F, b.X, b.F, c.X, c.F)
		check("Steeper", Steeper(a, b, c, slope), rise.Sub(rise, times(rational(slope), area(a, b, c))))
		rise = minus(b.F, a.F)
		check("SegmentSteeper", SegmentSteeper(a.Y, a.F, b.Y, b.F, slope),
			rise.Sub(rise, times(rational(slope), minus(b.Y, a.Y))))
	}
}

func TestWeightsInThinTriangles(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	tested := 0
	for range 8000 {
		p, _ := nearlyFlat(random)
		a, b, c, d := &p[0], &p[1], &p[2], &p[3]
		if Turn(a, b, c) <= 0 || Turn(d, b, c) < 0 || Turn(a, d, c) < 0 || Turn(a, b, d) < 0 {
			continue
		}
		tested++
		got := Weights((*[3]Point)(p[:3]), d.X, d.Y)
		for k, part := range []*big.Rat{area(d, b, c), area(a, d, c), area(a, b, d)} {
			if want, _ := part.Quo(part, area(a, b, c)).Float64(); !(math.Abs(got[k]-want) <= 1e-13*want) {
				t.Fatalf("weight %d in %v is %v, want %v", k, p, got[k], want)
			}
		}
	}
	if tested < 100 {
		t.Errorf("only %d points were inside", tested)
	}
}

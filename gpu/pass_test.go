package gpu

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/conformance"
	"example.org/fenchel/internal/backend/reference"
	"example.org/fenchel/internal/grid"
)

// tinyBlock makes a tile 2,048 nodes, and a segment of a long line 1,024.
const tinyBlock = 17 << 10

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("takes seconds on a software renderer")
	}
}

func TestTransformer(t *testing.T) {
	skipIfShort(t)
	d := testDevice(t, 64)
	conformance.Transformer(t, d)
	d.LowerLimits(tinyBlock, 1)
	t.Run("lowered limits", func(t *testing.T) { conformance.Transformer(t, d) })
}

type profile struct {
	name  string
	value func(x float64, r *rand.Rand) float64
}

// adversaries make the chain, the bridges or the search for a slope as long as they can be.
var adversaries = []profile{
	{"two wells", func(x float64, _ *rand.Rand) float64 { return (2*x*x - 1) * (2*x*x - 1) }},
	{"noise", func(_ float64, r *rand.Rand) float64 { return r.NormFloat64() }},
	{"concave", func(x float64, _ *rand.Rand) float64 { return -x * x }},
	{"one deep node", func(x float64, _ *rand.Rand) float64 { return x*x - 9*math.Floor(x/2+0.5) }},
	{"nearly straight", func(x float64, _ *rand.Rand) float64 { return 1 + x/3 }},
	{"archipelago", func(x float64, _ *rand.Rand) float64 { return x * x / math.Floor(1+min(math.Sin(9*x+1), 0)) }},
	{"two nodes", func(x float64, _ *rand.Rand) float64 { return 1 / math.Floor(math.Abs(x)) }},
	{"empty", func(float64, *rand.Rand) float64 { return math.Inf(1) }},
}

func (p profile) sample(lines backend.Lines) []float64 {
	r, values := rand.New(rand.NewPCG(3, 4)), make([]float64, lines.Outer*len(lines.X)*lines.Inner)
	for at := range values {
		x := lines.X[at/lines.Inner%len(lines.X)]
		values[at] = p.value(x, r) + x*math.Sin(float64(at%lines.Inner+at/lines.Inner/len(lines.X)))
	}
	return values
}

// run does a pass between mirrors, in place if the lengths allow.
func run(t *testing.T, d *device, p backend.Pass, values []float64) []float64 {
	t.Helper()
	result := slices.Clone(values)
	src, err := backend.Import(d, result)
	if err != nil {
		t.Fatal(err)
	}
	defer src.Release()
	p.Src, p.Dst, p.Last = src, src, true
	if p.OutLen() != len(p.X) {
		result = make([]float64, p.Outer*p.OutLen()*p.Inner)
		p.Dst, err = d.Mirror(result)
		if err != nil {
			t.Fatal(err)
		}
		defer p.Dst.Release()
	}
	if err := errors.Join(d.Pass(t.Context(), &p), d.Download(result, p.Dst)); err != nil {
		t.Fatal(err)
	}
	return result
}

func checkPass(t *testing.T, d *device, p backend.Pass, values []float64, tolerance float64) {
	t.Helper()
	got := run(t, d, p, values)
	want := make([]float64, len(got))
	if err := reference.Pass(&backend.Pass{Lines: p.Lines, Slopes: p.Slopes}, want, values, nil); err != nil {
		t.Fatal(err)
	}
	for at := range want {
		if got[at] != want[at] && !(math.Abs(got[at]-want[at]) <= tolerance) {
			t.Fatalf("onto %d slopes: value %d is %v, want %v", len(p.Slopes), at, got[at], want[at])
		}
	}
	for at, i := range p.Argmax {
		attained := math.Inf(1)
		if n, m := len(p.X), len(p.Slopes); i >= 0 {
			attained = p.Slopes[at/p.Inner%m]*p.X[i] - values[(at/p.Inner/m*n+int(i))*p.Inner+at%p.Inner]
		}
		if attained != want[at] && !(math.Abs(attained-want[at]) <= tolerance) {
			t.Fatalf("argmax %d is %d, which attains %v, not %v", at, i, attained, want[at])
		}
	}
}

func checkSurvey(t *testing.T, d *device, lines backend.Lines, values []float64) {
	t.Helper()
	src, err := backend.Import(d, values)
	if err != nil {
		t.Fatal(err)
	}
	defer src.Release()
	got, err := d.Survey(t.Context(), src, lines)
	want, _ := reference.Survey(values, lines)
	near := func(a, b float64) bool { return a == b || math.Abs(a/b-1) <= 1e-13 }
	if err != nil || !near(got.Lo, want.Lo) || !near(got.Hi, want.Hi) ||
		got.Min != want.Min || got.Max != want.Max || got.Absent != want.Absent {
		t.Fatalf("Survey = %+v, %v; want %+v", got, err, want)
	}
}

func TestLargeAndAdversarialLines(t *testing.T) {
	skipIfShort(t)
	d := testDevice(t, 64)
	for _, c := range []struct {
		outer, n, inner int
		blockBytes      int // in decreasing order
		profiles        []profile
	}{
		{1, 1_000_000, 1, 0, adversaries},
		{3, 200_000, 1, 0, adversaries[:2]},
		{1, 200_000, 3, 0, adversaries[:2]},
		{1, 3, 200_000, 0, adversaries[:2]},
		{200_000, 3, 1, 0, adversaries[1:2]},
		{1, 1_000_000, 1, 1 << 20, adversaries[:1]},
		{2, 9000, 2, tinyBlock, adversaries},
		{2, 5, 3000, tinyBlock, adversaries[1:2]}, // not even one row of a tile's array is within reach
	} {
		d.LowerLimits(c.blockBytes, 0)
		lines := backend.Lines{Outer: c.outer, Inner: c.inner, X: grid.Linspace(-1, 1, c.n)}
		for _, p := range c.profiles {
			name := fmt.Sprintf("%dx%dx%d, block %d, %s", c.outer, c.n, c.inner, c.blockBytes, p.name)
			t.Run(name, func(t *testing.T) {
				values := p.sample(lines)
				checkSurvey(t, d, lines, values)
				checkPass(t, d, backend.Pass{Lines: lines}, values, 1e-14)
				conjugate := backend.Pass{Lines: lines, Slopes: grid.Linspace(-6, 6, c.n)}
				if c.blockBytes > 0 {
					conjugate.Argmax = make([]int32, len(values))
				}
				checkPass(t, d, conjugate, values, 1e-14)
				checkPass(t, d, backend.Pass{Lines: lines, Slopes: grid.Linspace(-2, 2, 1+c.n/100)}, values, 1e-14)
			})
		}
	}
}

// crowded has gaps from 1e-12 to 0.1, and many nodes that float32 cannot tell apart.
func crowded(n int) []float64 {
	x := grid.Linspace(-21, 0, n)
	for i := range x {
		x[i] = 2*math.Exp(x[i]) - 1
	}
	return x
}

func TestCrowdedAxes(t *testing.T) {
	for precision, tolerance := range map[int]float64{64: 1e-14, 32: 2e-6} {
		d, x := testDevice(t, precision), crowded(3000)
		steep := profile{"steep", func(x float64, _ *rand.Rand) float64 { return -math.Log(x+1) / 10 }}
		for _, blockBytes := range []int{0, tinyBlock} {
			d.LowerLimits(blockBytes, 0)
			for _, p := range append(slices.Clone(adversaries), steep) {
				t.Run(fmt.Sprintf("%d bits, block %d, %s", precision, blockBytes, p.name), func(t *testing.T) {
					lines := backend.Lines{Outer: 2, Inner: 1, X: x}
					checkPass(t, d, backend.Pass{Lines: lines}, p.sample(lines), tolerance)
					checkPass(t, d, backend.Pass{Lines: lines, Slopes: x}, p.sample(lines), tolerance)
				})
			}
		}
	}
}

// Bridges between nearly collinear nodes, over gaps of very different sizes, are decided by rounding.
func TestNearTiesStayAccurate(t *testing.T) {
	skipIfShort(t)
	d, r := testDevice(t, 64), rand.New(rand.NewPCG(5, 6))
	for range 40 {
		x := make([]float64, 2+r.IntN(700))
		for i := 1; i < len(x); i++ {
			x[i] = x[i-1] + math.Pow(10, -10*r.Float64())/20
		}
		lines := backend.Lines{Outer: 48, Inner: 1, X: x}
		var values []float64
		for range lines.Outer {
			kink, bend := x[r.IntN(len(x))], float64(r.IntN(3)-1)
			noise, absent := math.Pow(10, -10-8*r.Float64()), r.Float64()*float64(r.IntN(2))
			for _, at := range x {
				if v := at/3 + bend*max(at-kink, 0) + noise*r.NormFloat64(); r.Float64() < absent {
					values = append(values, math.Inf(1))
				} else {
					values = append(values, v)
				}
			}
		}
		checkPass(t, d, backend.Pass{Lines: lines}, values, 4e-15)
		checkPass(t, d, backend.Pass{Lines: lines, Slopes: grid.Linspace(1./3-1e-12, 1./3+1e-12, 99)}, values, 4e-15)
	}
}

func TestSingleRefusesWhatOverflowsIt(t *testing.T) {
	p := backend.Pass{Lines: backend.Lines{Outer: 1, Inner: 1, X: []float64{0, 1}}, Slopes: []float64{0, 1e39}}
	if err := testDevice(t, 32).Pass(t.Context(), &p); !errors.Is(err, errTooLargeForSingle) {
		t.Fatal(err)
	}
}

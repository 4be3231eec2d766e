package plot

import (
	"math"
	"strconv"
	"strings"
)

func finite(v float64) bool { return v-v == 0 }

// extent is the range of the coordinates seen so far.
type extent struct {
	log    bool
	lo, hi float64
	tight  bool // a layer fills the panel, so no margin is added
}

func newExtent(log bool) *extent { return &extent{log: log, lo: math.Inf(1), hi: math.Inf(-1)} }

func (e *extent) shows(v float64) bool { return finite(v) && (!e.log || v > 0) }

func (e *extent) add(v float64) {
	if e.shows(v) {
		e.lo, e.hi = min(e.lo, v), max(e.hi, v)
	}
}

func (e *extent) addTight(values []float64) {
	e.tight = true
	for _, v := range values {
		e.add(v)
	}
}

// axis is an Axis with its range settled. On a log axis lo and hi are decimal logarithms.
type axis struct {
	label  string
	log    bool
	lo, hi float64
}

// largest keeps the difference of two ends finite.
const largest = math.MaxFloat64 / 4

func newAxis(spec Axis, e *extent) axis {
	a := axis{label: spec.Label, log: spec.Log}
	lo, hi, margin := e.lo, e.hi, 0.04
	if spec.Min < spec.Max && e.shows(spec.Min) && e.shows(spec.Max) {
		lo, hi, margin = spec.Min, spec.Max, 0
	} else if e.tight {
		margin = 0
	}
	if lo > hi {
		a.hi = 1
		return a
	}
	a.lo, a.hi = min(max(a.warp(lo), -largest), largest), min(max(a.warp(hi), -largest), largest)
	size := max(math.Abs(a.lo), math.Abs(a.hi))
	pad := margin * (a.hi - a.lo)
	if a.hi-a.lo <= max(1e-14*size, 1e-300) || a.log && a.hi-a.lo < 1e-13 {
		pad = size / 20
		if a.log || size < 1e-290 {
			pad = 1
		}
	}
	a.lo, a.hi = a.lo-pad, a.hi+pad
	return a
}

func (a axis) warp(v float64) float64 {
	if a.log {
		return math.Log10(v)
	}
	return v
}

// unit is 0 and 1 at the ends of the axis, and not finite for a value that the axis cannot show.
func (a axis) unit(v float64) float64 { return (a.warp(v) - a.lo) / (a.hi - a.lo) }

type tick struct {
	at    float64 // in [0, 1]
	label string
}

// ticks returns at most about count ticks at round values.
func (a axis) ticks(count int) []tick {
	var ticks []tick
	add := func(at float64, label string) {
		if at > -1e-9 && at < 1+1e-9 {
			ticks = append(ticks, tick{at, label})
		}
	}
	if a.log && math.Floor(a.hi) > math.Ceil(a.lo) {
		step := max(1, roundStep((a.hi-a.lo)/float64(count)))
		for e := math.Ceil(a.lo/step) * step; e <= a.hi+1e-9; e += step {
			add((e-a.lo)/(a.hi-a.lo), "10"+superscript(int(e)))
		}
		return ticks
	}
	lo, hi := a.lo, a.hi
	if a.log {
		lo, hi = math.Pow(10, lo), min(math.Pow(10, hi), largest)
	}
	step := roundStep((hi - lo) / float64(count))
	for k := range count + 2 {
		v := (math.Ceil(lo/step-1e-9) + float64(k)) * step
		add(a.unit(v), tickLabel(v, step, max(math.Abs(lo), math.Abs(hi))))
	}
	return ticks
}

// roundStep is the least of 1, 2 and 5 times a power of ten that is no less than step.
func roundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= step*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

// tickLabel prints v with the digits that tell ticks a step apart, on an axis that reaches size.
func tickLabel(v, step, size float64) string {
	if v == 0 || !finite(v) {
		return "0"
	}
	last := int(math.Floor(math.Log10(step) + 1e-9))
	text := strconv.FormatFloat(v, 'f', max(-last, 0), 64)
	if size < 1e-3 || size >= 1e6 && last > 2 {
		first := int(math.Floor(math.Log10(math.Abs(v)) + 1e-9))
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', max(first-last, 0), 64), "e")
		power, _ := strconv.Atoi(exponent)
		text = mantissa + "·10" + superscript(power)
	}
	return strings.Replace(text, "-", "−", 1)
}

func superscript(n int) string {
	return strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[r-'0']
	}, strconv.Itoa(n))
}

package format

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/grid"
)

// isLattice reports monotone values whose steps are all about one size, with a few doubled or tripled by missing nodes.
func isLattice(values []float64) bool {
	if len(values) < 3 {
		return true
	}
	steps := make([]float64, len(values)-1)
	for i := range steps {
		steps[i] = math.Abs(values[i+1] - values[i])
	}
	probe := slices.Sorted(slices.Values(steps[:min(len(steps), 101)]))
	usual, odd := probe[(len(probe)-1)/2], 0
	for _, step := range steps {
		multiple := math.Round(step / usual)
		if !(math.Abs(step/usual-multiple) <= 0.05) {
			return roundedEven(values)
		}
		if multiple != 1 {
			odd++
		}
	}
	return 4*odd <= len(steps)
}

// roundedEven reports whether an axis is an even one, rounded in print or to float32.
func roundedEven(axis []float64) bool {
	last := len(axis) - 1
	step, worst := math.Abs(axis[last]-axis[0])/float64(last), 0.0
	for i, x := range grid.Linspace(axis[0], axis[last], len(axis)) {
		worst = max(worst, math.Abs(axis[i]-x))
	}
	if worst <= 1e-3*step {
		return true
	}
	if !(worst <= 0.15*step) {
		return false
	}
	// Rounding moves a node by half a unit of the last digit, and the line through the ends by as much again.
	unit := max(lastDigit(axis), 0x1p-23*max(math.Abs(axis[0]), math.Abs(axis[last])))
	return worst < 0.99*unit && unit < 1
}

// lastDigit returns the unit of the last printed digit of the largest coordinate, whether
// the coordinates were printed with fixed decimals or with fixed significant digits.
func lastDigit(axis []float64) float64 {
	finest, largest, significant := math.MaxInt, math.MinInt, 0
	for _, x := range axis {
		if x == 0 {
			continue
		}
		mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
		exponent, _ := strconv.Atoi(power)
		digits := max(len(mantissa)-1, 1)
		finest, largest, significant = min(finest, exponent-digits+1), max(largest, exponent), max(significant, digits)
	}
	return math.Pow10(max(finest, largest-significant+1))
}

// evenOutAxes restores the even spacing that rounding took from coordinates.
func (d *Dataset) evenOutAxes() {
	var names []string
	for a, axis := range d.Axes {
		if !grid.Even(axis) && roundedEven(axis) {
			grid.FillLinspace(axis, axis[0], axis[len(axis)-1])
			names = append(names, d.Names[a])
		}
	}
	if names != nil {
		d.layout += "; rounded coordinates of " + strings.Join(names, " and ") + " made evenly spaced"
	}
}

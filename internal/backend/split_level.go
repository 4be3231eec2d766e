package backend

// ClipLevel finds the level at which the proximal operator of an LInf distance clips
// w|d|, where d = v − Target: the root of Σ (w|d| − level)₊ / w² = 1/ρ, or 0 if there is none.
// above returns Σ |d|/w and Σ 1/w² over the rows with w|d| > level.
func ClipLevel(guess, penalty float64, above func(level float64) (excess, slope float64)) float64 {
	newton := func(level float64) float64 {
		excess, slope := above(level)
		return max((excess-1/penalty)/slope, 0)
	}
	// The sum is convex in the level, so the steps rise to the root from the second on.
	level := newton(guess)
	for next := newton(level); next > level; next = newton(level) {
		level = next
	}
	return level
}

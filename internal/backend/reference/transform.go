// Package reference states each kernel in plain serial Go on slices. The
// backends are tested against it, and it is tested against brute force.
//
// Passes and surveys are in transform.go, and device.go makes a backend of them. A solver step
// (split.go) calls the proximal operators (prox.go), of which two are least-squares fits
// (hinge.go, periodic.go, least_squares.go). The pair scan is in pairs.go.
package reference

import (
	"math"
	"slices"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// Pass is backend.Transformer.Pass on slices; it ignores the buffers in p.
// ceiling stands for p.Cap and may be nil.
func Pass(p *backend.Pass, dst, src, ceiling []float64) error {
	n, m := len(p.X), p.OutLen()
	if p.Check && hasBadValue(src[:p.Outer*n*p.Inner]) {
		return backend.ErrBadValue
	}
	line, result, argmax := make([]float64, n), make([]float64, m), make([]int32, m)
	var hull []int
	for l := range p.Outer * p.Inner {
		outer, inner := l/p.Inner, l%p.Inner
		for i := range line {
			line[i] = src[(outer*n+i)*p.Inner+inner]
		}
		if p.Upper {
			grid.NegateFinite(line)
		}
		hull = lowerHull(hull[:0], p.X, line)
		switch {
		case p.Slopes == nil:
			interpolate(result, hull, p.X, line)
		case p.Lambda > 0:
			moreau(result, argmax, p.X, line, p.Slopes, p.Lambda)
		default:
			conjugate(result, argmax, hull, p.X, line, p.Slopes)
		}
		for j, r := range result {
			at := (outer*m+j)*p.Inner + inner
			if p.Negate && !math.IsInf(r, 1) {
				r = -r
			}
			if p.Merge {
				r = max(r, dst[at])
			}
			if ceiling != nil && !p.Upper {
				r = min(r, ceiling[at])
			} else if ceiling != nil && !math.IsInf(ceiling[at], 1) {
				r = max(r, ceiling[at])
			}
			dst[at] = r
			if p.Argmax != nil {
				p.Argmax[at] = argmax[j]
			}
		}
	}
	return nil
}

// Survey is backend.Transformer.Survey on a slice.
func Survey(src []float64, lines backend.Lines) (backend.Survey, error) {
	inf, n := math.Inf(1), len(lines.X)
	s := backend.Survey{Lo: inf, Hi: -inf, Min: inf, Max: -inf}
	if hasBadValue(src[:lines.Outer*n*lines.Inner]) {
		return s, backend.ErrBadValue
	}
	line := make([]float64, n)
	var hull []int
	for l := range lines.Outer * lines.Inner {
		for i := range line {
			line[i] = src[(l/lines.Inner*n+i)*lines.Inner+l%lines.Inner]
			if line[i] == inf {
				s.Absent = true
			} else {
				s.Min, s.Max = min(s.Min, line[i]), max(s.Max, line[i])
			}
		}
		hull = lowerHull(hull[:0], lines.X, line)
		if len(hull) > 1 {
			s.Lo = min(s.Lo, slope(lines.X, line, hull[0], hull[1]))
			s.Hi = max(s.Hi, slope(lines.X, line, hull[len(hull)-2], hull[len(hull)-1]))
		}
	}
	return s, nil
}

func hasBadValue(values []float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, -1) {
			return true
		}
	}
	return false
}

func slope(x, v []float64, a, b int) float64 { return (v[b] - v[a]) / (x[b] - x[a]) }

// lowerHull appends the vertices of the finite nodes' lower hull: the monotone chain.
func lowerHull(hull []int, x, v []float64) []int {
	for i := range v {
		if math.IsInf(v[i], 1) {
			continue
		}
		for top := len(hull) - 1; top > 0 && slope(x, v, hull[top-1], hull[top]) >= slope(x, v, hull[top], i); top-- {
			hull = hull[:top]
		}
		hull = append(hull, i)
	}
	return hull
}

func interpolate(result []float64, hull []int, x, v []float64) {
	for j := range result {
		result[j] = math.Inf(1)
	}
	for k, a := range hull {
		result[a] = v[a]
		if k+1 < len(hull) {
			for j := a + 1; j < hull[k+1]; j++ {
				result[j] = v[a] + float64(slope(x, v, a, hull[k+1])*(x[j]-x[a]))
			}
		}
	}
}

// conjugate walks the hull's edges and the slopes together, since both increase.
func conjugate(result []float64, argmax []int32, hull []int, x, v, slopes []float64) {
	k := 0
	for j, s := range slopes {
		if len(hull) == 0 {
			result[j], argmax[j] = math.Inf(1), -1
			continue
		}
		for k+1 < len(hull) && slope(x, v, hull[k], hull[k+1]) < s {
			k++
		}
		result[j], argmax[j] = float64(s*x[hull[k]])-v[hull[k]], int32(hull[k])
	}
}

// moreau tries, for each point, every node that is near enough to beat the best so far. It takes no hull.
func moreau(result []float64, argmin []int32, x, v, points []float64, lambda float64) {
	least := slices.Min(v)
	for j, point := range points {
		result[j], argmin[j] = math.Inf(1), -1
		nearest, _ := slices.BinarySearch(x, point)
		for _, walk := range [][2]int{{nearest, 1}, {nearest - 1, -1}} {
			for i := walk[0]; i >= 0 && i < len(x); i += walk[1] {
				cost := (point - x[i]) * (point - x[i]) / (2 * lambda)
				if least+cost >= result[j] {
					break
				}
				if v[i]+cost < result[j] {
					result[j], argmin[j] = v[i]+cost, int32(i)
				}
			}
		}
	}
}

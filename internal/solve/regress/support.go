package regress

import (
	"context"
	"math"
	"slices"
	"sync"

	"example.org/fenchel/internal/sys/parallel"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// valueRounding is the relative error of a value that is put down to rounding.
const valueRounding = 0x1p-46

// Fits looks, at each place with a finite floor, for a plane through that floor which keeps the trends and passes
// under all ceilings. The greatest of such planes is a convex function between the floors and the
// ceilings, and without them there is none. It returns the first place that has no plane, or −1.
func (c *Cloud) Fits(ctx context.Context, floors, ceilings []float64) (blocked int, err error) {
	var lock sync.Mutex
	blocked = c.n
	searches := c.newSearches(ceilings)
	parallel.For(c.threads, c.n, nodesPerTask/4, func(worker, lo, hi int) {
		lock.Lock()
		needless := lo > blocked || ctx.Err() != nil
		lock.Unlock()
		for i := lo; i < hi && !needless; i++ {
			slope := searches[worker].last // a neighbour's plane is a good guess
			if !math.IsInf(floors[i], -1) && !searches[worker].support(c.place(i), floors[i], slope) {
				lock.Lock()
				blocked, needless = min(blocked, i), true
				lock.Unlock()
			}
		}
		clear(searches[worker].last) // so that the threads' shares of the work do not matter
	})
	if blocked == c.n {
		blocked = -1
	}
	return blocked, ctx.Err()
}

// Slopes returns a subgradient at each place of values that are convex, side by side. Of those that support the
// values, it is the nearest to the slope that the neighbours suggest, so it is no steeper on the hull than it must be.
// Where rounding leaves no subgradient, it is that of fallback, which may be nil.
func (c *Cloud) Slopes(ctx context.Context, values, fallback []float64) ([]float64, error) {
	const slopeNeighbours = 6 // for each dimension
	slopes, overall := make([]float64, c.n*c.dims), c.whiteSlope(values)
	searches := c.newSearches(values)
	c.eachNeighbourhood(slopeNeighbours*c.dims, func(worker, i int, nearest []neighbour) {
		if ctx.Err() != nil {
			return
		}
		slope := slopes[i*c.dims:][:c.dims]
		slopeOf(slope, c.whitening, c.localSlope(i, nearest, values, overall))
		found := searches[worker].support(c.place(i), values[i], slope)
		for a := range slope {
			slope[a] /= c.unit[a]
			if float64(c.trend[a])*slope[a] < 0 { // by rounding
				slope[a] = 0
			}
		}
		if !found && fallback != nil {
			copy(slope, fallback[i*c.dims:])
		}
	})
	return slopes, ctx.Err()
}

// localSlope fits a whitened slope to a place's neighbours by least squares. Their weights fade to zero at the
// farthest, so ties in distance do not matter. What they leave open is taken from the overall slope.
func (c *Cloud) localSlope(i int, nearest []neighbour, values, overall []float64) []float64 {
	const ridge = 1e-10
	if len(nearest) == 0 {
		return overall
	}
	reach := nearest[len(nearest)-1].distance
	if len(nearest) == c.n-1 {
		reach *= 2
	}
	normal, side := mat.NewSymDense(c.dims, nil), make([]float64, c.dims)
	offset := make([]float64, c.dims)
	for _, other := range nearest {
		floats.SubTo(offset, c.whitePlace(int(other.index)), c.whitePlace(i))
		weight := (1 - other.distance/reach) * (1 - other.distance/reach)
		addScaled(side, weight*(values[other.index]-values[i]-dot(offset, overall)), offset)
		for a, x := range offset {
			addScaled(normal.RawSymmetric().Data[a*c.dims:][:c.dims], weight*x, offset)
		}
	}
	for a := range c.dims {
		normal.SetSym(a, a, normal.At(a, a)+ridge*reach)
	}
	var factor mat.Cholesky
	slope := mat.NewVecDense(c.dims, side)
	if !factor.Factorize(normal) || factor.SolveVecTo(slope, slope) != nil || floats.HasNaN(side) {
		return overall
	}
	floats.Add(side, overall)
	return side
}

// Outside says which points lie outside the cloud's convex hull: those for which
// an affine function is 1 at the point, at most 0 on the cloud, and not absurdly steep.
func (c *Cloud) Outside(ctx context.Context, points [][]float64) ([]bool, error) {
	const steepest = 1e9 // on coordinates whose range is about 1
	free := *c
	free.trend = make([]int, c.dims)
	outside, searches := make([]bool, len(points[0])), free.newSearches(make([]float64, c.n))
	parallel.For(c.threads, len(outside), nodesPerTask/4, func(worker, lo, hi int) {
		x, slope := make([]float64, c.dims), make([]float64, c.dims)
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			for a, unit := range c.unit {
				x[a], slope[a] = points[a][i]/unit, 0
			}
			outside[i] = c.isOffSpan(x) || searches[worker].support(x, 1, slope) && floats.Norm(slope, 2) < steepest
		}
	})
	return outside, ctx.Err()
}

// isOffSpan reports whether a point lies beside a flat cloud.
func (c *Cloud) isOffSpan(x []float64) bool {
	const reach = 100 * flatness
	offset := floats.SubTo(make([]float64, c.dims), x, c.place(0))
	for a, row := range c.whitening {
		if c.flat[a] && math.Abs(dot(row, offset)) > reach {
			return true
		}
	}
	return false
}

// planeSearch finds the slope nearest to a given one whose plane passes under all of a tree's heights. This
// is Goldfarb and Idnani's dual method: it takes in the most violated point, and lets go of those that no longer bind.
type planeSearch struct {
	cloud   *Cloud
	tree    *tree
	heights []float64
	slack   float64
	last    []float64
	// metric is a lower triangular W. The distance of two slopes is that of W⁻ᵀ times them.
	metric [][]float64
	active []constraint
	// basis is orthonormal, and spans the active normals. Normal k is Σ shares[k][l]·basis[l].
	basis, shares [MaxDims + 1][MaxDims]float64
}

// constraint is slope·offset ≤ limit. normal is metric·offset.
type constraint struct {
	offset, normal [MaxDims]float64
	multiplier     float64
}

// newSearches returns one for each thread.
func (c *Cloud) newSearches(heights []float64) []planeSearch {
	tree := newTree(c.places, c.dims)
	tree.lift(heights)
	var sizes []float64
	for _, height := range heights {
		if !math.IsInf(height, 0) {
			sizes = append(sizes, math.Abs(height))
		}
	}
	slack := 0.0
	if len(sizes) > 0 { // a value near zero may be what is left of larger terms
		slices.Sort(sizes)
		slack = valueRounding * sizes[len(sizes)/2]
	}
	searches := make([]planeSearch, c.threads)
	for k := range searches {
		searches[k] = planeSearch{cloud: c, tree: tree, heights: heights, slack: slack, last: make([]float64, c.dims)}
	}
	return searches
}

// support moves slope until the plane through (x, height) is under all points, and reports whether it can be.
func (p *planeSearch) support(x []float64, height float64, slope []float64) bool {
	const tries = 3
	var first [MaxDims]float64
	copy(first[:], slope)
	p.metric = p.cloud.whitening
	for range tries {
		if p.search(x, height, slope) {
			return true
		}
		// On steeply graded axes, offsets can look parallel only because one axis is so much finer here.
		copy(slope, first[:])
		p.metric = make([][]float64, len(x))
		for a := range x {
			length := 0.0
			for _, c := range p.active {
				length = max(length, math.Abs(c.offset[a]))
			}
			p.metric[a] = make([]float64, a+1)
			p.metric[a][a] = 1 / powerOfTwo(length)
		}
	}
	return false
}

func (p *planeSearch) search(x []float64, height float64, slope []float64) bool {
	const stepsPerDim = 50 // far more than it takes, unless rounding makes it cycle
	p.active = p.active[:0]
	for range stepsPerDim * len(x) {
		next, depth := p.mostViolated(x, height, slope)
		if depth == 0 {
			return true
		}
		if !p.takeIn(next, depth, slope) {
			return false
		}
	}
	return false
}

// mostViolated returns a constraint and how much slope·offset must fall, or 0. Trends come before points.
func (p *planeSearch) mostViolated(x []float64, height float64, slope []float64) (worst constraint, fall float64) {
	c := p.cloud
	for a, trend := range c.trend {
		isThis := func(active constraint) bool { return active.offset == worst.offset }
		worst.offset = [MaxDims]float64{}
		worst.offset[a] = -float64(trend)
		if fall := worst.offset[a] * slope[a]; fall > 0 && !slices.ContainsFunc(p.active, isThis) {
			return worst, fall
		}
	}
	found, steepest := -1, 0.0
	p.tree.under(x, height-p.slack, slope, func(j int32, depth float64) {
		size, length := math.Abs(height)+math.Abs(p.heights[j]), 0.0
		for a, y := range c.place(int(j)) {
			size, length = size+math.Abs(slope[a]*(y-x[a])), length+(y-x[a])*(y-x[a])
		}
		if depth > valueRounding*size && depth/math.Sqrt(length) > steepest {
			// Half of the allowance for rounding is used, so that the point does not come back.
			found, steepest, fall = int(j), depth/math.Sqrt(length), depth+(p.slack-valueRounding*size)/2
		}
	})
	if found >= 0 {
		c.offset(worst.offset[:c.dims], x, c.place(found))
	}
	return worst, fall
}

// takeIn lowers slope·offset by fall, along the active constraints. It reports whether it can.
func (p *planeSearch) takeIn(next constraint, fall float64, slope []float64) bool {
	d := len(slope)
	for a, row := range p.metric {
		next.normal[a] = dot(row, next.offset[:])
	}
	p.active = append(p.active, next)
	for {
		last := len(p.active) - 1
		room := p.orthogonalise() // of the new normal, beside the others
		// The new normal is Σ parts[k]·(normal k) + room·basis[last].
		parts := p.shares[last]
		step, leaving := math.Inf(1), -1
		if room > 0 {
			step = fall / (room * room)
		}
		for k := last - 1; k >= 0; k-- {
			parts[k] /= p.shares[k][k]
			addScaled(parts[:k], -parts[k], p.shares[k][:])
			if parts[k] > 0 && p.active[k].multiplier < step*parts[k] {
				step, leaving = p.active[k].multiplier/parts[k], k
			}
		}
		if !(step <= math.MaxFloat64) {
			return false
		}
		for a, row := range p.metric[:d] {
			addScaled(slope[:len(row)], -step*room*p.basis[last][a], row)
		}
		for k := range last {
			p.active[k].multiplier = max(p.active[k].multiplier-step*parts[k], 0)
		}
		p.active[last].multiplier += step
		fall -= step * room * room
		if leaving < 0 {
			return true
		}
		p.active = slices.Delete(p.active, leaving, leaving+1)
	}
}

// orthogonalise sets basis and shares by Gram–Schmidt done twice. It returns the length
// of the last normal's own part, which is 0 if it depends on the others.
func (p *planeSearch) orthogonalise() (room float64) {
	d := p.cloud.dims
	for k := range p.active {
		p.basis[k], p.shares[k] = p.active[k].normal, [MaxDims]float64{}
		own := p.basis[k][:d]
		before := math.Sqrt(dot(own, own))
		for range 2 {
			for l := range k {
				share := dot(own, p.basis[l][:])
				addScaled(own, -share, p.basis[l][:])
				p.shares[k][l] += share
			}
		}
		room = math.Sqrt(dot(own, own))
		if k == d || k == len(p.active)-1 && room <= flatness*before {
			return 0
		}
		p.shares[k][k] = room
		for a := range own {
			own[a] /= room
		}
	}
	return room
}

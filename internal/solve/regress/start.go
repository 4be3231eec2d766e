package regress

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// neighboursPerDim sets the number of a node's first partners.
	neighboursPerDim = 4
	// leastSlack is the least that a row starts with, as a share of reach. With less, the first steps are short.
	leastSlack = 2e-3
	// longestTrend limits a trend's offset in whitened coordinates, as a multiple of the distance to a neighbour.
	longestTrend = 4
)

// start begins at the data's best affine function plus a bowl, which has room in every row of
// convexity. All rows get the same slack·multiplier, and those products sum to the objective.
func (s *solver) start() {
	c := s.cloud
	s.z = make([]float64, s.unknowns)
	slope := s.startAffine()
	s.radius, s.relaxation = s.reach, make([]float64, c.n)
	farthest := float64(c.dims) // a typical squared radius, but more if some places are far out
	for i := range c.n {
		farthest = max(farthest, dot(c.whitePlace(i), c.whitePlace(i))/3)
	}
	depth := s.reach / farthest
	for i := range c.n {
		white := c.whitePlace(i)
		s.z[i] += depth * (dot(white, white) - float64(c.dims))
		if s.pairs.nodes > 0 {
			own := s.z[s.slopesAt+i*c.dims:][:c.dims]
			slopeOf(own, c.whitening, white)
			floats.Scale(2*depth, own)
			floats.Add(own, slope)
		}
	}
	if s.pairs.nodes > 0 {
		s.seedPairs()
		s.planeRadius = slices.Repeat([]float64{s.reach}, c.n)
		s.pairs.damping, s.unbalanced = make([]float64, c.n), make([]bool, c.n)
	}
	rows := s.pairsAt() + len(s.pairs.partner)
	values := s.samples.matrix.Apply(s.z)
	objective := max(s.loss.Objective(values), Accumulate(s.loss.Norm, 0, 1, s.reach))
	mu := objective / float64(max(rows, 1))
	s.samples.eachMisfit(func(_ int, row *sampleRow) {
		s.z[row.bound] = math.Abs(values[row.sample]-row.limit) + mu/s.loss.Weight[row.sample]
		if row.bound == s.samples.level {
			s.z[row.bound] = 2 * objective
		}
	})
	s.slack, s.multiplier = make([]float64, rows), make([]float64, rows)
	s.evaluate(s.slack, s.z)
	for l, value := range s.slack {
		switch {
		case l >= len(s.samples.rows):
			s.slack[l] = max(math.Abs(value), leastSlack*s.reach)
		case s.samples.rows[l].share == 0:
			s.slack[l] = max(math.Abs(value), s.reach)
		}
		s.multiplier[l] = mu / s.slack[l]
	}
}

// startAffine sets the nodes to an affine function near the data that keeps the trends, and returns its slope.
// It also sets reach.
func (s *solver) startAffine() (slope []float64) {
	c, loss, sample := s.cloud, &s.loss, s.samples.matrix
	observed, mass, means := make([]float64, len(loss.Target)), make([]float64, c.n), make([]float64, c.n)
	for i, w := range loss.Weight {
		if w > 0 {
			observed[i] = 1
		}
	}
	sample.AddMulTransposed(mass, observed)
	sample.AddMulTransposed(means, floats.MulTo(observed, observed, loss.Target))
	for i := range means {
		means[i] /= cmp.Or(mass[i], 1)
	}
	slope = make([]float64, c.dims)
	slopeOf(slope, c.whitening, c.whiteSlope(means))
	clipped := false
	for a, trend := range c.trend {
		if float64(trend)*slope[a] < 0 {
			slope[a], clipped = 0, true
		}
	}
	u, offset := s.z[:c.n], make([]float64, c.dims)
	for i := range u {
		c.difference(offset, 0, i)
		u[i] = dot(slope, offset)
	}
	// Nearly collinear inputs have steep slopes that cancel, until one is clipped.
	if variance := stat.Variance(u, nil); clipped && variance > 0 {
		share := min(max(stat.Covariance(u, means, nil)/variance, 0), 1)
		floats.Scale(share, slope)
		floats.Scale(share, u)
	}
	floats.AddConst(stat.Mean(means, nil)-stat.Mean(u, nil), u)

	const leastReach = 1e-9 // the data's range is about 1
	s.reach = leastReach
	for i, value := range sample.Apply(u) {
		s.reach = max(s.reach, loss.Lower[i]-value, value-loss.Upper[i])
		if loss.Weight[i] > 0 {
			s.reach = max(s.reach, math.Abs(value-loss.Target[i]))
		}
	}
	return slope
}

// seedPairs gives each node its trends and its nearest neighbours.
func (s *solver) seedPairs() {
	c, p := s.cloud, &s.pairs
	partners := make([][]neighbour, c.n)
	c.eachNeighbourhood(neighboursPerDim*c.dims, func(_, i int, nearest []neighbour) {
		partners[i] = slices.Clone(nearest)
	})
	for i, nearest := range partners {
		offsets := make([]float64, len(nearest)*c.dims)
		for k, partner := range nearest {
			c.difference(offsets[k*c.dims:][:c.dims], i, int(partner.index))
		}
		p.trends = 0
		for a, trend := range c.trend {
			if trend == 0 {
				continue
			}
			length := 0.0 // like that of the other offsets, so that the row is damped like them
			for k := range nearest {
				length = max(length, math.Abs(offsets[k*c.dims+a]))
			}
			// Across nearly collinear inputs, a short step along an axis goes far.
			if white := c.whiteLength(a); white > 0 {
				radius := math.Sqrt(c.squaredDistance(i, int(nearest[len(nearest)-1].index)))
				length = min(length, longestTrend*radius/white)
			}
			offset := make([]float64, c.dims)
			offset[a] = -float64(trend) * cmp.Or(length, 1)
			p.partner, p.offset = append(p.partner, int32(i)), append(p.offset, offset...)
			p.trends++
		}
		for _, partner := range nearest {
			p.partner = append(p.partner, partner.index)
		}
		p.offset, p.start = append(p.offset, offsets...), append(p.start, int32(len(p.partner)))
	}
	s.tree = newTree(c.places, c.dims)
}

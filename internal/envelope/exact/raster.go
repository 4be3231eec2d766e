package exact

import (
	"context"

	"example.org/fenchel/internal/geom/predicate"
	"example.org/fenchel/internal/sys/parallel"
)

// bandRows is the number of rows of large triangles that a worker draws at a time.
const bandRows = 16

// drawLarge draws triangles band by band, so that neighbours share cache lines.
func (s *surface) drawLarge(ctx context.Context, team *parallel.Team, large []triangle) {
	bands := make([][]int32, (s.x.Len()+bandRows-1)/bandRows)
	for k := range large {
		for band := int(large[k][0].i) / bandRows; band*bandRows < large[k].lastRow(); band++ {
			bands[band] = append(bands[band], int32(k))
		}
	}
	team.Run(len(bands), 1, parallel.Func(func(_, band, _ int) {
		if ctx.Err() != nil {
			return
		}
		for _, k := range bands[band] {
			t := &large[k]
			s.drawRows(t, max(int(t[0].i), band*bandRows), min(t.lastRow(), (band+1)*bandRows))
		}
	}))
}

// drawRows evaluates t at the nodes that it owns in rows lo ≤ i < hi.
func (s *surface) drawRows(t *triangle, lo, hi int) {
	plane := newPlane(t[0].F, t[1].F, t[2].F)
	s.scanRows(t, lo, hi, func(i, start, end int) {
		first := s.evaluate(t, &plane, i, start)
		s.lower(i, start, first)
		if end > start+1 {
			last := s.evaluate(t, &plane, i, end-1)
			s.drawRun(i, start, end-1, first, last)
			s.lower(i, end-1, last)
		}
	})
}

func (s *surface) evaluate(t *triangle, p *plane, i, j int) height {
	if s.lattice {
		q := vertex{i: int32(i), j: int32(j)}
		w0, w1, w2 := latticeArea(&q, &t[1], &t[2]), latticeArea(&q, &t[2], &t[0]), latticeArea(&q, &t[0], &t[1])
		return p.at(float64(w0), float64(w1), float64(w2))
	}
	w := predicate.Weights(t.points(), s.x.At[i], s.y.At[j])
	return p.at(w[0], w[1], w[2])
}

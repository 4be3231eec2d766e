package gpu

import (
	"context"
	"fmt"
	"unsafe"

	"example.org/fenchel/internal/backend"
)

const (
	pairTile = 64
	// tilesPerDispatch bounds the tiles that an invocation compares, at a step for each point.
	tilesPerDispatch = 64
)

// The scan certifies violations far below the rounding of float32, so it is always in doubles.
var (
	pairBound = newKernel("pairs_bound.comp", alwaysDouble, 2*pairTile, fmt.Sprint("TILE ", pairTile))
	pairScan  = newKernel("pairs_scan.comp", alwaysDouble, 0, fmt.Sprint("TILE ", pairTile))
)

func flatten[T any](quads [][4]T) []T { return unsafe.Slice(&quads[0][0], 4*len(quads)) }

func (d *device) ScanPairs(ctx context.Context, s *backend.PairScan) error {
	n := len(s.Points)
	if n == 0 {
		return ctx.Err()
	}
	return d.doUntil(ctx, func() error {
		tiles := groupsFor(n, pairTile)
		points, slopes, values := d.alloc(float64s, 4*n), d.alloc(float64s, 4*n), d.alloc(float64s, n)
		boxes := d.alloc(float64s, 16*tiles)
		worst, scores, picks := d.alloc(float64s, n), d.alloc(float64s, 4*n), d.alloc(int32s, 4*n)
		for _, b := range []*buffer{points, slopes, values, boxes, worst, scores, picks} {
			defer b.Release()
		}
		d.write(points, flatten(s.Points))
		d.write(slopes, flatten(s.Slopes))
		d.write(values, s.Values)
		d.fill(worst, 0)
		d.fill(scores, 0)
		d.fill(picks, ^uint32(0))
		d.dispatch(pairBound, groupsFor(tiles, 64), uniforms{"count": n}, points, slopes, values, boxes)
		span := min(max(d.turnsEach(n, pairTile), 1), tilesPerDispatch)
		for first := 0; first < tiles && d.err == nil; first += span {
			if err := ctx.Err(); err != nil {
				return err
			}
			settings := uniforms{
				"count": n, "firstTile": first, "endTile": min(first+span, tiles), "threshold": s.Floor,
			}
			d.launch(pairScan, span*pairTile, groupsFor(n, 64), settings,
				points, slopes, values, boxes, worst, scores, picks)
		}
		d.read(s.Worst, worst)
		d.readInts(flatten(s.Picks), picks)
		d.checkSpot(func() error { return checkPoint(s, d.random.IntN(n)) })
		return nil
	})
}

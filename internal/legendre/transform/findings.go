package transform

import (
	"context"
	"math"

	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/grid"
)

// Findings is what a double transform has seen in its input that limits its result.
type Findings struct {
	// Absent reports whether any node is +Inf.
	Absent bool
	// StandIn is a value, such as 1e30 for "outside", whose rounding swamps all ordinary ones, or else 0.
	// Rest is then the size of the largest ordinary value.
	StandIn, Rest float64
}

const (
	// Values above standInShare of the largest are stand-ins too, and the others are ordinary.
	standInShare = 0x1p-4
	// A stand-in exceeds the ordinary values by these factors, in double and in single precision.
	standInFactor, singleStandInFactor = 0x1p29, 0x1p13
	// findingsBlock values are read at a time.
	findingsBlock = 1 << 11
)

// notify calls o.Notice, if that is set, given the range of f's values.
func (o EnvelopeOptions) notify(ctx context.Context, device Device, f Function, s backend.Survey) (err error) {
	if o.Notice == nil {
		return nil
	}
	factor, largest := standInFactor, s.Max
	if device.Info().Single {
		factor = singleStandInFactor
	}
	if -s.Min > s.Max {
		largest = s.Min
	}
	seen, limit := Findings{Absent: s.Absent}, math.Abs(largest)/factor
	if s.Min <= limit && s.Max >= -limit {
		seen.Rest, err = f.largestBelow(ctx, standInShare*math.Abs(largest), limit)
		// Beside zeros alone, as in an indicator function, a value must be huge in itself.
		if seen.Rest > 0 && seen.Rest <= limit || seen.Rest == 0 && limit >= 1 {
			seen.StandIn = largest
		}
	}
	o.Notice(seen)
	return err
}

// largestBelow returns the largest |value| that is under the ceiling, or −1. It stops at any that exceeds enough.
// On ordinary data that is soon, because the first blocks that it reads are spread over the grid.
func (f Function) largestBelow(ctx context.Context, ceiling, enough float64) (float64, error) {
	const spread = 64
	nodes := grid.Size(grid.Shape(f.Axes))
	stride := (nodes/(spread*findingsBlock) + 1) * findingsBlock
	block, largest := make([]float64, min(nodes, findingsBlock)), -1.0
	for first := 0; first < stride && ctx.Err() == nil; first += findingsBlock {
		for at := first; at < nodes; at += stride {
			values := block[:min(len(block), nodes-at)]
			if err := f.Read(values, at); err != nil {
				return 0, err
			}
			for _, v := range values {
				if size := math.Abs(v); size > largest && size < ceiling {
					largest = size
				}
			}
			if largest > enough {
				return largest, nil
			}
		}
	}
	return largest, ctx.Err()
}

package along

import (
	"context"
	"math"
	"sync/atomic"

	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/parallel"
)

// EnvelopeOptions has the meaning of the same fields of fenchel.EnvelopeAlongOptions.
type EnvelopeOptions struct {
	Upper, Tangents bool
	Skip            []bool
	Threshold       float64
}

// Outputs are laid out as the block. All but Envelope may be nil, and either Gap or Ratio may be Envelope itself.
type Outputs struct {
	Envelope, Gap, Ratio []float64
	Contact              []bool
}

// Findings is what an envelope tells besides its arrays.
type Findings struct {
	Census
	Tangents []Tangent
	// NotPositive counts the ratios, at nodes out of contact, whose envelope is 0 or less.
	NotPositive int
}

// Envelope takes the hull of each line of a block, whose axis may run either way.
func Envelope(ctx context.Context, device transform.Device, b Block, out Outputs, o EnvelopeOptions) (Findings, error) {
	lines := b.Lines
	lines.X = increasing(b.X)
	census, err := b.screen(o.Skip, transform.LargestValue(lines.X))
	if err != nil {
		return Findings{}, err
	}
	slack, err := transform.Batch{Lines: lines, Values: b.Values}.Hulls(ctx, device, o.Upper, out.Envelope)
	if err != nil {
		return Findings{}, err
	}
	found := Findings{Census: census}
	if o.Tangents || out.Contact != nil {
		found.Tangents = findTangents(&b, out, o, slack)
	}
	if out.Gap != nil {
		parallel.For(b.Threads, len(b.Values), chunkNodes, func(_, lo, hi int) {
			subtract(out.Gap[lo:hi], b.Values[lo:hi], out.Envelope[lo:hi])
		})
	}
	if out.Ratio != nil {
		var notPositive atomic.Int64
		parallel.For(b.Threads, len(b.Values), chunkNodes, func(_, lo, hi int) {
			notPositive.Add(divide(out.Ratio[lo:hi], b.Values[lo:hi], out.Envelope[lo:hi]))
		})
		found.NotPositive = int(notPositive.Load())
	}
	return found, ctx.Err()
}

// subtract sets gap to |f − envelope|, and to +Inf where f is.
func subtract(gap, f, envelope []float64) {
	gap, envelope = gap[:len(f)], envelope[:len(f)]
	for i, v := range f {
		if v <= math.MaxFloat64 {
			v = math.Abs(v - envelope[i])
		}
		gap[i] = v
	}
}

// divide sets ratio to f / envelope: 1 wherever the two are equal, and +Inf where f is or the quotient is infinite.
// It counts the other nodes whose envelope is not positive.
func divide(ratio, f, envelope []float64) (notPositive int64) {
	ratio, envelope = ratio[:len(f)], envelope[:len(f)]
	for i, v := range f {
		switch e := envelope[i]; {
		case v > math.MaxFloat64:
		case e > 0 && v >= 0:
			v /= e
		case v == e:
			v = 1
		default:
			if e <= 0 {
				notPositive++
			}
			v /= e
			if math.IsInf(v, -1) {
				v = -v
			}
		}
		ratio[i] = v
	}
	return notPositive
}

package npy

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

func TestLongDoubleLayoutGoesByItsBits(t *testing.T) {
	const one, garbage = 1 << 63, 0x4001_7fff_1234_0000
	for name, c := range map[string]struct {
		words []uint64 // the low and the high half of each element
		want  []float64
	}{
		"x87 past float64": {[]uint64{one | one>>1, 0x3fff, one, 0x3fff - 9000, one, 0xbfff + 9000},
			[]float64{1.5, 0, math.Inf(-1)}},
		"x87 all tiny":     {[]uint64{one, 0x3fff - 9000}, []float64{0}},
		"x87 with padding": {[]uint64{one, garbage | 0x4000, 0, garbage}, []float64{2, 0}},
		"x87 zeros":        {[]uint64{0, 0, 0, 0x7f00_0000_0000}, []float64{0, 0}},
		// 2⁻¹⁰⁷⁵(1 + 2⁻⁶³) is past the midpoint, though its first 53 bits are not.
		"x87 subnormal":   {[]uint64{one | 1, 0x3fff - 1075}, []float64{0x1p-1074}},
		"binary128 round": {[]uint64{0, 0x3fff << 48, 0, 0, 0, 0xc0c8 << 48}, []float64{1, 0, -0x1p201}},
		"binary128 tenth": {[]uint64{0x9999_9999_9999_999a, 0x3ffb_9999_9999_9999}, []float64{0.1}},
		"binary128 inf":   {[]uint64{0, 0x7fff << 48}, []float64{math.Inf(1)}},
	} {
		raw, _ := binary.Append(nil, binary.LittleEndian, c.words)
		got := make([]float64, len(c.want))
		Type{Kind: 'f', Size: 16}.Decode(got, raw)
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

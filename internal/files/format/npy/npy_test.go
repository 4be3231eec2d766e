package npy

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

func TestReadAtDecodesAnyRange(t *testing.T) {
	data := make([]int16, 3*chunk)
	for i := range data {
		data[i] = int16(i%30011 - 15000)
	}
	file, _ := binary.Append(Header{Type: Type{'i', 2, true}, Shape: []int{3, chunk}}.Bytes(), binary.BigEndian, data)
	h, err := ReadHeader(bytes.NewReader(file))
	if err != nil || h.Offset%64 != 0 || h.CheckSize(int64(len(file))) != nil ||
		h.CheckSize(int64(len(file)-1)) == nil {
		t.Fatalf("got %+v, %v", h, err)
	}
	got := make([]float64, chunk+7)
	if err := h.ReadAt(bytes.NewReader(file), got, 1001); err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(got, data[1001:][:len(got)], func(a float64, b int16) bool { return a == float64(b) }) {
		t.Error("the elements differ")
	}
	if h.ReadAt(bytes.NewReader(file), got, 2*chunk) == nil {
		t.Error("a range past the end was read")
	}
}

func TestBothKindsOfLongDouble(t *testing.T) {
	want := []float64{1, -1.5, 0, math.Inf(1), 1.0 / 3}
	for name, words := range map[string][]uint64{
		"x87, with dirty padding": {1 << 63, 0xdead_0000_3fff, 3 << 62, 0xbfff, 0, 0x7ffc_0000_0000, 1 << 63, 0x7fff,
			0xaaaa_aaaa_aaaa_aaab, 0x3ffd},
		"binary128": {0, 0x3fff << 48, 0, 0xbfff_8 << 44, 0, 0, 0, 0x7fff << 48, 0x5555_5555_5555_5555,
			0x3ffd_5555_5555_5555},
	} {
		for _, n := range []int{3, 5} { // the first three have no low bits to tell them by
			raw, _ := binary.Append(nil, binary.LittleEndian, words)
			got := make([]float64, n)
			if (Type{Kind: 'f', Size: 16}).Decode(got, raw); !slices.Equal(got, want[:n]) {
				t.Errorf("%s: got %v, want %v", name, got, want[:n])
			}
		}
	}
}

func TestConvertedLineEndingsAreRefused(t *testing.T) {
	header := Header{Type: Float64, Shape: []int{2}}.Bytes()
	if _, err := ReadHeader(bytes.NewReader(bytes.ReplaceAll(header, []byte("\n"), []byte("\r\n")))); err == nil {
		t.Error("the header was accepted, so the values would be read a byte too early")
	}
}

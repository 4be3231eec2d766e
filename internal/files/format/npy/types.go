package npy

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"example.org/fenchel/internal/sys/memory"
)

// Type is a real element type.
type Type struct {
	Kind      byte // 'f', 'i', 'u', or 'b' for boolean
	Size      int  // in bytes
	BigEndian bool
}

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// Float64 is the type of a []float64 in this machine's memory.
var Float64 = Type{'f', 8, hostIsBigEndian}

// UnsupportedError reports a well-formed array that does not hold real numbers.
type UnsupportedError struct{ What string }

func (e *UnsupportedError) Error() string {
	return "this is " + e.What + "; only arrays of real numbers are supported"
}

func unsupported(what string) error { return &UnsupportedError{what} }

func parseType(descr string) (Type, error) {
	code := strings.TrimLeft(descr, "<>|=")
	if code == "" {
		return Type{}, fmt.Errorf("the element type %q is unknown", descr)
	}
	t := Type{Kind: code[0], BigEndian: descr[0] == '>' || descr[0] != '<' && hostIsBigEndian}
	t.Size, _ = strconv.Atoi(code[1:])
	sizes := map[byte][]int{'f': {2, 4, 8, 12, 16}, 'i': {1, 2, 4, 8}, 'u': {1, 2, 4, 8}, 'b': {1}}
	if slices.Contains(sizes[t.Kind], t.Size) {
		return t, nil
	}
	if t.Kind == 'U' {
		t.Size *= runeBytes
	}
	names := map[byte]string{
		'O': "an object", 'c': "a complex", 'U': "a string", 'S': "a string", 'M': "a datetime", 'm': "a timedelta",
		'V': "a void",
	}
	if name, ok := names[t.Kind]; ok {
		return t, unsupported(fmt.Sprintf("%s array (%q)", name, descr))
	}
	return t, fmt.Errorf("the element type %q is unknown", descr)
}

func (t Type) descr() string {
	order := '<'
	if t.Kind == 'U' {
		return fmt.Sprintf("<U%d", t.Size/runeBytes)
	}
	if t.Size == 1 {
		order = '|'
	} else if t.BigEndian {
		order = '>'
	}
	return fmt.Sprintf("%c%c%d", order, t.Kind, t.Size)
}

// String returns NumPy's name for the type, such as float32.
func (t Type) String() string {
	if t.Kind == 'b' {
		return "bool"
	}
	return map[byte]string{'f': "float", 'i': "int", 'u': "uint"}[t.Kind] + strconv.Itoa(8*t.Size)
}

// Decode converts len(dst) elements. It may reorder the bytes of src, which must
// be aligned to the element size and may be dst itself if that size is 8.
func (t Type) Decode(dst []float64, src []byte) {
	src = src[:len(dst)*t.Size]
	if t.Size > 8 {
		decodeLongDoubles(dst, src, t)
		return
	}
	if t.BigEndian != hostIsBigEndian {
		swapBytes(src, t.Size)
	}
	switch (Type{Kind: t.Kind, Size: t.Size}) {
	case Type{Kind: 'f', Size: 8}:
		copy(memory.Bytes(dst), src) // free if they are the same
	case Type{Kind: 'f', Size: 4}:
		widen[float32](dst, src)
	case Type{Kind: 'f', Size: 2}:
		for i := range dst {
			dst[i] = half(binary.NativeEndian.Uint16(src[2*i:]))
		}
	case Type{Kind: 'i', Size: 1}:
		widen[int8](dst, src)
	case Type{Kind: 'i', Size: 2}:
		widen[int16](dst, src)
	case Type{Kind: 'i', Size: 4}:
		widen[int32](dst, src)
	case Type{Kind: 'i', Size: 8}:
		widen[int64](dst, src)
	case Type{Kind: 'u', Size: 2}:
		widen[uint16](dst, src)
	case Type{Kind: 'u', Size: 4}:
		widen[uint32](dst, src)
	case Type{Kind: 'u', Size: 8}:
		widen[uint64](dst, src)
	default:
		widen[uint8](dst, src)
	}
}

func widen[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32](dst []float64, src []byte) {
	for i, v := range unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(src))), len(dst)) {
		dst[i] = float64(v)
	}
}

func swapBytes(data []byte, size int) {
	for ; len(data) > 0 && size > 1; data = data[size:] {
		if size == 8 {
			binary.LittleEndian.PutUint64(data, binary.BigEndian.Uint64(data))
		} else {
			slices.Reverse(data[:size])
		}
	}
}

// assemble returns ±significand·2^shift, or an infinity or NaN if the exponent is all ones.
func assemble(negative, exponentFull, fractionZero bool, significand float64, shift int) float64 {
	v := math.Ldexp(significand, shift)
	if exponentFull && fractionZero {
		v = math.Inf(1)
	} else if exponentFull {
		return math.NaN()
	}
	if negative {
		return -v
	}
	return v
}

func half(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), bits&1023
	significand := fraction | uint16(min(exponent, 1))<<10
	return assemble(bits>>15 == 1, exponent == 31, fraction == 0, float64(significand), max(exponent, 1)-25)
}

// Raw views a []float64, []int32, []int64, []int or []bool as bytes. ok is false for any other value.
func Raw(data any) (t Type, raw []byte, ok bool) {
	switch data := data.(type) {
	case []float64:
		return view('f', data)
	case []int32:
		return view('i', data)
	case []int64:
		return view('i', data)
	case []int:
		return view('i', data)
	case []bool:
		return view('b', data)
	}
	return Type{}, nil, false
}

func view[T any](kind byte, data []T) (Type, []byte, bool) {
	var element T
	size := int(unsafe.Sizeof(element))
	raw := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(data))), size*len(data))
	return Type{kind, size, hostIsBigEndian}, raw, true
}

package npy

import (
	"bufio"
	"encoding/binary"
	"io"
	"strings"
	"unicode/utf8"
)

// runeBytes is the size of a character in NumPy's arrays of text, which are UTF-32 padded with zeros.
const runeBytes = 4

func writeStrings(w io.Writer, texts []string, shape []int) error {
	longest := 1
	for _, text := range texts {
		longest = max(longest, utf8.RuneCountInString(text))
	}
	out := bufio.NewWriter(w) // which keeps the first error for Flush
	_, _ = out.Write(Header{Type: Type{Kind: 'U', Size: runeBytes * longest}, Shape: shape}.Bytes())
	element := make([]byte, runeBytes*longest)
	for _, text := range texts {
		clear(element)
		for i, c := range []rune(text) {
			binary.LittleEndian.PutUint32(element[runeBytes*i:], uint32(c))
		}
		_, _ = out.Write(element)
	}
	return out.Flush()
}

func (t Type) isText() bool { return (t.Kind == 'U' || t.Kind == 'S') && t.Size > 0 && t.Size < 1<<24 }

// IsTextVector reports a column of text, whose header ReadHeader returns together with an UnsupportedError.
func (h Header) IsTextVector() bool { return h.Type.isText() && len(h.Shape) == 1 }

// DecodeStrings cuts the data of an array of text, whose type has the kind U or S, into its elements.
func (t Type) DecodeStrings(data []byte) []string {
	var order binary.ByteOrder = binary.LittleEndian
	if t.BigEndian {
		order = binary.BigEndian
	}
	var texts []string
	for ; len(data) >= t.Size; data = data[t.Size:] {
		text := data[:t.Size]
		if t.Kind == 'U' {
			text = nil
			for i := 0; i < t.Size; i += runeBytes {
				text = utf8.AppendRune(text, rune(order.Uint32(data[i:])))
			}
		}
		texts = append(texts, strings.TrimRight(string(text), "\x00"))
	}
	return texts
}

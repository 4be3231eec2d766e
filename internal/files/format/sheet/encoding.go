package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"example.org/fenchel/internal/advice"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// IsText reports whether the first bytes of a file could be text.
func IsText(head []byte) bool {
	_, wide := wideEncoding(head)
	return wide != nil || bytes.IndexByte(head, 0) < 0
}

// wideEncoding recognises UTF-16 and UTF-32 by the mark, and UTF-16 also by the zero halves of ASCII.
func wideEncoding(text []byte) (string, encoding.Encoding) {
	head := text[:min(len(text), 512)]
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), zeros[1] > len(head)/3 && zeros[0] == 0:
		return "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), zeros[0] > len(head)/3 && zeros[1] == 0:
		return "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return "", nil
}

func namedEncoding(name string) (encoding.Encoding, error) {
	switch strings.ToLower(name) {
	case "cp437", "ibm437":
		return charmap.CodePage437, nil
	case "cp850", "ibm850":
		return charmap.CodePage850, nil
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("the encoding %q is unknown; "+
			"try a name like utf-8, windows-1251, latin2, cp850, macintosh or shift_jis", name)
	}
	return e, nil
}

// Decode returns UTF-8 in which every line ends with \n, perhaps after \r, and may overwrite text.
// The notes name any other encoding that the text had.
func Decode(text []byte, name string) (decoded []byte, notes []advice.Message, err error) {
	wide, e := wideEncoding(text)
	note := advice.Sprintf("%s", wide)
	switch {
	case e != nil:
		if len(text)%2 == 1 {
			return nil, nil, fmt.Errorf("the file is truncated: it ends inside a character of %s", wide)
		}
	case name != "":
		e, err = namedEncoding(name)
		if err != nil {
			return nil, nil, err
		}
		note = advice.Sprintf("%s", name)
		text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	case !utf8.Valid(text):
		note, e = advice.Sprintf("not UTF-8, so taken as windows-1252 (see %s)", optionEncoding), charmap.Windows1252
		text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	}
	if e != nil {
		text, err = e.NewDecoder().Bytes(text)
		if err != nil {
			return nil, nil, err
		}
		notes = append(notes, note)
	}
	text = bytes.TrimRight(text, "\x1a") // DOS ended files with Ctrl-Z
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, nil, fmt.Errorf("line %d has a zero byte, so the file is damaged or is not text",
			1+bytes.Count(text[:at], []byte{'\n'}))
	}
	if len(text) == 0 {
		return nil, nil, errors.New("it is empty")
	}
	for _, swap := range [][2]string{{byteOrderMark, ""}, {"\u200b", ""}, {"\u2028", "\n"}, {"\u0085", "\n"}} {
		if bytes.Contains(text, []byte(swap[0])) {
			text = bytes.ReplaceAll(text, []byte(swap[0]), []byte(swap[1]))
		}
	}
	endLinesWithNewline(text)
	return widenNoBreakSpaces(text), notes, nil
}

// endLinesWithNewline turns each \r that does not lead up to a \n into one.
func endLinesWithNewline(text []byte) {
	for {
		start := bytes.IndexByte(text, '\r')
		if start < 0 {
			return
		}
		end := start
		for end < len(text) && text[end] == '\r' {
			end++
		}
		for i := start; i < end && (end == len(text) || text[end] != '\n'); i++ {
			text[i] = '\n'
		}
		text = text[end:]
	}
}

// widenNoBreakSpaces makes ordinary blanks of no-break spaces, except where one could group thousands.
func widenNoBreakSpaces(text []byte) []byte {
	for at := 0; ; at += 2 {
		next := bytes.Index(text[at:], []byte("\u00a0"))
		if next < 0 {
			return text
		}
		at += next
		if at == 0 || !isDigit(text[at-1]) || countDigits(text[at+2:]) != 3 {
			copy(text[at:], "  ")
		}
	}
}

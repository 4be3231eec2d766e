package meshio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const longestLine = 16 << 20

// lineReader yields the fields of the non-blank lines of UTF-8 or marked UTF-16 text.
// The first error sticks: after it there are no more lines, and numbers read as 0.
type lineReader struct {
	scanner *bufio.Scanner
	number  int
	fields  []string
	err     error
}

func newLineReader(r io.Reader) *lineReader {
	scanner := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	scanner.Buffer(nil, longestLine)
	scanner.Split(splitAnyLineEnd)
	return &lineReader{scanner: scanner}
}

// splitAnyLineEnd ends a line at LF, CR LF or CR.
func splitAnyLineEnd(data []byte, atEOF bool) (int, []byte, error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0 || (data[end] == '\r' && end+1 == len(data) && !atEOF):
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

func (l *lineReader) next() bool {
	for l.err == nil && l.scanner.Scan() {
		l.number++
		l.fields = strings.Fields(l.scanner.Text())
		if len(l.fields) > 0 {
			return true
		}
	}
	l.fields = nil
	if err := l.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
		l.fail("the next line is longer than %d MiB", longestLine>>20)
	} else if l.err == nil {
		l.err = err
	}
	return false
}

// require moves to a line that must exist.
func (l *lineReader) require(what string) bool {
	if !l.next() {
		l.fail("the file ends before %s", what)
	}
	return l.err == nil
}

func (l *lineReader) fail(format string, args ...any) {
	if l.err == nil {
		l.err = fmt.Errorf("line %d: %s", l.number, fmt.Sprintf(format, args...))
	}
}

func (l *lineReader) field(k int) string {
	if k < 0 || k >= len(l.fields) {
		l.fail("expected at least %d fields, found %d", k+1, len(l.fields))
		return ""
	}
	return l.fields[k]
}

// count reads field k as a non-negative integer.
func (l *lineReader) count(k int) int {
	n, err := strconv.ParseInt(l.field(k), 10, 32)
	if err != nil || n < 0 {
		l.fail("%.40q is not a count or an index", l.field(k))
		return 0
	}
	return int(n)
}

// point reads three finite coordinates from field k on.
func (l *lineReader) point(k int) (p [3]float64) {
	for a := range p {
		var err error
		p[a], err = strconv.ParseFloat(l.field(k+a), 64)
		if err != nil || math.IsNaN(p[a]) || math.IsInf(p[a], 0) {
			l.fail("%.40q is not a finite coordinate", l.field(k+a))
		}
	}
	return p
}

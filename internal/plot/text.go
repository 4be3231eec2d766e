package plot

import (
	"fmt"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
)

// typeface is DejaVu Sans, which has Greek, subscripts and superscripts. It is parsed on first use.
var typeface = sync.OnceValues(func() (*opentype.Font, error) {
	parsed, err := opentype.Parse(dejavusans.TTF)
	if err != nil {
		return nil, fmt.Errorf("plot: reading the font: %w", err)
	}
	return parsed, nil
})

func face(size float64) font.Face {
	parsed, _ := typeface() // Figure.Write has checked the error
	return font.Face{Font: font.Font{Typeface: "DejaVu", Size: font.Length(size)}, Face: parsed}
}

type textStyle struct {
	size    float64
	align   float64 // the part of the text that lies before the anchor
	upright bool    // reading upwards
}

// printable replaces what XML or the PDF writer cannot hold: control characters, invalid UTF-8,
// and code points past the basic plane.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		case r > unicode.ReplacementChar:
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func textWidth(text string, size float64) float64 {
	f := face(size)
	return f.Width(printable(text)).Points()
}

// shorten cuts text to the given width, ending it in an ellipsis.
func shorten(text string, size, width float64) string {
	if textWidth(text, size) <= width {
		return text
	}
	runes := []rune(text)
	runes = runes[:min(len(runes), int(4*width/size))]
	for len(runes) > 0 && textWidth(string(runes)+"…", size) > width {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

// drawText draws text with its baseline through the anchor.
func drawText(s surface, text string, anchor point, style textStyle) {
	if text == "" {
		return
	}
	if shift := style.align * textWidth(text, style.size); style.upright {
		anchor.y -= shift
	} else {
		anchor.x -= shift
	}
	s.text(anchor, printable(text), style)
}

package plot

import (
	"bytes"
	"compress/zlib"
	"encoding/xml"
	"errors"
	"flag"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

var galleryDir = flag.String("gallery", "", "folder in which to keep the test figure")

func span(lo, hi float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = lo + (hi-lo)*float64(i)/float64(n-1)
	}
	return values
}

func apply(xs []float64, f func(float64) float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func write(t *testing.T, format Format, panels ...Panel) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := (Figure{Panels: panels}).Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func gallery() []Panel {
	x, few := span(-1.5, 1.5, 10000), span(-1.5, 1.5, 30)
	well := func(x float64) float64 { return (x*x - 1) * (x*x - 1) }
	radius := func(i, j int) float64 { return math.Hypot(x[i], x[j]) }
	graded := apply(span(2, -8, 40), func(e float64) float64 { return math.Pow(10, e) })
	return []Panel{
		{Title: "Curves", X: Axis{Label: "σ (nm⁻³)"}, Y: Axis{Label: "c₊"}, Layers: []Layer{
			Line{X: x, Y: apply(x, well), Label: "f"}, Points{X: few, Y: apply(few, math.Cos), Label: "data"},
			Segments{Ends: [][4]float64{{-1, 0, 1, 0}}, Dashed: true, Label: "tangent"}}},
		{Title: "Heat", EqualAspect: true, Layers: []Layer{
			Heat{
				X: x, Y: x, At: func(i, j int) float64 { return well(radius(i, j)) + 0*math.Sqrt(1.7-radius(i, j)) },
				Scale: Scale{Label: "f"},
			},
			Outline{
				X: x, Y: x, Inside: func(i, j int) bool { return radius(i, j) < 1 }, Label: "region", Color: White,
			}}},
		{Title: "Regions", X: Axis{Log: true}, Y: Axis{Log: true}, Layers: []Layer{
			Heat{
				X: graded, Y: graded, At: func(i, j int) float64 { return float64((i + 2*j) / 30) },
				Scale: Scale{Categories: []string{"a", "b", "c"}},
			}}},
		{Title: "Scatter", Layers: []Layer{Scatter{X: apply(few, func(x float64) float64 { return 1e6 + x }),
			Y: apply(few, func(x float64) float64 { return 1e-12 * well(x) }), Values: few,
			Scale: Scale{Diverging: true}}}},
		{Title: "Triangles", Layers: []Layer{Triangles{X: []float64{0, 1, 0, 2}, Y: []float64{0, 0, 1, 2},
			Triangles: [][3]int{{0, 1, 2}, {1, 3, 2}}, Values: []float64{1, 10, 100, 1000}, Scale: Scale{Log: true}}}},
		{Title: "Solid", Layers: []Layer{Solid{Vertices: [][3]float64{{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}},
			Triangles: [][3]int{{0, 1, 2}, {0, 3, 1}, {0, 2, 3}, {1, 3, 2}}}}},
	}
}

func TestEveryLayerInEveryFormat(t *testing.T) {
	if testing.Short() {
		t.Skip("draws three large figures")
	}
	for format, magic := range map[Format]string{PNG: "\x89PNG", SVG: "<?xml", PDF: "%PDF"} {
		file := write(t, format, gallery()...)
		if !bytes.HasPrefix(file, []byte(magic)) || len(file) > 400<<10 {
			t.Errorf("%s: %d bytes that start with %q", format, len(file), file[:5])
		}
		if *galleryDir != "" {
			if err := os.WriteFile(filepath.Join(*galleryDir, "gallery."+string(format)), file, 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestHeatPutsEachNodeInItsPlace(t *testing.T) {
	panel := Panel{
		Layers: []Layer{
			Heat{X: []float64{10, 1, 0}, Y: []float64{0, 1}, Values: []float64{0, 1, 2, math.Inf(1), 4, 3}},
		},
	}
	img, err := png.Decode(bytes.NewReader(write(t, PNG, panel)))
	if err != nil {
		t.Fatal(err)
	}
	v, _ := newView(panel)
	for _, c := range []struct {
		x, y float64
		want color.NRGBA
	}{
		{9, 0.2, sequential.at(0)}, {6, 0.8, sequential.at(0.25)}, {5, 0.2, sequential.at(0.5)}, {1, 0.8, named[White]},
		{0.3, 0.2, sequential.at(1)},
	} {
		p, _ := v.place(c.x, c.y)
		p = v.pixel(point{p.x + v.margins().left, p.y - v.margins().top})
		if got := color.NRGBAModel.Convert(img.At(int(p.x), int(p.y))); got != c.want {
			t.Errorf("at (%g, %g): %v, want %v", c.x, c.y, got, c.want)
		}
	}
}

func TestThinningKeepsSpikesAndBreaks(t *testing.T) {
	x, y := span(0, 1, 200000), make([]float64, 200000)
	y[1234], y[150001], y[100000] = 1, -1, math.Inf(1)
	v, _ := newView(Panel{Y: Axis{Min: -1, Max: 1}, Layers: []Layer{Line{X: x, Y: y}}})
	runs := v.thin(x, y)
	if len(runs) != 2 || len(runs[0])+len(runs[1]) > 4*areaWidth*pixelsPerPoint {
		t.Fatalf("%d runs, the first of %d points", len(runs), len(runs[0]))
	}
	for i, height := range []float64{areaHeight, 0} {
		if !slices.ContainsFunc(runs[i], func(p point) bool { return p.y == height }) {
			t.Errorf("run %d lost its spike", i)
		}
	}
}

func TestDegenerateDataDraws(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, d := range [][]float64{
		{}, {0}, {5, 5}, {inf, nan}, {-1e308, 1.7e308}, {1.7e308}, {0, 5e-324}, {1, 1 + 1e-15}, {-3, -1},
	} {
		for _, log := range []bool{false, true} {
			v, err := newView(Panel{X: Axis{Log: log}, EqualAspect: true, Layers: []Layer{
				Line{X: d, Y: d}, Points{X: d, Y: d}, Scatter{X: d, Y: d, Values: d, Scale: Scale{Diverging: true}},
				Heat{X: d, Y: []float64{1}, Values: d, Scale: Scale{Log: log}}}})
			if err != nil {
				t.Fatal(err)
			}
			for _, a := range []axis{v.x, v.y, v.bar.axis} {
				if !(a.lo < a.hi) || !finite(a.hi-a.lo) || len(a.ticks(7)) == 0 {
					t.Errorf("%v, log %t: axis %v has ticks %v", d, log, a, a.ticks(7))
				}
			}
			v.draw(&boundsChecker{t: t}, point{})
		}
	}
	write(t, PNG, Panel{}, Panel{Layers: []Layer{Solid{Vertices: make([][3]float64, 1), Triangles: make([][3]int, 1)}}})
}

// boundsChecker is a surface that fails on a path far off the page.
type boundsChecker struct {
	surface
	t *testing.T
}

func (*boundsChecker) setOrigin(point)                       {}
func (*boundsChecker) text(point, string, textStyle)         {}
func (*boundsChecker) image(point, *image.NRGBA)             {}
func (b *boundsChecker) fill(lines [][]point, _ color.NRGBA) { b.stroke(lines, pen{}) }
func (b *boundsChecker) stroke(lines [][]point, _ pen) {
	for _, p := range slices.Concat(lines...) {
		if !(math.Hypot(p.x, p.y) < 2*areaWidth) {
			b.t.Errorf("a path reaches %v", p)
		}
	}
}

func TestTickLabels(t *testing.T) {
	for want, a := range map[string]axis{
		"−1.0 −0.5 0 0.5 1.0":           {lo: -1, hi: 1},
		"1000000.0 1000000.5 1000001.0": {lo: 1e6, hi: 1e6 + 1.2},
		"0 5·10⁻¹³ 1.0·10⁻¹²":           {lo: 0, hi: 1.2e-12},
		"10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰ 10²":   {lo: -8, hi: 2, log: true},
	} {
		var labels []string
		for _, tick := range a.ticks(5) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const name = `<b a="1">&σ⁻³₊ $x$ \)`
	panel := Panel{Title: name, X: Axis{Label: "bell\a \xff 😀"}}
	decoder := xml.NewDecoder(bytes.NewReader(write(t, SVG, panel)))
	found := false
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && string(text) == name {
			found = true
		}
	}
	if !found {
		t.Error("the title is not a text node of the SVG")
	}

	_, stream, _ := bytes.Cut(write(t, PDF, panel), []byte("stream\n"))
	inflated, err := zlib.NewReader(bytes.NewReader(stream))
	if err != nil {
		t.Fatal(err)
	}
	page, _ := io.ReadAll(inflated)
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(name)) {
		encoded = append(encoded, byte(unit>>8), byte(unit))
	}
	want := strings.NewReplacer(`\`, `\\`, `)`, `\)`).Replace(string(encoded))
	if !strings.Contains(string(page), "("+want+") Tj") {
		t.Error("the title is not a string of the PDF page")
	}
	for _, r := range "σψλμε⁻⁰⁹₊₋₁∞∇·−…" {
		if glyph, err := face(1).Face.GlyphIndex(nil, r); err != nil || glyph == 0 {
			t.Errorf("the font has no %c", r)
		}
	}
}

func TestMistakesAreErrors(t *testing.T) {
	one := []float64{1}
	for _, layer := range []Layer{Line{X: one}, Heat{X: one, Y: one}, Outline{}, Scatter{X: one, Y: one},
		Triangles{Triangles: [][3]int{{0, 1, 2}}}, Solid{Triangles: [][3]int{{0, 1, 2}}}} {
		if err := (Figure{Panels: []Panel{{Layers: []Layer{layer}}}}).Write(io.Discard, SVG); err == nil {
			t.Errorf("%T: no error", layer)
		}
	}
	if err := (Figure{Panels: []Panel{{Layers: []Layer{Line{X: one, Y: one}}}}}).Write(io.Discard, "jpg"); err == nil {
		t.Error("JPEG accepted")
	}
}

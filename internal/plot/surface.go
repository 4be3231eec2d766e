package plot

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

type pen struct {
	color  color.NRGBA
	width  float64
	dashed bool
}

const dashOn, dashOff = 4.0, 2.5

// surface is a page in one of the formats.
type surface interface {
	setOrigin(p point)
	stroke(lines [][]point, p pen)
	fill(polygons [][]point, c color.NRGBA)
	text(start point, text string, style textStyle)
	image(lowerLeft point, img *image.NRGBA)
	writeTo(w io.Writer) error
}

func newSurface(format Format, width, height float64) (surface, error) {
	w, h := vg.Length(width), vg.Length(height)
	switch format {
	case PNG:
		c := vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(72*pixelsPerPoint))
		return &canvas{Canvas: c, file: vgimg.PngCanvas{Canvas: c}}, nil
	case SVG:
		c := vgsvg.New(w, h)
		s := &canvas{Canvas: c, file: svgFile{c}}
		s.fill([][]point{rectangle(0, 0, width, height)}, named[White])
		return s, nil
	case PDF:
		return newPDF(width, height), nil
	}
	return nil, fmt.Errorf("plot: unknown format %q", format)
}

// canvas is a surface on a canvas of gonum/plot.
type canvas struct {
	vg.Canvas
	file   io.WriterTo
	origin point
}

func (c *canvas) setOrigin(p point) { c.origin = p }

func (c *canvas) at(p point) vg.Point {
	return vg.Point{X: vg.Length(c.origin.x + p.x), Y: vg.Length(c.origin.y + p.y)}
}

func (c *canvas) path(lines [][]point) (path vg.Path) {
	for _, line := range lines {
		path.Move(c.at(line[0]))
		for _, p := range line[1:] {
			path.Line(c.at(p))
		}
	}
	return path
}

func (c *canvas) stroke(lines [][]point, p pen) {
	if len(lines) == 0 {
		return
	}
	var dashes []vg.Length
	if p.dashed {
		dashes = []vg.Length{dashOn, dashOff}
	}
	c.SetColor(p.color)
	c.SetLineWidth(vg.Length(p.width))
	c.SetLineDash(dashes, 0)
	c.Stroke(c.path(lines))
}

func (c *canvas) fill(polygons [][]point, paint color.NRGBA) {
	c.SetColor(paint)
	for _, polygon := range polygons { // one by one: overlaps within a path would cancel
		c.Fill(c.path([][]point{polygon}))
	}
}

func (c *canvas) text(start point, text string, style textStyle) {
	c.Push()
	defer c.Pop()
	c.SetColor(named[Black])
	c.Translate(c.at(start))
	if style.upright {
		c.Rotate(math.Pi / 2)
	}
	c.FillString(face(style.size), vg.Point{}, text)
}

func (c *canvas) image(lowerLeft point, img *image.NRGBA) {
	size := img.Rect.Size()
	upperRight := point{lowerLeft.x + float64(size.X)/pixelsPerPoint, lowerLeft.y + float64(size.Y)/pixelsPerPoint}
	c.DrawImage(vg.Rectangle{Min: c.at(lowerLeft), Max: c.at(upperRight)}, img)
}

func (c *canvas) writeTo(w io.Writer) error {
	_, err := c.file.WriteTo(w)
	return err
}

// svgFile corrects the media type that vgsvg gives its PNG pictures, and adds fallback fonts.
// Both patterns hold a quotation mark, so they cannot match escaped text.
type svgFile struct{ canvas *vgsvg.Canvas }

func (f svgFile) WriteTo(w io.Writer) (int64, error) {
	var buffer bytes.Buffer
	if _, err := f.canvas.WriteTo(&buffer); err != nil {
		return 0, err
	}
	svg := bytes.ReplaceAll(buffer.Bytes(), []byte(`"data:image/jpg;`), []byte(`"data:image/png;`))
	svg = bytes.ReplaceAll(svg, []byte(`"font-family:DejaVu Sans;`),
		[]byte(`"font-family:DejaVu Sans,Verdana,sans-serif;`))
	n, err := w.Write(svg)
	return int64(n), err
}

package plot

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io"
	"strconv"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-pdf/fpdf"
)

// pdfPage is a surface that keeps Unicode text, which the PDF canvas of gonum/plot limits to Windows-1252.
type pdfPage struct {
	doc    *fpdf.Fpdf
	height float64
	origin point
	images int
}

func newPDF(width, height float64) *pdfPage {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width, Ht: height}})
	doc.AddUTF8FontFromBytes("DejaVu", "", bytes.Clone(dejavusans.TTF))
	doc.SetAutoPageBreak(false, 0)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdfPage{doc: doc, height: height}
}

func (d *pdfPage) setOrigin(p point) { d.origin = p }

func (d *pdfPage) at(p point) (x, y float64) { return d.origin.x + p.x, d.height - d.origin.y - p.y }

func (d *pdfPage) draw(lines [][]point, operator string) {
	for _, line := range lines {
		d.doc.MoveTo(d.at(line[0]))
		for _, p := range line[1:] {
			d.doc.LineTo(d.at(p))
		}
		d.doc.DrawPath(operator)
	}
}

func (d *pdfPage) stroke(lines [][]point, p pen) {
	var dashes []float64
	if p.dashed {
		dashes = []float64{dashOn, dashOff}
	}
	d.doc.SetDrawColor(int(p.color.R), int(p.color.G), int(p.color.B))
	d.doc.SetLineWidth(p.width)
	d.doc.SetDashPattern(dashes, 0)
	d.draw(lines, "D")
}

func (d *pdfPage) fill(polygons [][]point, c color.NRGBA) {
	d.doc.SetFillColor(int(c.R), int(c.G), int(c.B))
	d.draw(polygons, "F")
}

func (d *pdfPage) text(start point, text string, style textStyle) {
	x, y := d.at(start)
	d.doc.SetFont("DejaVu", "", style.size)
	if style.upright {
		d.doc.TransformBegin()
		defer d.doc.TransformEnd()
		d.doc.TransformRotate(90, x, y)
	}
	d.doc.Text(x, y, text)
}

func (d *pdfPage) image(lowerLeft point, img *image.NRGBA) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, img); err != nil {
		d.doc.SetError(err)
		return
	}
	d.images++
	name, options := strconv.Itoa(d.images), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	d.doc.RegisterImageOptionsReader(name, options, &encoded)
	x, y := d.at(lowerLeft)
	width, height := float64(img.Rect.Dx())/pixelsPerPoint, float64(img.Rect.Dy())/pixelsPerPoint
	d.doc.ImageOptions(name, x, y-height, width, height, false, options, 0, "")
}

func (d *pdfPage) writeTo(w io.Writer) error { return d.doc.Output(w) }

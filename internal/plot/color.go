package plot

import (
	"image/color"
	"math"
)

// Color names a colour of lines and markers.
type Color int

// Auto takes the next of Blue to Brown within a panel.
const (
	Auto Color = iota
	Blue
	Orange
	Green
	Red
	Purple
	Brown
	Gray
	Black
	White
)

var named = [...]color.NRGBA{
	Blue: {0, 114, 178, 255}, Orange: {230, 140, 0, 255}, Green: {0, 158, 115, 255},
	Red: {213, 50, 40, 255}, Purple: {160, 95, 175, 255}, Brown: {130, 90, 60, 255},
	Gray: {150, 150, 150, 255}, Black: {20, 20, 20, 255}, White: {255, 255, 255, 255},
}

// Scale maps values to colours. NaN and ±Inf are left blank.
type Scale struct {
	Label     string  // of the colour bar
	Min, Max  float64 // used if Min < Max; otherwise the scale fits the values drawn
	Log       bool
	Diverging bool // blue to red, with white at 0
	// Categories, if given, names the values 0, 1, … in a legend. Other values are left blank.
	Categories []string
}

// Ramps are evenly spaced stops. The first is a sample of viridis, whose lightness rises steadily.
var (
	sequential = ramp{{68, 1, 84}, {71, 45, 123}, {59, 82, 139}, {44, 114, 142}, {33, 145, 140},
		{40, 174, 128}, {94, 201, 98}, {173, 220, 48}, {253, 231, 37}}
	diverging = ramp{{33, 80, 160}, {125, 175, 215}, {244, 244, 244}, {240, 155, 120}, {170, 25, 40}}
)

type ramp [][3]float64

func (r ramp) at(t float64) color.NRGBA {
	t = min(max(t, 0), 1) * float64(len(r)-1)
	i := min(int(t), len(r)-2)
	mix := func(c int) uint8 { return uint8(r[i][c] + (t-float64(i))*(r[i+1][c]-r[i][c]) + 0.5) }
	return color.NRGBA{mix(0), mix(1), mix(2), 255}
}

// categoryColor is pale, so that lines drawn over a region stay visible.
func categoryColor(i int) color.NRGBA {
	c := named[Blue+Color(i%int(Gray))]
	pale := func(v uint8) uint8 { return uint8((3*int(v) + 2*255) / 5) }
	return color.NRGBA{pale(c.R), pale(c.G), pale(c.B), 255}
}

type colorBar struct {
	axis
	ramp ramp
}

// palette fits the scale to the values, gives the view its colour bar or legend, and returns the map.
func (s Scale) palette(v *view, values []float64) func(float64) color.NRGBA {
	if len(s.Categories) > 0 {
		for i, name := range s.Categories {
			v.addLegend(name, swatch(categoryColor(i)))
		}
		return func(value float64) color.NRGBA {
			if i := math.Round(value); i >= 0 && i < float64(len(s.Categories)) {
				return categoryColor(int(i))
			}
			return color.NRGBA{}
		}
	}
	e := newExtent(s.Log)
	e.addTight(values)
	bar := &colorBar{ramp: sequential}
	if s.Diverging {
		bar.ramp = diverging
		if !s.Log {
			e.addTight([]float64{-e.lo, -e.hi})
		}
	}
	bar.axis = newAxis(Axis{Label: s.Label, Log: s.Log, Min: s.Min, Max: s.Max}, e)
	v.bar = bar
	return func(value float64) color.NRGBA {
		if t := bar.unit(value); finite(t) {
			return bar.ramp.at(t)
		}
		return color.NRGBA{}
	}
}

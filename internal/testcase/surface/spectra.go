package surface

import (
	"math"
	"math/rand/v2"

	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

// spectralNoise is the deviation of a reflectance in Spectra: a signal-to-noise ratio of about 200.
const spectralNoise = 0.002

// materials gives each spectrum's level, its slope over the range, and its absorption bands as
// centre and width in nm, and depth.
var materials = [3]struct {
	level, slope float64
	bands        [][3]float64
}{
	{0.55, 0.10, [][3]float64{{1400, 30, 0.3}, {2165, 20, 0.2}, {2205, 20, 0.35}}},
	{0.30, 0.25, [][3]float64{{480, 90, 0.7}, {900, 130, 0.35}}},
	{0.50, -0.30, [][3]float64{{450, 130, 0.9}, {670, 40, 0.8}, {1450, 70, 0.6}, {1940, 80, 0.8}}},
}

// Spectra is a synthetic spectral cube on uneven wavelengths from 400 to 2500 nm. Each pixel mixes three
// materials, in shares that vary smoothly over the image, and has seeded noise.
func Spectra(rows, columns, bands int) *grid.Grid {
	wavelengths := grid.Linspace(0, 1, bands)
	var pure [len(materials)][]float64
	for b, t := range wavelengths {
		wavelengths[b] = 400 + 2100*(t+0.02*math.Sin(2*math.Pi*t))
		for m, material := range materials {
			reflectance := material.level + material.slope*t - 0.4*(t-0.5)*(t-0.5)
			for _, band := range material.bands {
				offset := (wavelengths[b] - band[0]) / band[1]
				reflectance *= 1 - band[2]*math.Exp(-offset*offset)
			}
			pure[m] = append(pure[m], reflectance)
		}
	}
	g := &grid.Grid{
		Axes: [][]float64{
			grid.Linspace(0, float64(rows-1), rows), grid.Linspace(0, float64(columns-1), columns), wavelengths,
		},
		Values: memory.Floats(rows * columns * bands),
	}
	random := rand.New(rand.NewPCG(1, 2))
	grid.EachNode(g.Axes[:2], func(pixel int, p []float64) {
		first := 0.5 + 0.5*math.Sin(p[0]/23+math.Cos(p[1]/41))
		second := (1 - first) * (0.5 + 0.5*math.Cos(p[1]/17-p[0]/53))
		for b := range bands {
			mixed := first*pure[0][b] + second*pure[1][b] + (1-first-second)*pure[2][b]
			g.Values[pixel*bands+b] = mixed + spectralNoise*random.NormFloat64()
		}
	})
	return g
}

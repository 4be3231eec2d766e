package figures

import (
	"fmt"
	"math"
	"slices"

	"example.org/fenchel/internal/plot"
	"example.org/fenchel/model/electrolyte"
	"gonum.org/v1/gonum/floats"
)

// Unit is a unit of concentration, and its size in nm⁻³.
type Unit struct {
	Name string
	Size float64
}

// The two units that results are shown in.
var (
	PerCubicNanometre = Unit{"nm⁻³", 1}
	MolesPerLitre     = Unit{"mol/l", electrolyte.Molar}
)

// From converts concentrations from nm⁻³.
func (u Unit) From(c []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(c)), 1/u.Size, c)
}

// ElectrolyteTitle names an electrolyte, as in "3:-1, σ = 0.17 nm".
func ElectrolyteTitle(p electrolyte.Parameters) string {
	if p.Valences[1] == 0 {
		return fmt.Sprintf("Z = %d, σ = %g nm", p.Valences[0], p.Sigma)
	}
	return fmt.Sprintf("%d:%d, σ = %g nm", p.Valences[0], p.Valences[1], p.Sigma)
}

// IonSymbols returns c₊ and c₋ in the order of the species, or c₁ and c₂ if their signs agree.
func IonSymbols(p electrolyte.Parameters) [2]string {
	switch {
	case p.Valences[0]*p.Valences[1] > 0:
		return [2]string{"c₁", "c₂"}
	case p.Valences[0] < 0:
		return [2]string{"c₋", "c₊"}
	}
	return [2]string{"c₊", "c₋"}
}

// Phases draws a phase diagram, on linear or on logarithmic axes.
func Phases(p electrolyte.Parameters, r *electrolyte.PhasesResult, unit Unit, log bool) plot.Panel {
	var axes [2]plot.Axis
	var nodes [2][]float64
	for i, axis := range r.FreeEnergy.Axes {
		nodes[i] = unit.From(axis)
		axes[i] = plot.Axis{
			Label: IonSymbols(p)[i] + " (" + unit.Name + ")", Log: log, Min: nodes[i][0], Max: nodes[i][len(axis)-1],
		}
		if log { // the nodes below this are spaced evenly, and far apart in the logarithm
			axes[i].Min = max(axes[i].Min, nodes[i][max(len(axis)/300, 1)])
		}
	}
	if len(r.FreeEnergy.Axes) == 1 {
		return gapPanel(r, nodes[0], axes[0], unit)
	}
	panel := plot.Panel{X: axes[0], Y: axes[1], Layers: []plot.Layer{plot.Heat{
		X: nodes[0], Y: nodes[1], Scale: plot.Scale{Categories: []string{"stable", "unstable"}},
		At: func(i, j int) float64 {
			switch node := i*len(nodes[1]) + j; {
			case r.Unstable[node]:
				return 1
			case math.IsInf(r.FreeEnergy.Values[node], 1):
				return math.NaN()
			}
			return 0
		},
	}}}
	if len(r.TieLines) > 0 {
		ties := plot.Line{Label: "tie lines", Color: plot.Gray, Width: 0.6}
		for _, tie := range r.TieLines {
			extend(&ties, unit, segment(tie.Dilute, tie.Dense))
		}
		panel.Layers = append(panel.Layers, ties)
	}
	if len(r.TriplePoints) > 0 && !r.Truncated {
		sides := plot.Line{Label: "three phases", Color: plot.Red, Width: 1}
		for _, corners := range r.TriplePoints {
			for k, corner := range corners {
				extend(&sides, unit, segment(corner, corners[(k+1)%3]))
			}
		}
		panel.Layers = append(panel.Layers, sides)
	}
	panel.Layers = append(panel.Layers, PhaseBoundary(r, unit))
	return panel
}

// PhaseBoundary draws the edge of the unstable region of two species.
func PhaseBoundary(r *electrolyte.PhasesResult, unit Unit) plot.Line {
	boundary := plot.Line{Color: plot.Black, Width: 1}
	for _, curve := range r.Boundary {
		extend(&boundary, unit, curve)
	}
	return boundary
}

// segment samples a straight line closely enough near its ends to be drawn on log axes.
func segment(a, b electrolyte.Pair) []electrolyte.Pair {
	points := []electrolyte.Pair{a}
	for t := -60.0; t <= 60; t += 0.25 {
		ofA, ofB := 1/(1+math.Exp(t)), 1/(1+math.Exp(-t))
		points = append(points, electrolyte.Pair{ofA*a[0] + ofB*b[0], ofA*a[1] + ofB*b[1]})
	}
	return append(points, b)
}

// extend adds a separate piece to a line.
func extend(line *plot.Line, unit Unit, points []electrolyte.Pair) {
	for _, c := range points {
		line.X, line.Y = append(line.X, c[0]/unit.Size), append(line.Y, c[1]/unit.Size)
	}
	line.X, line.Y = append(line.X, math.NaN()), append(line.Y, math.NaN())
}

func gapPanel(r *electrolyte.PhasesResult, c []float64, axis plot.Axis, unit Unit) plot.Panel {
	panel := plot.Panel{
		X: axis, Y: plot.Axis{Label: "f − envelope (kT/nm³)"}, Layers: []plot.Layer{plot.Line{X: c, Y: r.Gap}},
	}
	if tie := r.Coexistence[0]; tie != nil {
		panel.Layers = append(panel.Layers, plot.Points{
			X: unit.From([]float64{tie.Dilute[0], tie.Dense[0]}), Y: []float64{0, 0}, Label: "coexisting phases",
		})
	}
	return panel
}

// Concentrations draws the profile of each ion across the channel.
func Concentrations(p electrolyte.Parameters, r *electrolyte.ChannelResult, unit Unit, log bool) plot.Panel {
	panel := plot.Panel{
		X: plot.Axis{Label: "x (nm)"}, Y: plot.Axis{Label: "concentration (" + unit.Name + ")", Log: log},
	}
	for i, c := range r.Concentration {
		if r.Mean[i] > 0 {
			panel.Layers = append(panel.Layers, plot.Line{X: r.X, Y: unit.From(c), Label: IonSymbols(p)[i]})
		}
	}
	if r.Core != nil && slices.Contains(r.Mixed, true) {
		mixed := unit.From(r.Concentration[0])
		for j := range mixed {
			if !r.Mixed[j] {
				mixed[j] = math.NaN()
			}
		}
		panel.Layers = append(panel.Layers, plot.Line{
			X: r.X, Y: mixed, Label: "mixed phases", Color: plot.Black, Dashed: true,
		})
	}
	return panel
}

// Potential draws the electrostatic potential across the channel.
func Potential(r *electrolyte.ChannelResult) plot.Panel {
	return plot.Panel{
		X: plot.Axis{Label: "x (nm)"}, Y: plot.Axis{Label: "potential (mV)"},
		Layers: []plot.Layer{plot.Line{X: r.X, Y: r.Potential, Color: plot.Green}},
	}
}

// PhaseDiagram shows the unstable region on linear and on logarithmic axes.
func PhaseDiagram(p electrolyte.Parameters, r *electrolyte.PhasesResult, unit Unit) plot.Figure {
	return plot.Figure{Title: ElectrolyteTitle(p), Panels: []plot.Panel{
		Phases(p, r, unit, false), Phases(p, r, unit, true),
	}}
}

// Channel shows the concentrations, on a linear and on a logarithmic axis, and the potential.
func Channel(p electrolyte.Parameters, r *electrolyte.ChannelResult, unit Unit) plot.Figure {
	return plot.Figure{Title: ElectrolyteTitle(p), Panels: []plot.Panel{
		Concentrations(p, r, unit, false), Concentrations(p, r, unit, true), Potential(r),
	}}
}

package electrolyte

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// layer is a run of elements in one phase. It has one state more than elements.
type layer struct {
	lengths []float64
	rises   []float64 // of φ
	states  []state
}

func (l *layer) add(length, rise float64, end state) {
	l.lengths, l.rises, l.states = append(l.lengths, length), append(l.rises, rise), append(l.states, end)
}

// resize stretches a layer of nearly constant charge density to a new width.
func (l *layer) resize(width float64) {
	factor := width / floats.Sum(l.lengths)
	floats.Scale(factor, l.lengths)
	floats.Scale(factor*factor, l.rises)
}

// portion is the room that one phase takes in the core.
type portion struct {
	state
	length float64
}

// profile is a solution in the making, from the centre to the wall.
type profile struct {
	phi, salt float64 // at the centre
	// core, if not empty, is a field-free zone around the centre in which oppositely
	// charged phases are finely mixed. The last of them continues as the first layer.
	core   []portion
	layers []layer
	// pinned keeps the layers' proportions, where they hang on pressure differences below rounding.
	pinned bool
}

// totals returns the length of the profile and the number of each ion in it.
func (p *profile) totals() (length float64, ions Pair) {
	for i := range p.core {
		length, ions = length+p.core[i].length, along(ions, p.core[i].length, p.core[i].c)
	}
	for _, l := range p.layers {
		for e, h := range l.lengths {
			length, ions = length+h, along(ions, h, blend(l.states[e].c, l.states[e+1].c, 0.5))
		}
	}
	return length, ions
}

// refined splits each element into at least parts, and to at most the length longest.
func (p *profile) refined(parts int, longest float64) *profile {
	fine := &profile{phi: p.phi, salt: p.salt, pinned: p.pinned, core: append([]portion(nil), p.core...)}
	field := 0.0
	for _, l := range p.layers {
		split := layer{states: []state{l.states[0]}}
		for e, h := range l.lengths {
			n := max(float64(parts), math.Ceil(h/longest))
			// The field is linear across a rough element.
			gain := 2 * (l.rises[e]/h - field)
			if l.rises[e] == 0 || math.Abs(gain) > 2*l.rises[e]/h {
				field, gain = l.rises[e]/h, 0
			}
			for i := 0.5; i < n; i++ {
				end := l.states[e]
				end.logStrength += (i + 0.5) / n * (l.states[e+1].logStrength - end.logStrength)
				split.add(h/n, h/n*(field+gain*i/n), end)
			}
			field += gain
		}
		fine.layers = append(fine.layers, split)
	}
	return fine
}

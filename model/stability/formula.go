package stability

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Amount is a number of atoms of one element, which need not be whole.
type Amount struct {
	Element string
	Atoms   float64
}

// Composition lists the amounts in a formula.
type Composition []Amount

// Atoms is the number of atoms in all.
func (c Composition) Atoms() (total float64) {
	for _, amount := range c {
		total += amount.Atoms
	}
	return total
}

// Fraction is an element's share of the atoms.
func (c Composition) Fraction(element string) float64 {
	var atoms float64
	for _, amount := range c {
		if amount.Element == element {
			atoms += amount.Atoms
		}
	}
	return atoms / c.Atoms()
}

// String writes a formula, such as CaO2H2.
func (c Composition) String() string {
	var text strings.Builder
	for _, amount := range c {
		text.WriteString(amount.Element)
		if amount.Atoms != 1 {
			text.WriteString(strconv.FormatFloat(amount.Atoms, 'g', 8, 64))
		}
	}
	return text.String()
}

// with adds a multiple of another composition. Each element stays listed once, and only if it has atoms.
func (c Composition) with(other Composition, times float64) Composition {
	for _, amount := range other {
		atoms := times * amount.Atoms
		if k := slices.IndexFunc(c, func(a Amount) bool { return a.Element == amount.Element }); k >= 0 {
			c[k].Atoms += atoms
		} else if atoms != 0 {
			c = append(c, Amount{amount.Element, atoms})
		}
	}
	return c
}

func (c Composition) check() error {
	for _, amount := range c {
		if !(amount.Atoms >= 0) || amount.Element == "" {
			return fmt.Errorf("has %v atoms of %q; amounts must be named, and at least 0", amount.Atoms, amount.Element)
		}
	}
	if atoms := c.Atoms(); !(atoms > 0 && atoms <= math.MaxFloat64) {
		return fmt.Errorf("has %v atoms in all", atoms)
	}
	return nil
}

// ParseFormula reads a formula such as Fe2O3, Ca(OH)2, K4[Fe(CN)6], Li0.5CoO2, "Fe2 O3", Fe₂O₃ or CuSO4·5H2O.
// A point is always a decimal point. A state at the end, such as (s) or (aq), is passed over.
// A symbol is a capital with up to two small letters, so A2B is a formula too.
func ParseFormula(formula string) (Composition, error) {
	p := parser{rest: strings.Map(plainCharacter, formula)}
	for _, state := range []string{"(s)", "(l)", "(g)", "(aq)", "(cr)"} {
		p.rest = strings.TrimSuffix(p.rest, state)
	}
	whole := p.groups(0)
	for !p.failed && p.take("*") {
		times := p.number()
		whole = whole.with(p.groups(0), times)
	}
	switch {
	case p.rest != "":
		return nil, fmt.Errorf("%.60q is not a formula such as Fe2O3 or Ca(OH)2: it goes wrong at %.20q",
			formula, p.rest)
	case p.failed:
		return nil, fmt.Errorf("%.60q is not a formula such as Fe2O3 or Ca(OH)2: it ends too early", formula)
	}
	if err := whole.check(); err != nil {
		return nil, fmt.Errorf("the formula %.60q %w", formula, err)
	}
	return whole, nil
}

// plainCharacter drops spaces, and maps subscripts and the dots of hydrates to ASCII.
func plainCharacter(c rune) rune {
	switch {
	case c == ' ' || c == '\t' || c == '\u00a0':
		return -1
	case c >= '₀' && c <= '₉':
		return c - '₀' + '0'
	case c == '·' || c == '•' || c == '⋅':
		return '*'
	}
	return c
}

// parser consumes a formula from the left, and stops at the first fault.
type parser struct {
	rest   string
	failed bool
}

const maxNesting = 32

var numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?`)

func (p *parser) take(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

// groups reads one or more symbols and brackets, each with its count.
func (p *parser) groups(depth int) (sum Composition) {
	count := 0
	for ; p.rest != "" && !p.failed; count++ {
		var group Composition
		if n := symbolLength(p.rest); n > 0 {
			group, p.rest = Composition{{p.rest[:n], 1}}, p.rest[n:]
		} else if bracket := strings.IndexByte("([{", p.rest[0]); bracket >= 0 && depth < maxNesting {
			p.rest = p.rest[1:]
			group = p.groups(depth + 1)
			p.failed = p.failed || !p.take(")]}"[bracket:bracket+1])
		} else {
			break
		}
		sum = sum.with(group, p.number())
	}
	p.failed = p.failed || count == 0
	return sum
}

// symbolLength returns the length of the symbol that text starts with, or 0.
func symbolLength(text string) int {
	if text == "" || text[0] < 'A' || text[0] > 'Z' {
		return 0
	}
	n := 1
	for n < min(len(text), 3) && text[n] >= 'a' && text[n] <= 'z' {
		n++
	}
	return n
}

// number reads a count, which is 1 if it is left out.
func (p *parser) number() float64 {
	text := numberPattern.FindString(p.rest)
	if text == "" || p.failed {
		return 1
	}
	p.rest = p.rest[len(text):]
	count, _ := strconv.ParseFloat(text, 64) // too large a count becomes +Inf, which check refuses
	return count
}

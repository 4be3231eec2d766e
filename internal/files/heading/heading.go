// Package heading tells from the names of a table's columns which of them hold values and phases.
package heading

import (
	"slices"
	"strings"
	"unicode"
)

// Words splits a name at everything but letters and digits, and returns the parts in lower case.
func Words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c)
	})
}

// Bare drops a unit in brackets from the end of a name.
func Bare(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	return strings.TrimSpace(name)
}

// HasWord reports whether a name has one of the words in a list, which are parted by spaces.
func HasWord(name, list string) bool {
	wanted := strings.Fields(list)
	return slices.ContainsFunc(Words(name), func(word string) bool { return slices.Contains(wanted, word) })
}

const (
	valueWords = "value energy enthalpy gibbs"
	phaseWords = "phase phases polymorph structure branch curve"
	// statistics qualify a quantity without making it another phase's, as in E_err.
	statistics = "err error std sd sem sigma var min max lo hi low high lower upper mean avg fit raw ref x y z " +
		"kin kinetic pot potential tot total per above form formation input hull"
)

// isValue reports whether a name is plainly that of a function's value.
func isValue(name string) bool { return HasWord(name, valueWords) }

// IsEnergy reports whether a name is no more than "energy" and a unit.
func IsEnergy(name string) bool { return strings.EqualFold(Bare(name), "energy") }

// Value returns which of some numeric columns holds the value, or −1 if their names do not tell. It is the first with a
// plain name for it, or else the last called f, E or G, or else the one before the envelope in a table of our own.
func Value(names []string) int {
	own := slices.Index(names, "envelope")
	if own > 0 {
		names = names[:own]
	}
	if k := slices.IndexFunc(names, isValue); k >= 0 {
		return k
	}
	for k, name := range slices.Backward(names) {
		// In a, b, c, d, e, f, y these are only letters.
		isLetter := k > 0 && len(name) == 1 && names[k-1] == string(name[0]-1)
		if slices.Contains([]string{"f", "E", "G"}, Bare(name)) && !isLetter {
			return k
		}
	}
	return max(own-1, -1)
}

// IsPhase reports whether a column of labels is named for phases.
func IsPhase(name string) bool { return HasWord(name, phaseWords) }

// Curves returns the columns that hold one energy for several phases, such as G_melt and G_crystal, or nil.
func Curves(names []string) (columns []int) {
	for k, name := range names {
		stem, phase := split(name)
		isEnergy := slices.Contains([]string{"G", "g", "F", "E", "H", "dG", "ΔG", "Gm"}, stem) || isValue(stem)
		if !isEnergy || phase == "" || HasWord(phase, statistics) {
			continue
		}
		if columns == nil || stem == Quantity(names[columns[0]:][:1]) {
			columns = append(columns, k)
		}
	}
	if len(columns) < 2 {
		return nil
	}
	return columns
}

// split parts G_melt into G and melt.
func split(name string) (stem, rest string) {
	name = Bare(name)
	if i := strings.LastIndex(name, "_"); i > 0 {
		return name[:i], name[i+1:]
	}
	stem, rest, _ = strings.Cut(name, " ")
	return stem, rest
}

// Quantity returns what names such as G_melt and G_crystal have in common, or else "value".
func Quantity(names []string) string {
	first, _ := split(names[0])
	for _, name := range names {
		if stem, _ := split(name); stem != first {
			return "value"
		}
	}
	return first
}

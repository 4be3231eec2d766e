package stability

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel"
	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/heading"
	"gonum.org/v1/gonum/stat"
)

// TableOptions settles what a table's header leaves open.
type TableOptions struct {
	// Columns lists the column of formulas, or one of amounts for each element, and then that of the energy.
	// Each is given by its name or its number from 1. The energy alone may be given too.
	Columns []string
	// PerAtom and Total say how the energy is meant. By default it is per atom if its name says so, and else total.
	PerAtom, Total bool
}

// Table is the compounds of a table, one for each row. Their energies are per atom, whatever the table's were.
type Table struct {
	Compounds []Compound
	// Energy is the name of the column that was used, and PerAtom says whether that was taken to be per atom.
	Energy  string
	PerAtom bool
	// Description says in words which reading was taken. Unused names the other columns of numbers.
	Description fenchel.Message
	Unused      []string
	Warnings    []fenchel.Message
}

// reader holds indices into the table's columns, with −1 for none.
type reader struct {
	*fenchel.Rows
	formula, energy int
	amounts         []int
	sites           int // the number of atoms that a total energy is of
}

var optionColumns = advice.Named("Columns")

// FromRows finds compounds in a table.
func FromRows(rows *fenchel.Rows, options TableOptions) (*Table, error) {
	if options.PerAtom && options.Total {
		return nil, advice.Errorf("%s and %s exclude each other", advice.Named("PerAtom"), advice.Named("Total"))
	}
	r := &reader{Rows: rows, formula: -1, energy: -1, sites: -1}
	if err := r.chooseColumns(options.Columns); err != nil {
		return nil, err
	}
	t := &Table{Compounds: make([]Compound, rows.Len()), Energy: rows.Columns[r.energy].Name}
	for row := range t.Compounds {
		if err := r.read(row, &t.Compounds[row]); err != nil {
			return nil, err
		}
	}
	basis, err := r.settleEnergies(t, options)
	if err != nil {
		return nil, err
	}
	source := "amounts in " + r.names(r.amounts)
	if r.formula >= 0 {
		source = "formulas in " + rows.Columns[r.formula].Name
	}
	t.Description = advice.Sprintf("%s; %s is %s", source, t.Energy, basis)
	for _, k := range r.numeric() {
		if k != r.energy && k != r.sites && !slices.Contains(r.amounts, k) {
			t.Unused = append(t.Unused, rows.Columns[k].Name)
		}
	}
	return t, nil
}

func (r *reader) names(columns []int) string {
	var names []string
	for _, k := range columns {
		names = append(names, r.Columns[k].Name)
	}
	return strings.Join(names, ", ")
}

func (r *reader) numeric() (columns []int) {
	for k, c := range r.Columns {
		if !c.Labels && !c.Counter {
			columns = append(columns, k)
		}
	}
	return columns
}

func (r *reader) chooseColumns(given []string) error {
	for i, name := range given {
		k, err := r.Find(name)
		switch {
		case err != nil:
			return err
		case i == len(given)-1:
			r.energy = k
		case len(given) == 2 && r.Columns[k].Labels:
			r.formula = k
		default:
			r.amounts = append(r.amounts, k)
		}
	}
	if len(given) < 2 {
		r.formula = r.findFormulas()
	}
	if r.energy < 0 {
		if err := r.findEnergy(); err != nil {
			return err
		}
	}
	if len(given) < 2 {
		r.findAmounts()
	}
	if r.formula < 0 && r.amounts == nil {
		return advice.Errorf("no column has formulas such as Fe2O3, and none is named for an element; "+
			"pass %s with the formula's column, or those of the amounts, and then the energy's", optionColumns)
	}
	for _, k := range append([]int{r.energy}, r.amounts...) {
		if r.Columns[k].Fault != nil {
			return r.Columns[k].Fault
		}
	}
	return nil
}

// findFormulas goes by the header, where a full formula beats a reduced one, and then by the cells.
func (r *reader) findFormulas() int {
	best, highest := -1, 0
	for k, c := range r.Columns {
		score := 0
		switch {
		case !c.Labels:
		case isNamedFormula(c.Name) && heading.HasWord(c.Name, "pretty reduced anonymous"):
			score = 2
		case isNamedFormula(c.Name):
			score = 3
		case mostlyFormulas(c.Text):
			score = 1
		}
		if score > highest {
			best, highest = k, score
		}
	}
	return best
}

func isNamedFormula(name string) bool { return heading.HasWord(name, "formula composition") }

func mostlyFormulas(cells []string) bool {
	const tried = 100
	cells = cells[:min(len(cells), tried)]
	good := 0
	for _, cell := range cells {
		if _, err := ParseFormula(cell); err == nil {
			good++
		}
	}
	return 2*good > len(cells)
}

// findAmounts takes the columns that are named for elements, unless a column is named for formulas.
func (r *reader) findAmounts() {
	if r.formula >= 0 && isNamedFormula(r.Columns[r.formula].Name) {
		return
	}
	for _, k := range r.numeric() {
		if k != r.energy && elementOf(r.Columns[k].Name) != "" {
			r.amounts = append(r.amounts, k)
		}
	}
	// Beside formulas, columns such as V and N are amounts only if they are those of the formulas' elements.
	if r.formula >= 0 && !r.amountsCoverFormulas() {
		r.amounts = nil
	}
	if r.amounts != nil {
		r.formula = -1
	}
}

func (r *reader) amountsCoverFormulas() bool {
	for _, cell := range r.Columns[r.formula].Text {
		c, _ := ParseFormula(cell) // a name that is no formula has no elements to cover
		for _, amount := range c {
			holdsIt := func(k int) bool { return elementOf(r.Columns[k].Name) == amount.Element }
			if !slices.ContainsFunc(r.amounts, holdsIt) {
				return false
			}
		}
	}
	return true
}

// elementOf returns the symbol in a header such as Fe, n_Fe, xFe or "Fe (at%)", or "".
func elementOf(name string) string {
	name = heading.Bare(name)
	for _, prefix := range []string{"", "n_", "N_", "x_", "X_", "n", "x"} {
		rest, ok := strings.CutPrefix(name, prefix)
		if ok && rest != "" && len(rest) <= 2 && symbolLength(rest) == len(rest) {
			return rest
		}
	}
	return ""
}

// findEnergy prefers a plain energy to a formation energy, and that to a column called E, G or H.
func (r *reader) findEnergy() error {
	var ranks [4][]int
	for _, k := range r.numeric() {
		name, rank := r.Columns[k].Name, 3
		switch {
		case heading.HasWord(name, "hull ehull fermi gap error err std") || isNamedSites(name):
			continue
		case name == "Hf" && r.formula < 0: // hafnium
			continue
		case heading.HasWord(name, "formation form ef eform hf dhf delta"):
			rank = 1
		case heading.HasWord(name, "energy energies enthalpy etot epa toten"):
			rank = 0
		case heading.HasWord(name, "e g dg dh de e0"):
			rank = 2
		case elementOf(name) != "" && r.formula < 0:
			continue
		}
		ranks[rank] = append(ranks[rank], k)
	}
	for rank, columns := range ranks {
		if len(columns) == 1 || len(columns) > 1 && rank < 2 {
			r.energy = columns[0]
			return nil
		}
		if len(columns) > 1 {
			return advice.Errorf("the energy could be any of %s; pass %s with its name",
				r.names(columns), optionColumns)
		}
	}
	return advice.Errorf("no column of numbers is left for the energy; pass %s with its name", optionColumns)
}

func isNamedSites(name string) bool {
	return slices.Contains([]string{"nsites", "natoms", "numsites", "numatoms", "atoms", "sites"},
		strings.Join(heading.Words(name), ""))
}

func (r *reader) read(row int, c *Compound) (err error) {
	c.Energy = r.Columns[r.energy].Values[row]
	if !(math.Abs(c.Energy) <= math.MaxFloat64) {
		return fmt.Errorf("%s: the energy is empty or not finite", r.Place(row, r.energy))
	}
	if r.formula >= 0 {
		c.Name = r.Columns[r.formula].Text[row]
		c.Composition, err = ParseFormula(c.Name)
		if err != nil {
			return fmt.Errorf("%s: %w", r.Place(row, r.formula), err)
		}
		return nil
	}
	for _, k := range r.amounts {
		atoms, element := r.Columns[k].Values[row], elementOf(r.Columns[k].Name)
		if element == "" {
			element = r.Columns[k].Name
		}
		if atoms != 0 && !math.IsNaN(atoms) { // an empty cell is none
			c.Composition = append(c.Composition, Amount{element, atoms})
		}
	}
	if err := c.Composition.check(); err != nil {
		return fmt.Errorf("%s: the compound %w", r.Place(row, r.amounts[0]), err)
	}
	return nil
}

// shareSlack is how far the sum of printed fractions may be from 1, as 0.33 + 0.33 + 0.33 is.
const shareSlack = 0.011

// lacksAShare reports whether the amounts are named as fractions are, such as xB and xC, and never exceed 1 in all.
func (r *reader) lacksAShare(compounds []Compound) bool {
	for _, k := range r.amounts {
		if name := r.Columns[k].Name; !strings.HasPrefix(name, "x") && !strings.HasPrefix(name, "X_") {
			return false
		}
	}
	exceeds := func(c Compound) bool { return c.Composition.Atoms() > 1+shareSlack }
	return r.formula < 0 && !slices.ContainsFunc(compounds, exceeds)
}

// settleEnergies makes the energies per atom, and says what they were.
func (r *reader) settleEnergies(t *Table, options TableOptions) (fenchel.Message, error) {
	words := heading.Words(t.Energy)
	// "at" is an atom in eV/at, and not in "energy at 300 K".
	saysPerAtom := heading.HasWord(t.Energy, "atom peratom epa pa") || len(words) > 0 && words[len(words)-1] == "at"
	saysTotal := heading.HasWord(t.Energy, "total tot etot")
	allSumTo := func(total float64) bool {
		return !slices.ContainsFunc(t.Compounds, func(c Compound) bool {
			return math.Abs(c.Composition.Atoms()/total-1) > shareSlack
		})
	}
	areShares := r.formula < 0 && (allSumTo(1) || allSumTo(100))
	if !areShares && !options.Total && r.lacksAShare(t.Compounds) {
		return fenchel.Message{}, advice.Errorf("%s look like fractions, but they do not always sum to 1; "+
			"add a column for the element that takes the rest, or pass %s if they are numbers of atoms",
			r.names(r.amounts), advice.Named("Total"))
	}
	t.PerAtom = options.PerAtom || !options.Total && (saysPerAtom || areShares && !saysTotal)
	if t.PerAtom {
		return advice.Sprintf("taken to be per atom"), nil
	}
	if !heading.HasWord(t.Energy, "formula fu") { // an energy per formula unit is not that of the cell
		r.sites = slices.IndexFunc(r.Columns, func(c fenchel.Column) bool { return !c.Labels && isNamedSites(c.Name) })
	}
	atoms := make([]float64, len(t.Compounds))
	for row, c := range t.Compounds {
		atoms[row] = c.Composition.Atoms()
		if r.sites >= 0 {
			atoms[row] = r.Columns[r.sites].Values[row]
		}
		if !(atoms[row] > 0 && atoms[row] <= math.MaxFloat64) {
			return fenchel.Message{}, errors.New(r.Place(row, r.sites) + ": the number of atoms must be positive")
		}
	}
	if !options.Total && !saysTotal && looksPerAtom(t.Compounds, atoms) {
		t.Warnings = append(t.Warnings, advice.Sprintf("%s was taken to be total, but it does not grow with the "+
			"number of atoms; pass %s if it is per atom, or %s",
			t.Energy, advice.Named("PerAtom"), advice.Named("Total")))
	}
	for row := range t.Compounds {
		t.Compounds[row].Energy /= atoms[row]
	}
	if r.sites >= 0 {
		return advice.Sprintf("taken to be the total for the number of atoms in %s", r.Columns[r.sites].Name), nil
	}
	return advice.Sprintf("taken to be the total for the atoms of its row (otherwise pass %s)",
		advice.Named("PerAtom")), nil
}

// looksPerAtom fits |energy| ~ atoms^p. Totals have p near 1, and energies per atom have it near 0.
func looksPerAtom(compounds []Compound, atoms []float64) bool {
	var sizes, energies []float64
	for row, c := range compounds {
		if c.Energy != 0 {
			sizes, energies = append(sizes, math.Log(atoms[row])), append(energies, math.Log(math.Abs(c.Energy)))
		}
	}
	if len(sizes) < 3 || slices.Max(sizes)-slices.Min(sizes) < math.Ln2 {
		return false
	}
	_, power := stat.LinearRegression(sizes, energies, nil, false)
	return power < 0.4
}

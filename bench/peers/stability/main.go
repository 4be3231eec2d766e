// Command stability times phase diagrams beside pymatgen, and checks that they agree.
// It needs Debian's python3-pymatgen.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"

	"example.org/fenchel/internal/testcase/compare"
	"example.org/fenchel/internal/testcase/pointcase"
	"example.org/fenchel/model/stability"
)

//go:embed driver/diagram.py
var driver string

const (
	tolerance = 1e-9
	probe     = "Li11Fe7P13O29" // where the chemical potentials are compared
)

// answer is what the driver writes.
type answer struct {
	Seconds              float64
	Formation, AboveHull []float64
	Shares               []map[int]float64
	Potentials           map[string]float64
}

func main() {
	python := flag.String("python", "/usr/bin/python3", "a Python with pymatgen")
	flag.Parse()
	log.SetFlags(0)
	if err := race(*python); err != nil {
		log.Fatal(err)
	}
	_, seconds, err := timeOurs(pointcase.Compounds(100_000, 85, 5), 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("100,000 compounds over 85 elements, up to 5 in each: fenchel %.2f s\n", seconds)
}

func race(python string) error {
	compounds := pointcase.Compounds(1000, 4, 4)
	ours, seconds, err := timeOurs(compounds, 5)
	if err != nil {
		return err
	}
	var table bytes.Buffer
	for _, c := range compounds {
		fmt.Fprintln(&table, c.Composition, c.Energy)
	}
	peer := exec.Command(python, "-c", driver, probe)
	peer.Stdin, peer.Stderr = &table, os.Stderr
	output, err := peer.Output()
	if err != nil {
		return fmt.Errorf("running pymatgen with %s: %w", python, err)
	}
	var theirs answer
	if err := json.Unmarshal(output, &theirs); err != nil {
		return err
	}
	worst, err := difference(ours, &theirs)
	if err != nil {
		return err
	}
	fmt.Printf("1,000 compounds of 4 elements, all queried: fenchel %.4f s, pymatgen %.2f s: %.0f ×; difference %.1e\n",
		seconds, theirs.Seconds, theirs.Seconds/seconds, worst)
	if worst > tolerance {
		return errors.New("pymatgen and fenchel disagree")
	}
	return nil
}

// difference returns the largest in any energy, share or chemical potential.
func difference(ours *stability.Diagram, theirs *answer) (worst float64, err error) {
	for i, e := range ours.Entries {
		worst = max(worst, compare.Difference(e.AboveHull, theirs.AboveHull[i]),
			compare.Difference(e.FormationEnergy, theirs.Formation[i]))
		for _, share := range e.Decomposition {
			worst = max(worst, compare.Difference(share.Fraction, theirs.Shares[i][share.Entry]))
		}
	}
	composition, err := stability.ParseFormula(probe)
	if err != nil {
		return 0, err
	}
	at, err := ours.At(context.Background(), composition)
	if err != nil {
		return 0, err
	}
	for _, p := range at.Potentials {
		worst = max(worst, compare.Difference(p.Absolute, theirs.Potentials[p.Element]))
	}
	return worst, nil
}

func timeOurs(compounds []stability.Compound, runs int) (diagram *stability.Diagram, best float64, err error) {
	best = math.Inf(1)
	for range runs {
		diagram, err = stability.New(context.Background(), nil, compounds, stability.Options{})
		if err != nil {
			return nil, 0, err
		}
		best = min(best, diagram.ComputeTime.Seconds())
	}
	return diagram, best, nil
}

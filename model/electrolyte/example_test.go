package electrolyte_test

import (
	"context"
	"fmt"
	"log"

	"example.org/fenchel/model/electrolyte"
)

func ExampleThreshold() {
	sigma, err := electrolyte.Threshold(electrolyte.Parameters{Valences: [2]int{3, -1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("convex from %.4f nm\n", sigma)
	// Output: convex from 0.5031 nm
}

func ExampleModel_Split() {
	model, err := electrolyte.New(electrolyte.Parameters{Valences: [2]int{2, -2}, Sigma: 0.2})
	if err != nil {
		log.Fatal(err)
	}
	phases, err := model.Split(electrolyte.Pair{electrolyte.Molar, electrolyte.Molar})
	if err != nil {
		log.Fatal(err)
	}
	for _, phase := range phases {
		fmt.Printf("%.0f%% at %.3f mol/l\n", 100*phase.Fraction, phase.Concentration[0]/electrolyte.Molar)
	}
	// Output:
	// 89% at 0.076 mol/l
	// 11% at 8.416 mol/l
}

func ExamplePhases() {
	diagram, err := electrolyte.Phases(context.Background(), nil, electrolyte.PhasesProblem{
		Parameters: electrolyte.Parameters{Valences: [2]int{2, -1}, Sigma: 0.2},
		Nodes:      [2]int{100, 100},
	})
	if err != nil {
		log.Fatal(err)
	}
	tie := diagram.Coexistence[0]
	fmt.Printf("without anions, unstable from %.4g to %.4g nm⁻³\n", tie.Dilute[0], tie.Dense[0])
	// Output: without anions, unstable from 0.09184 to 10.14 nm⁻³
}

func ExampleChannel() {
	profile, err := electrolyte.Channel(context.Background(), nil, electrolyte.ChannelProblem{
		Parameters:    electrolyte.Parameters{Valences: [2]int{3}, Sigma: 0.45},
		SurfaceCharge: 0.1,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f nm⁻³ at the wall, interface at %.4f nm\n", profile.Wall[0], profile.Interfaces[0].Distance)
	// Output: 2.8133 nm⁻³ at the wall, interface at 0.1295 nm
}

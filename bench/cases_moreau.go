package bench

import (
	"context"

	"example.org/fenchel"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/testcase/surface"
)

// moreauLambda moves the minimisers of the test surfaces by a few hundredths of their domain.
const moreauLambda = 0.01

func init() {
	moreau := func(options fenchel.MoreauOptions) gridMethod {
		return func(ctx context.Context, engine *fenchel.Engine, g *fenchel.Grid, into []float64) error {
			options := options
			options.Into = into
			_, err := engine.Moreau(ctx, g, moreauLambda, options)
			return err
		}
	}
	for name, input := range transformInputs {
		register(testCase{
			name: "method/moreau/" + name, checkOnly: name != "f1" && name != "noise",
			prepare: methodTrial(input, moreau(fenchel.MoreauOptions{})),
		})
	}
	for name, rarity := range map[string]int{"sparse": 1000, "dense": 2} {
		mask := func(side int) *grid.Grid { return surface.Mask(rarity, sides(side, 2)...) }
		register(testCase{
			name:    "method/distance/" + name,
			prepare: methodTrial(mask, moreau(fenchel.MoreauOptions{Mask: true, Distance: true})),
		})
	}
}

package electrolyte

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/fenchel"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/backend/runner"
)

// Defaults and limits of ChannelProblem.
const (
	DefaultWidth      = 1.0
	DefaultRefinement = 16
	MaxRefinement     = 256
)

// ChannelProblem is an electrolyte between two equally charged flat walls.
// The first species is the counter-ion: the walls have the opposite sign.
type ChannelProblem struct {
	Parameters
	// Width is the distance between the walls in nm; zero means DefaultWidth.
	Width float64
	// SurfaceCharge is each wall's charge in C/m², or its magnitude.
	SurfaceCharge float64
	// Salt is the mean concentration, in mol/l, of the counter-ions beyond those that
	// balance the walls. Each comes with enough of the second species to be neutral.
	Salt float64
	// Regularisation, if positive, adds ε/2·Σ|∇cᵢ|² to the convexified free energy, which
	// smooths the interface. It is ε in k_B·T·nm⁵. Zero gives the sharp solution.
	Regularisation float64
	// Refinement is the number of elements over which a concentration changes by
	// about a tenth; zero means DefaultRefinement. Errors fall with its square.
	Refinement int
	// Progress, if not nil, is called after each Newton step.
	Progress func(fenchel.Progress)
}

// ChannelResult is the equilibrium profile from wall to wall.
type ChannelResult struct {
	fenchel.Report
	// X is the distance from the first wall in nm. It holds a sharp interface twice,
	// once for each side.
	X []float64
	// Potential is in mV, with mean zero.
	Potential []float64
	// Concentration is in nm⁻³, for each species. An absent species has zeros.
	Concentration [2][]float64
	// Mixed marks the nodes whose concentration is an average over two phases: those
	// in the Core, and those that regularisation puts inside the unstable region.
	Mixed []bool

	// Mean, Wall and Centre are concentrations in nm⁻³.
	Mean, Wall, Centre Pair
	// Interfaces are the jumps in one half of the channel, nearest to the wall first.
	// With regularisation, they are where half of the volume has changed phase.
	Interfaces []Interface
	// Core is nil unless the middle of the channel is a mixture of phases. It is that of the sharp solution.
	Core *Core
	// FreeEnergy is that of the whole channel, the field's included, in k_B·T/nm².
	FreeEnergy float64
	// Iterations counts Newton steps. Without Converged the result is an estimate.
	Iterations int
	Converged  bool
}

// Interface is a jump between phases.
type Interface struct {
	// Distance is from the wall, in nm.
	Distance float64
	// WallSide and CentreSide are the sharp solution's concentrations next to it, in nm⁻³.
	WallSide, CentreSide Pair
}

// Core is a neutral, field-free zone around the centre whose mean state is unstable.
// Its phases are charged, so they cannot gather into layers of any thickness: they
// stay mixed on a scale below the model's.
type Core struct {
	// Width is in nm.
	Width float64
	// Phases are two, or three at a triple point.
	Phases []Phase
}

// Channel computes the equilibrium profile. It is a small job, and runs on the CPU.
func Channel(ctx context.Context, engine *fenchel.Engine, problem ChannelProblem) (*ChannelResult, error) {
	s, err := newSlit(problem)
	if err != nil {
		return nil, err
	}
	refinement := problem.Refinement
	if refinement == 0 {
		refinement = DefaultRefinement
	}
	if refinement < 1 || refinement > MaxRefinement {
		return nil, fmt.Errorf("the refinement is %d; it must be between 1 and %d", refinement, MaxRefinement)
	}
	result := &ChannelResult{Mean: s.mean, Converged: true}
	step := func(size float64) {
		result.Iterations++
		if problem.Progress != nil {
			problem.Progress(fenchel.Progress{Done: result.Iterations, Total: maxNewtonSteps, Primal: size})
		}
	}
	report, err := (*runner.Runner)(engine).RunOnCPU(ctx, func(backend.Backend, int) error {
		if s.wallField == 0 {
			return s.uncharged(result)
		}
		p, converged, err := s.solveSharp(ctx, refinement, step)
		if err != nil {
			return err
		}
		result.Converged = converged
		half := s.flatten(p, result)
		if problem.Regularisation > 0 {
			half, err = s.solveRegularised(ctx, half, problem.Regularisation, refinement, result, step)
			if err != nil {
				return err
			}
		}
		s.mirror(half, result)
		return nil
	})
	if err != nil {
		return nil, err
	}
	result.Report = fenchel.Report(report)
	return result, nil
}

func newSlit(problem ChannelProblem) (*slit, error) {
	if problem.Width == 0 {
		problem.Width = DefaultWidth
	}
	if problem.Salt == 0 {
		problem.Valences[1] = 0
	}
	m, err := newSolvable(problem.Parameters)
	if err != nil {
		return nil, err
	}
	if problem.SurfaceCharge < 0 && problem.Valences[0] < 0 {
		return nil, fmt.Errorf("the surface charge is %g C/m², so the first valence, which is the counter-ion's, "+
			"must be positive", problem.SurfaceCharge)
	}
	problem.SurfaceCharge = math.Abs(problem.SurfaceCharge)
	zeroOr := func(name string, value, lo, hi float64, unit string) error {
		if value == 0 {
			return nil
		}
		return checkRange(name, value, lo, hi, unit)
	}
	if err := errors.Join(
		checkRange("the channel's width", problem.Width, 1e-3, 1e9, " nm"),
		zeroOr("the surface charge", problem.SurfaceCharge, 1e-12, 1e6, " C/m²"),
		zeroOr("the salt concentration", problem.Salt, 1e-100, 1e9, " mol/l"),
		zeroOr("the regularisation", problem.Regularisation, 1e-100, 1e3, ""),
	); err != nil {
		return nil, err
	}
	switch {
	case problem.Salt > 0 && m.valence[0]*m.valence[1] >= 0:
		return nil, errors.New("salt needs two valences of opposite sign, such as 3:-1")
	case problem.Salt == 0 && problem.SurfaceCharge == 0:
		return nil, errors.New("with no surface charge and no salt, there are no ions in the channel")
	}
	charges := problem.SurfaceCharge * 1e-18 / elementaryCharge // per nm²
	s := &slit{
		Model: m, z: Pair{math.Abs(m.valence[0]), -math.Abs(m.valence[1])},
		halfWidth: problem.Width / 2, wallField: charges / m.lambda,
	}
	s.mean[0] = charges/(s.z[0]*s.halfWidth) + problem.Salt*Molar
	if m.species == 2 {
		s.mean[1] = -s.z[0] / s.z[1] * problem.Salt * Molar
	}
	if packing := m.Packing(s.mean); packing >= 1 {
		return nil, fmt.Errorf("the charge and the salt need more ions than fit in the channel: "+
			"%.4g nm⁻³ (%.4g mol/l), where ions of diameter %g nm fill all space at %.4g nm⁻³",
			m.total(s.mean), m.total(s.mean)/Molar, m.sigma, 1/m.volume)
	}
	return s, nil
}

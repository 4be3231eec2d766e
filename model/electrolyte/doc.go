// Package electrolyte computes phase separation in solutions of one or two ion
// species, after L. Contento, "The Discrete Legendre-Fenchel Transform and its
// application to phase separation in electrolytes".
//
// Lengths are in nm, concentrations in nm⁻³ (see [Molar]) and energies in k_B·T.
// The bulk free-energy density is
//
//	f(c) = Σ cᵢ(ln σ³cᵢ − 1) + 2Γ_MSA(½ Σ Zᵢ²cᵢ) + Γ_steric(Σ cᵢ).
//
// MSA is the mean spherical approximation, which accounts for the ions' attraction.
// The steric term accounts for the room that they take.
package electrolyte

// The files, by task.
//
// The bulk solution:
//
//  1. f and its derivatives (model.go, terms.go), and the diameter from which it is convex (threshold.go).
//  2. The conjugate f*, whose local maximisers are the phases (conjugate.go).
//  3. The tie line through a state (tie.go), and from it the envelope f** at that state (hull.go).
//
// Phases (phases.go):
//
//  1. A few exact tie lines give the window and the grid (window.go).
//  2. The gap between f and its envelope on the grid marks the unstable nodes (region.go).
//  3. The region's boundary is traced, and tie lines are spread along it (boundary.go).
//
// Channel (channel.go):
//
//  1. The phases are listed in the order in which a rising potential meets them (path.go).
//  2. A rough profile (profile.go) is marched from the centre to the wall (march.go), and adjusted until it has
//     the channel's width and its number of ions (layout.go). Where that number jumps, bridge.go fills the jump.
//  3. Newton's method solves for finite elements on a refinement of it (elements.go).
//  4. If asked for, the regularised problem is solved too (regularised.go, regularised_step.go, band.go).
//  5. The half profile is mirrored and put into physical units (channel_result.go).
//
// scalar.go finds roots and minima in one variable.

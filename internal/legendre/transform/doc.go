// Package transform builds Legendre–Fenchel transforms and double transforms from a backend's passes.
// A pass takes the lower hull of every grid line along one axis, and evaluates either that hull or its conjugate.
// All axes and slopes here increase. Sections and theorems are those of Contento, "The Discrete Legendre-Fenchel
// Transform and its application to phase separation in electrolytes".
//
// The steps are:
//
//  1. The values go to the device, where a survey finds their range and their extreme slopes (function.go).
//     Axes and values are first moved to where rounding costs least (normalise.go).
//  2. Slopes are chosen: evenly spread or from the hulls of some lines (dual.go), or crowded where the function
//     is not convex (adaptive.go).
//  3. The job becomes a list of passes: one for each axis in a conjugate (conjugate.go), and out to the slopes
//     and back in a double transform (envelope.go).
//  4. The passes run one after another, with the data on the device throughout (chain.go).
//
// A conjugate that only the end nodes attain is noticed afterwards (ends.go).
// A Batch is an array whose lines are separate problems, so that a single pass transforms it (lines.go).
// A Moreau envelope is also a pass for each axis (moreau.go); that of a mask starts with a sweep (mask.go).
// A Plan keeps the passes and their buffers, to repeat a conjugate without allocating (plan.go).
package transform

// Package fenchel computes with convexity on large grids: Legendre–Fenchel
// transforms, convex envelopes, and optimisation over convex functions.
//
// A [Grid] holds a sampled function and an [Engine] computes on it, on the CPU
// or on a GPU. Bad input returns an error, and no call changes its input.
// This package needs no cgo; import example.org/fenchel/gpu to add OpenGL.
package fenchel

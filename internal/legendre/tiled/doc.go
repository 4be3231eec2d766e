// Package tiled runs transforms on arrays that live in files, a tile of whole lines at a time.
// Each line meets the same kernel as in memory, so the results are the same.
//
// The steps are:
//
//  1. A .npy file is opened as an Array, and transposed first if it is in Fortran order (source.go).
//     The result is a new .npy file (output.go).
//  2. Views reverse its descending axes, and scratch files hold what lies between two passes (array.go).
//  3. Device looks like a backend to package transform. For each pass or survey it reads a tile, has a real
//     backend compute on it, and writes the result back (device.go).
//  4. What needs the whole function, such as the hull of its finite nodes, is found by scanning it (function.go).
//
// Work in which the lines never meet takes the tiles itself (lines.go).
package tiled

// Package shaders embeds the GLSL 4.3 compute shaders of the gpu package. It has no API.
//
// A .comp file declares its group size, buffers and uniforms, and defines void run().
// prelude.glsl goes before it and epilogue.glsl, which holds main, after it.
// A line of the form #include "name.glsl" is replaced by that file.
//
// Two rules, which tests enforce: doubles are divided only by the functions of prelude.glsl, and a
// shader declares no buffer that it does not use, since zink then mixes up the others.
//
//   - A pass builds hulls (hulls.glsl) in bands.comp and bridges.comp. conjugate.comp, hull.comp or
//     survey.comp then reads them. rectangle.comp packs the tiles of large arrays.
//   - A solver step is the split_*.comp files, with hinge.comp and periodic.comp to project lines.
//     flow.glsl lets the device end their loops.
//   - A pair scan is pairs_bound.comp and then pairs_scan.comp.
package shaders

import (
	"embed"

	"example.org/fenchel/internal/backend/glsl"
)

//go:embed *.comp *.glsl
var files embed.FS

func init() { glsl.Files = files }

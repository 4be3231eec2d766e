// Package shaders embeds the GLSL 4.3 compute shaders of the gpu package. It has no API.
//
// A .comp file declares its group size, buffers and uniforms, and defines void run().
// prelude.glsl goes before it and epilogue.glsl, which holds main, after it.
// A line of the form #include "name.glsl" is replaced by that file.
package shaders

import (
	"embed"

	"example.org/fenchel/internal/backend/glsl"
)

//go:embed *.comp *.glsl
var files embed.FS

func init() { glsl.Files = files }

//go:build cgo

package gl

// Sources lists the ways to get a context, best first. There is at least one.
func Sources() []Source { return windowSources() }

package fenchel

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/legendre/transform"
	"example.org/fenchel/internal/sys/memory"
)

// Route is the way that a [FileJob] takes from its input to its output.
type Route string

// The routes. All give the same values for the same method.
const (
	// InMemory reads the grid whole, computes, and writes the result.
	InMemory Route = "in memory"
	// Mapped computes in the files' own pages, which saves a copy each way. Where the system cannot
	// map the files in huge pages, the job runs InMemory.
	Mapped Route = "mapped"
	// InTiles streams the grid through a bounded amount of memory.
	InTiles Route = "in tiles"
)

const (
	// onePieceShare is how much of the machine's memory a job may take before it goes to tiles.
	onePieceShare = 0.9
	// Mapping pays from leastMappedBytes on. Beyond mappedShare of memory, the kernel would start to write
	// half-finished passes to disk.
	leastMappedBytes, mappedShare = 64 << 20, 1.0 / 16
	// leastMappedSide leaves thin arrays to the ordinary reader, which warns that they may be tables.
	leastMappedSide = 16
)

// Shape returns the shape of Input, which must be a .npy file on disk with 1 to 4 dimensions.
func (j FileJob) Shape() ([]int, error) {
	if info, err := os.Stat(j.Input); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", j.Input) // opening a pipe would consume it
	}
	source, err := tiled.OpenSource(j.Input)
	if err != nil {
		return nil, err
	}
	source.Release()
	if len(source.Shape) < 1 || len(source.Shape) > grid.MaxDims {
		return nil, fmt.Errorf("%s has %d dimensions; 1 to %d are supported", j.Input, len(source.Shape), grid.MaxDims)
	}
	return source.Shape, nil
}

// Budget returns the bytes that the job may take in tiles.
func (j FileJob) Budget() int64 { return min(cmp.Or(j.Memory, memory.Limit()/2), memory.Limit()) }

// ConjugateRoute returns the route that [Engine.ConjugateFile] would take. It reads only the input's header.
// Maximisers need [Engine.Conjugate], so with Argmax the route is InMemory, or an error if Memory is set.
func (j FileJob) ConjugateRoute(options ConjugateOptions) (Route, error) {
	shape, err := j.Shape()
	if err != nil {
		return "", err
	}
	dualShape, err := options.dualShape(shape)
	if err != nil {
		dualShape = shape // the computation reports the mistake
	}
	need, _ := transform.ConjugateCost(shape, dualShape, false)
	switch {
	case options.Argmax:
		return j.withoutTiles("maximisers")
	case j.callsForTiles(need + reorientedBytes(shape)):
		return InTiles, nil
	case slices.Equal(shape, dualShape):
		return j.inOnePiece(shape), nil
	}
	return InMemory, nil
}

// EnvelopeRoute returns the route that [Engine.EnvelopeFile] would take. It reads only the input's header.
// Read-outs that tiles cannot give need [Engine.Envelope]. The route is then InMemory, or an error if Memory is set.
func (j FileJob) EnvelopeRoute(options EnvelopeOptions) (Route, error) {
	shape, err := j.Shape()
	if err != nil {
		return "", err
	}
	switch {
	case j.wantsExact(shape, options):
		return j.exactRoute(shape, options)
	case options.readsOut():
		return j.withoutTiles("read-outs of a double transform")
	case j.callsForTiles(options.doubleTransformBytes(shape)):
		return InTiles, nil
	case options.Dual.Shard != Shard{}:
		return InMemory, nil // a shard's file ends in a stamp
	}
	return j.inOnePiece(shape), nil
}

func (j FileJob) wantsExact(shape []int, options EnvelopeOptions) bool {
	return options.wouldBeExact(shape) && (j.Auto || options.Method == Exact)
}

// needsMoreThanValues reports whether the job's result is more than one array.
func (j FileJob) needsMoreThanValues(options EnvelopeOptions) bool {
	return options.readsOut() || j.writesArchive()
}

func (j FileJob) writesArchive() bool { return format.Extension(j.Output) == ".npz" }

func (j FileJob) exactRoute(shape []int, options EnvelopeOptions) (Route, error) {
	// In 3-D and 4-D the triangulation depends on the data, so it cannot promise to keep to a given Memory.
	fits := j.Auto && options.exactBytes(shape) <= j.onePieceLimit() && (len(shape) <= 2 || j.Memory == 0)
	obstacle := j.checkExactTiles(shape, options)
	switch {
	case fits && j.needsMoreThanValues(options):
		return InMemory, nil
	case fits:
		return j.inOnePiece(shape), nil
	case obstacle == nil:
		return InTiles, nil
	case options.Method != Exact && !j.needsMoreThanValues(options):
		return InTiles, nil // by the symmetric method
	case j.Auto && j.Memory == 0:
		return InMemory, nil
	}
	return "", obstacle
}

// warnNotExact says why a job with the default method runs in tiles, as the symmetric method.
func (j FileJob) warnNotExact(e *Engine, options EnvelopeOptions) {
	shape, err := j.Shape()
	switch {
	case err != nil || options.Method != "" || !options.Dual.isZero():
	case len(shape) > 2:
		e.runner().Warnf("in 3-D and 4-D the exact method does not run in tiles, " +
			"so this is the symmetric method's lower bound")
	default:
		e.runner().Warnf("the exact method needs more than %s of memory, so this is the symmetric method's lower bound",
			memory.Format(float64(j.Budget())))
	}
}

// onePieceLimit is the memory that a job in one piece may take.
func (j FileJob) onePieceLimit() float64 {
	return cmp.Or(float64(j.Memory), onePieceShare*float64(memory.Limit()))
}

// callsForTiles reports whether a transform that needs so many bytes in one piece runs in tiles.
func (j FileJob) callsForTiles(need float64) bool {
	return !j.Auto || j.Memory != 0 || need > j.onePieceLimit()
}

// withoutTiles is the route of a job that asks for something which tiles cannot give.
func (j FileJob) withoutTiles(what string) (Route, error) {
	if !j.Auto || j.Memory != 0 {
		return "", fmt.Errorf("the job must run in tiles, which give no %s", what)
	}
	return InMemory, nil
}

// inOnePiece is the route of a job that fits in memory, and whose output has the input's shape.
func (j FileJob) inOnePiece(shape []int) Route {
	if output, err := os.Stat(j.Output); err == nil && !output.Mode().IsRegular() {
		return InMemory
	}
	bytes := 8 * float64(grid.Size(shape))
	pays := bytes >= leastMappedBytes && bytes <= mappedShare*float64(memory.Limit())
	if pays && slices.Min(shape) >= leastMappedSide && j.Memory == 0 && !j.NaNOutside {
		return Mapped
	}
	return InMemory
}

func (o EnvelopeOptions) readsOut() bool {
	return o.Gap || o.Contact || o.Gradient || o.Regions || o.Hull
}

// reorientedBytes is the copy of the input that a descending axis or an upper envelope takes.
func reorientedBytes(shape []int) float64 { return 8 * float64(grid.Size(shape)) }

// exactBytes bounds the memory of a process that computes an exact envelope.
func (o EnvelopeOptions) exactBytes(shape []int) float64 {
	keepsFacets := o.Hull || o.Gradient
	return exactCost(shape, keepsFacets) + o.readoutBytes(shape) + reorientedBytes(shape) + tiled.ProgramBytes
}

// doubleTransformBytes bounds a double transform's memory in one piece. The values are
// not read yet, so it allows for the tails of slopes that +Inf nodes bring.
func (o EnvelopeOptions) doubleTransformBytes(shape []int) float64 {
	how := transform.EnvelopeOptions{Method: transform.Symmetric}
	if o.Method == Standard {
		how.Method = transform.Standard
	}
	dualShape, err := resolveDualShape(o.Dual.Shape, shape)
	if err != nil {
		dualShape = shape // the computation reports the mistake
	}
	for _, size := range dualShape {
		how.Dual.Size = append(how.Dual.Size, transform.WithTails(size))
	}
	bytes, _ := how.Cost(shape)
	return bytes + reorientedBytes(shape)
}

package tiled

import (
	"context"

	"example.org/fenchel/internal/backend"
)

// Piece is a tile of whole lines in memory, for work in which the lines do not meet.
type Piece struct {
	backend.Lines
	// FirstLine is the number of the tile's first line, in row-major order of the other axes.
	FirstLine int
	// In holds the lines, and may be overwritten. Out has room for their results.
	In, Out []float64
}

// pieceNodes is the size from which a larger piece would only leave the caches, if it lies in few runs in its file.
const pieceNodes = 1 << 21

// leastColumns keeps the runs of a strided piece long enough to be read well.
const leastColumns = 1 << 15

// EachPiece shows every line of src to visit, and writes what that leaves in Out to dst, whose lines have outLen
// nodes. With an outLen of 0 it only reads. A third of the device's room is left for visit's own use.
func (d *Device) EachPiece(
	ctx context.Context, lines backend.Lines, src, dst Array, outLen int, visit func(Piece) error,
) error {
	n := len(lines.X)
	fitting := d.room / (arraysPerPass * max(n, outLen))
	count := max(min(fitting, max(pieceNodes/n, min(lines.Inner, leastColumns))), 1)
	return eachTile(ctx, lines, count, func(t tile) error {
		size := t.Outer * t.Inner
		piece := Piece{
			Lines: t.Lines, FirstLine: t.slab*t.arrayInner + t.column,
			In: d.space(0, size*n), Out: d.space(size*n, size*outLen),
		}
		if err := d.move(t, n, piece.In, src.Read); err != nil {
			return err
		}
		if err := visit(piece); err != nil || outLen == 0 {
			return err
		}
		return d.move(t, outLen, piece.Out, dst.Write)
	})
}

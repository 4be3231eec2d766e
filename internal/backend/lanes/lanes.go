// Package lanes lays out lines of mixed lengths for kernels that run several in step.
package lanes

import (
	"slices"

	"example.org/fenchel/internal/backend"
)

// Bundle is a group of lines whose samples alternate in memory: sample k of lane l is
// in slot Slot + k·width + l. Slots past the end of a line, or of a lane without one, are padding.
type Bundle struct {
	// Lines has one line for each lane in use, the longest first.
	Lines []int32
	// Steps is the length of the longest.
	Slot, Steps int
}

// Layout assigns the rows of a block to slots.
type Layout struct {
	Offsets backend.Offsets
	Width   int
	Bundles []Bundle
	Slots   int
}

// windowBundles is the number of bundles that are sorted together. A wider window
// saves little padding, and parts lines that share cache lines.
const windowBundles = 64

// New bundles the lines by length, so that lanes finish together. Empty lines get no lane.
func New(offsets backend.Offsets, width int) *Layout {
	var lines []int32
	for line := range offsets.Count() {
		if offsets.Len(line) > 0 {
			lines = append(lines, int32(line))
		}
	}
	l := &Layout{Offsets: offsets, Width: width}
	for window := range slices.Chunk(lines, windowBundles*width) {
		slices.SortStableFunc(window, func(a, b int32) int { return offsets.Len(int(b)) - offsets.Len(int(a)) })
		for group := range slices.Chunk(window, width) {
			steps := offsets.Len(int(group[0]))
			l.Bundles = append(l.Bundles, Bundle{Lines: group, Slot: l.Slots, Steps: steps})
			l.Slots += steps * width
		}
	}
	return l
}

// Rows returns the row in each slot, or -1 for padding.
func (l *Layout) Rows() []int32 {
	rows := slices.Repeat([]int32{-1}, l.Slots)
	for _, bundle := range l.Bundles {
		for lane, line := range bundle.Lines {
			for k := range l.Offsets.Len(int(line)) {
				rows[bundle.Slot+k*l.Width+lane] = l.Offsets[line] + int32(k)
			}
		}
	}
	return rows
}

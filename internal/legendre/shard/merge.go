package shard

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"example.org/fenchel/internal/files/format"
	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/legendre/tiled"
	"example.org/fenchel/internal/sys/memory"
)

// Set is all the shards of one job.
type Set struct {
	paths  []string
	stamps []Stamp
}

// Open refuses missing, repeated and mismatched shards.
func Open(paths []string) (*Set, error) {
	if len(paths) == 0 {
		return nil, errors.New("no shards were given")
	}
	set, seen := &Set{paths: paths}, map[int]string{}
	for _, path := range paths {
		s, err := readStamp(path)
		if err != nil {
			return nil, err
		}
		set.stamps = append(set.stamps, s)
		switch first := set.stamps[0]; {
		case s.Input != first.Input:
			return nil, fmt.Errorf("%s and %s were computed from different inputs", paths[0], path)
		case s.Options != first.Options || s.Upper != first.Upper:
			return nil, fmt.Errorf("%s and %s were computed with different options: %s, and %s",
				paths[0], path, first.Options, s.Options)
		case s.Count != first.Count:
			return nil, fmt.Errorf("%s is one of %d shards, and %s is one of %d", paths[0], first.Count, path, s.Count)
		case seen[s.Index] != "":
			return nil, fmt.Errorf("shard %d/%d is repeated: %s and %s", s.Index, s.Count, seen[s.Index], path)
		}
		seen[s.Index] = path
	}
	count := set.stamps[0].Count
	var missing []string
	for k := 1; k <= count && len(missing) < 10; k++ {
		if seen[k] == "" {
			missing = append(missing, fmt.Sprint(k))
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("%d of %d shards are missing, among them %s",
			count-len(paths), count, strings.Join(missing, ", "))
	}
	return set, nil
}

// Streams reports whether every shard is a .npy file, so that WriteNPY can merge them in little memory.
func (s *Set) Streams() bool {
	return !slices.ContainsFunc(s.stamps, func(s Stamp) bool { return s.Axes == nil })
}

// combine keeps the tighter bound at each node. All shards are +Inf at the same nodes.
func (s *Set) combine(best, part []float64) {
	upper := s.stamps[0].Upper
	for at, v := range part {
		if (upper && v < best[at]) || (!upper && v > best[at]) {
			best[at] = v
		}
	}
}

func (s *Set) openArray(k int) (*tiled.Source, error) {
	source, err := tiled.OpenSource(s.paths[k])
	if err != nil {
		return nil, err
	}
	fits := slices.EqualFunc(source.Shape, s.stamps[0].Axes, func(n int, a Axis) bool { return n == a.Len })
	if source.Fortran || !fits {
		source.Release()
		return nil, fmt.Errorf("%s: the array does not match the shard's stamp", s.paths[k])
	}
	return source, nil
}

// WriteNPY merges a set that Streams.
func (s *Set) WriteNPY(ctx context.Context, w io.Writer) error {
	var sources []*tiled.Source
	for k := range s.paths {
		source, err := s.openArray(k)
		if err != nil {
			return err
		}
		defer source.Release()
		sources = append(sources, source)
	}
	if _, err := w.Write(npy.Header{Type: npy.Float64, Shape: sources[0].Shape}.Bytes()); err != nil {
		return err
	}
	var part []float64
	return tiled.Scan(ctx, sources[0], 1, func(best []float64, at int) error {
		part = slices.Grow(part[:0], len(best))[:len(best)]
		for _, source := range sources[1:] {
			if err := source.Read(part, at); err != nil {
				return err
			}
			s.combine(best, part)
		}
		_, err := w.Write(memory.Bytes(best))
		return err
	})
}

// Load merges the set in memory.
func (s *Set) Load(ctx context.Context, threads int) (*grid.Grid, error) {
	var merged *grid.Grid
	for k, path := range s.paths {
		part, err := s.load(ctx, k, threads)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", path, err)
		case merged == nil:
			merged = part
		case !slices.Equal(grid.Shape(part.Axes), grid.Shape(merged.Axes)):
			return nil, fmt.Errorf("%s and %s have different shapes", s.paths[0], path)
		default:
			s.combine(merged.Values, part.Values)
		}
	}
	return merged, nil
}

func (s *Set) load(ctx context.Context, k, threads int) (*grid.Grid, error) {
	file, err := os.Open(s.paths[k])
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := format.Read(ctx, file, format.Options{Threads: threads})
	if err != nil {
		return nil, err
	}
	g := &grid.Grid{Axes: data.Axes, Values: data.Values}
	if axes := s.stamps[k].Axes; axes != nil {
		g.Axes = nil
		for _, axis := range axes {
			if axis.Nodes == nil && axis.Len <= len(g.Values) {
				axis.Nodes = grid.Linspace(axis.Lo, axis.Hi, axis.Len)
			}
			g.Axes = append(g.Axes, axis.Nodes)
		}
	}
	return g, g.CheckLayout()
}

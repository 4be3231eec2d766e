package fenchel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"example.org/fenchel/internal/legendre/shard"
	"example.org/fenchel/internal/legendre/transform"
)

// WriteShard writes, as ".npy" or ".npz", the result of [Engine.Envelope] on input with
// options whose dual grid is a shard. The file is stamped with the part that it holds and
// a digest of the job, so that [MergeShards] can vet it.
func WriteShard(w io.Writer, extension string, input *Grid, options EnvelopeOptions, result *EnvelopeResult) error {
	if extension != ".npy" && extension != ".npz" {
		return fmt.Errorf("a shard is written as .npy or .npz, not %s", extension)
	}
	if result == nil || options.Dual.Shard == (Shard{}) {
		return errors.New("that is not the result of a shard")
	}
	if err := errors.Join(input.internal().CheckLayout(), result.Grid.internal().CheckLayout()); err != nil {
		return err
	}
	how, err := options.Dual.transformOptions(result.Method, input.Shape(), options.Upper)
	if err != nil {
		return err
	}
	digest := shard.NewDigest(input.Axes)
	digest.Add(input.Values)
	return shardStamp(digest, result.Method, options, how).Write(w, extension, input.Axes, func(w io.Writer) error {
		return Write(w, extension, &Dataset{Grid: result.Grid})
	})
}

func shardStamp(input shard.Digest, method Method, options EnvelopeOptions, how transform.EnvelopeOptions) shard.Stamp {
	d := how.Dual
	return shard.Stamp{
		Index: how.Shard + 1, Count: how.Shards, Upper: options.Upper, Input: input.String(),
		Options: fmt.Sprintf("(%s, upper %t, %s %v, added %v, fraction %v, window %v, steps %d)",
			method, options.Upper, cmp.Or(options.Dual.Kind, Uniform), d.Size, d.Extra, d.Fraction, d.Window[0],
			d.Steps),
	}
}

// MergeShards returns the envelope that the shards of one job make together. It refuses
// missing, repeated and mismatched shards.
func MergeShards(ctx context.Context, paths ...string) (*Grid, error) {
	set, err := OpenShards(paths...)
	if err != nil {
		return nil, err
	}
	return set.Merge(ctx, 0)
}

// ShardSet is all the shards of one job.
type ShardSet struct{ set *shard.Set }

// OpenShards reads the shards' stamps, and refuses missing, repeated and mismatched ones.
func OpenShards(paths ...string) (*ShardSet, error) {
	set, err := shard.Open(paths)
	if err != nil {
		return nil, err
	}
	return &ShardSet{set}, nil
}

// Merge joins the shards in memory. threads goroutines read them; 0 means all cores.
func (s *ShardSet) Merge(ctx context.Context, threads int) (*Grid, error) {
	if s == nil || s.set == nil {
		return nil, errors.New("the set was not made by OpenShards")
	}
	merged, err := s.set.Load(ctx, threads)
	return (*Grid)(merged), err
}

// Streams reports whether every shard is a .npy file, as WriteNPY requires.
func (s *ShardSet) Streams() bool { return s != nil && s.set != nil && s.set.Streams() }

// WriteNPY joins the shards into a .npy file through a few megabytes of memory, however large the grid.
func (s *ShardSet) WriteNPY(ctx context.Context, w io.Writer) error {
	if !s.Streams() {
		return errors.New("only .npy shards can be merged as a stream")
	}
	return s.set.WriteNPY(ctx, w)
}

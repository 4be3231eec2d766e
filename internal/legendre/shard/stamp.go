// Package shard marks the partial results of a split dual grid, and merges them.
//
// A shard is an ordinary .npy or .npz file that ends in a stamp: a JSON object, its length
// as 16 hexadecimal digits, and the tag "FENCHELSHARD". NumPy ignores the stamp, which
// follows the array in a .npy file and is the archive's comment in a .npz file.
//
// stamp.go writes and reads the stamp, with the digest that ties a shard to its input. merge.go checks that a set
// of shards is complete, and takes their pointwise maximum, in memory or as a stream.
package shard

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/grid"
	"example.org/fenchel/internal/sys/memory"
)

const (
	formatVersion = 1
	tag           = "FENCHELSHARD"
	lengthDigits  = 16
	maxStampBytes = 1 << 28
)

// Stamp says which part of which job a file holds.
type Stamp struct {
	Version int  `json:"version"`
	Index   int  `json:"index"`
	Count   int  `json:"count"`
	Upper   bool `json:"upper"`
	// Input is a digest of the axes and values, and Options describes everything else.
	Input   string `json:"input"`
	Options string `json:"options"`
	// Axes is present in .npy files, which have no other place for them.
	Axes []Axis `json:"axes,omitempty"`
}

// Axis is Nodes, or if there are none, Len evenly spaced nodes from Lo to Hi.
type Axis struct {
	Len   int       `json:"len"`
	Lo    float64   `json:"lo"`
	Hi    float64   `json:"hi"`
	Nodes []float64 `json:"nodes,omitempty"`
}

// Digest identifies an input. Values are added in row-major order.
type Digest struct{ sum hash.Hash }

// NewDigest starts with the axes.
func NewDigest(axes [][]float64) Digest {
	d := Digest{sha256.New()}
	for _, axis := range axes {
		d.Add([]float64{float64(len(axis))})
		d.Add(axis)
	}
	return d
}

// Add appends values.
func (d Digest) Add(values []float64) { d.sum.Write(memory.Bytes(values)) }

func (d Digest) String() string { return hex.EncodeToString(d.sum.Sum(nil)) }

// Trailer returns what follows the array in a .npy shard.
func (s Stamp) Trailer(axes [][]float64) ([]byte, error) {
	s.Version = formatVersion
	for _, nodes := range axes {
		axis := Axis{Len: len(nodes), Lo: nodes[0], Hi: nodes[len(nodes)-1]}
		if !slices.Equal(nodes, grid.Linspace(axis.Lo, axis.Hi, axis.Len)) {
			axis.Nodes = nodes
		}
		s.Axes = append(s.Axes, axis)
	}
	text, err := json.Marshal(s)
	if len(text) > maxStampBytes {
		return nil, errors.New("the axes are too long for a .npy shard; write .npz")
	}
	return fmt.Appendf(text, "%0*x%s", lengthDigits, len(text), tag), err
}

// Write stamps the .npy or .npz file that write produces.
func (s Stamp) Write(w io.Writer, extension string, axes [][]float64, write func(io.Writer) error) error {
	archive := extension == ".npz"
	body := w
	if archive {
		axes, body = nil, &withholder{w: w}
	}
	trailer, err := s.Trailer(axes)
	if err != nil {
		return err
	}
	if archive {
		if len(trailer) > math.MaxUint16 {
			return errors.New("the options are too long for a .npz shard; write .npy")
		}
		trailer = append(binary.LittleEndian.AppendUint16(nil, uint16(len(trailer))), trailer...)
	}
	if err := write(body); err != nil {
		return err
	}
	_, err = w.Write(trailer)
	return err
}

// withholder passes on all but the last two bytes: in an archive, the length of its empty comment.
type withholder struct {
	w    io.Writer
	tail []byte
}

func (h *withholder) Write(p []byte) (int, error) {
	bulk := max(len(p)-2, 0)
	pending := append(h.tail, p[bulk:]...)
	ready := max(len(pending)-2, 0)
	if _, err := h.w.Write(pending[:ready]); err != nil {
		return 0, err
	}
	h.tail = slices.Clone(pending[ready:])
	_, err := h.w.Write(p[:bulk])
	return len(p), err
}

var errNoStamp = advice.Errorf("it is not a shard, or it is cut short; shards come from %s",
	advice.Option{Call: "Envelope", Name: "Shard", Value: "K/N"})

func readStamp(path string) (s Stamp, err error) {
	file, err := os.Open(path)
	if err != nil {
		return s, err
	}
	defer file.Close()
	end := make([]byte, lengthDigits+len(tag))
	at, err := file.Seek(-int64(len(end)), io.SeekEnd)
	if err == nil {
		_, err = io.ReadFull(file, end)
	}
	if err != nil || !bytes.HasSuffix(end, []byte(tag)) {
		return s, fmt.Errorf("%s: %w", path, errNoStamp)
	}
	length, err := strconv.ParseInt(string(end[:lengthDigits]), 16, 64)
	if err != nil || length < 0 || length > min(at, maxStampBytes) {
		return s, fmt.Errorf("%s: %w", path, errNoStamp)
	}
	err = json.NewDecoder(io.NewSectionReader(file, at-length, length)).Decode(&s)
	switch {
	case s.Version > formatVersion:
		return s, fmt.Errorf("%s: shard format %d is newer than this program's, %d", path, s.Version, formatVersion)
	case err != nil || s.Index < 1 || s.Index > s.Count:
		return s, fmt.Errorf("%s: the shard's stamp is damaged", path)
	}
	return s, nil
}

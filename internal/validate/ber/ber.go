// Package ber measures error rates against Eb/N0.
//
// Frames are sent in blocks, and a block's data and noise follow from the seed,
// Eb/N0 and its number alone. So shards share the blocks out, and their merged
// counts are exactly those of one machine.
package ber

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/internal/messages/suggest"
)

// Limits, far above real use.
const (
	maxFrames  = 1_000_000_000
	maxThreads = 1024
)

const blockFrames = 25

// Decoder is what is measured.
type Decoder string

// The decoders. For Full, Eb is per bit of frame data; for the others, per bit into the encoder.
const (
	Full      Decoder = "full"      // the whole receiver, synchronisation included
	Viterbi14 Decoder = "viterbi14" // Viterbi alone on the (14,1/4) code
	Viterbi7  Decoder = "viterbi7"  // Viterbi alone on the (7,1/2) code
)

// Decoders lists them all.
var Decoders = []Decoder{Full, Viterbi14, Viterbi7}

// ParseDecoder finds a decoder by name, ignoring case.
func ParseDecoder(name string) (Decoder, error) {
	d := Decoder(strings.ToLower(strings.TrimSpace(name)))
	if !slices.Contains(Decoders, d) {
		return "", fmt.Errorf("decoder %q is not one of %v%s", name, Decoders, suggest.Hint(name, Decoders))
	}
	return d, nil
}

// Options says what to measure.
type Options struct {
	Decoder Decoder
	Levels  []Level
	Frames  int64 // at each level, over all shards
	Seed    uint64
	Shard   Shard
	Threads int // all cores if 0
	// Progress, if not nil, is told how many of the Work frames are done. Calls do not overlap.
	Progress func(frames int64)
}

// Check reports why the options cannot be measured.
func (o Options) Check() error {
	switch {
	case o.Frames < 1 || o.Frames > maxFrames:
		return fmt.Errorf("%d frames is not between 1 and %d", o.Frames, maxFrames)
	case o.Threads < 0 || o.Threads > maxThreads:
		return fmt.Errorf("%d threads is not between 1 and %d", o.Threads, maxThreads)
	}
	return nil
}

// blocks yields the number and frames of each block of this shard.
func (o Options) blocks(yield func(number int64, frames int) bool) {
	for _, part := range o.Shard.Parts {
		for b := int64(part - 1); b*blockFrames < o.Frames; b += int64(o.Shard.Of) {
			if !yield(b, int(min(blockFrames, o.Frames-b*blockFrames))) {
				return
			}
		}
	}
}

// Work returns how many frames this shard decodes, over all levels.
func (o Options) Work() (frames int64) {
	for _, n := range o.blocks {
		frames += int64(n)
	}
	return frames * int64(len(o.Levels))
}

// Measure returns a point for each level.
func Measure(ctx context.Context, o Options) ([]Point, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(o.Threads, runtime.GOMAXPROCS(0)))
	var mutex sync.Mutex
	var done int64
	points := make([]Point, len(o.Levels))
	for i, level := range o.Levels {
		points[i] = Point{Decoder: o.Decoder, Level: level, Seed: o.Seed, Shard: o.Shard}
		for number, frames := range o.blocks {
			if running.Err() != nil {
				break
			}
			group.Go(func() error {
				counts, err := newBlock(o.Seed, level, number, frames).run(running, o.Decoder)
				mutex.Lock()
				defer mutex.Unlock()
				points[i].add(counts)
				if done += int64(frames); o.Progress != nil {
					o.Progress(done)
				}
				return err
			})
		}
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	return points, nil
}

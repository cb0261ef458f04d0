package receiver

import (
	"bytes"
	"io"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/testing/libfec"
	"github.com/gllcds/gllcds/internal/testing/target"
)

func BenchmarkTargetTwoThreads(b *testing.B) {
	if runtime.GOMAXPROCS(0) < 2 {
		b.Skip("needs two cores")
	}
	const frames = 200
	in := asBytes(newLink(b, 1).sendFrames(frames).noisy(0.5))
	took := [2]time.Duration{time.Hour, time.Hour}
	for b.Loop() {
		for turn := range 6 {
			i, start := turn%2, time.Now()
			s, err := Decode(b.Context(), bytes.NewReader(in), Options{Format: "i8", Threads: i + 1}, Sink{})
			took[i] = min(took[i], time.Since(start))
			require.NoError(b, err)
			require.EqualValues(b, frames, s.Frames)
		}
	}
	target.AtLeast(b, "x-one-thread", float64(took[0])/float64(took[1]), 1.7)
	b.ReportMetric(frames/took[0].Seconds(), "frames/s/thread")
}

// The input is mostly clean, so that it takes under a
// minute, but every gigabyte has weak frames, noise and TDM, on as many threads as there can be.
func BenchmarkTargetMemoryOn10GB(b *testing.B) {
	l := newLink(b, 1).sendFrames(64)
	clean, weak := asBytes(l.soft()), asBytes(l.noisy(0.2))
	l = newLink(b, 2)
	hard := slices.Concat(weak, asBytes(l.noise(1<<20, 30)), asBytes(l.sendTDM(l.engineering(6000)).noisy(12)))
	var parts [][]byte
	for size := int64(0); size < 10e9; size += int64(len(parts[len(parts)-1])) {
		if parts = append(parts, clean); len(parts)%240 == 0 {
			parts[len(parts)-1] = hard
		}
	}
	held := func() uint64 {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		metrics.Read(samples)
		return samples[0].Value.Uint64() - samples[1].Value.Uint64()
	}
	debug.FreeOSMemory()
	var peak uint64
	for b.Loop() {
		var readers []io.Reader
		for _, part := range parts {
			readers = append(readers, bytes.NewReader(part))
		}
		options := Options{Format: "i8", Threads: maxThreads, Progress: func(_, _ int64) { peak = max(peak, held()) }}
		s, err := Decode(b.Context(), io.MultiReader(readers...), options, Sink{})
		require.NoError(b, err)
		b.SetBytes(s.Symbols)
	}
	target.AtMost(b, "peak-MiB", float64(peak)/(1<<20), 256) // the benchmark's own input included
}

func BenchmarkCleanFrames(b *testing.B) {
	const frames = 2000
	in := newLink(b, 1).sendFrames(frames).packed
	for b.Loop() {
		_, err := Decode(b.Context(), bytes.NewReader(in), Options{}, Sink{})
		require.NoError(b, err)
	}
	b.ReportMetric(libfec.Speedup(b, b.N*frames, b.Elapsed()), "x-parity")
}

func BenchmarkCleanTDM(b *testing.B) {
	l := newLink(b, 1)
	b.SetBytes(int64(len(l.sendTDM(l.engineering(20_000)).packed)))
	for b.Loop() {
		_, err := Decode(b.Context(), bytes.NewReader(l.packed), Options{}, Sink{})
		require.NoError(b, err)
	}
}

// BenchmarkTargetNoWrongFrameIn20000 works where frames begin to be lost, and the weakest evidence is taken.
// One block in ten is the sum of two captures, with other starts and polarities. Half of the frames are mostly zeros.
func BenchmarkTargetNoWrongFrameIn20000(b *testing.B) {
	const blocks, frames, ebn0 = 410, 50, 0.2
	var wrong, written, added atomic.Int64
	for b.Loop() {
		var group errgroup.Group
		group.SetLimit(runtime.GOMAXPROCS(0))
		for seed := range uint64(blocks) {
			group.Go(func() error {
				l := newLink(b, seed)
				l.sparse, l.number = seed/10%2 == 0, frame.Number(l.random.Uint32())
				l.sendFrames(frames)
				levels := []float64{ebn0}
				if seed%10 == 0 {
					levels = []float64{ebn0 - 3.01, ebn0 - 3.01}
				}
				var inputs []Input
				for i, level := range levels {
					soft := slices.Concat(l.noise(l.random.IntN(9000), 25), l.noisy(level))
					if l.random.IntN(2) == 0 {
						flip(soft)
					}
					inputs = append(inputs, Input{strconv.Itoa(i), bytes.NewReader(asBytes(soft))})
				}
				s, err := DecodeAll(b.Context(), inputs, Options{Format: "i8", Threads: 1}, Sink{Frame: func(f Frame) error {
					if !slices.ContainsFunc(l.frames, func(sent []byte) bool { return bytes.Equal(sent, f.Bytes) }) {
						wrong.Add(1)
					}
					return nil
				}})
				written.Add(s.Frames)
				added.Add(s.Combined)
				return err
			})
		}
		require.NoError(b, group.Wait())
	}
	target.AtMost(b, "wrong-frames", float64(wrong.Load()), 0)
	target.AtLeast(b, "frames-written", float64(written.Load())/float64(b.N), 20_000)
	target.AtLeast(b, "frames-from-sums", float64(added.Load())/float64(b.N), 1800)
}

package receiver

import (
	"bytes"
	"io"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/libfec"
	"github.com/gllcds/gllcds/internal/testing/target"
)

func BenchmarkTargetTwoThreads(b *testing.B) {
	if runtime.GOMAXPROCS(0) < 2 {
		b.Skip("needs two cores")
	}
	const frames = 200
	in := asBytes(newLink(b, 1).sendFrames(frames).noisy(0.5))
	var took [2]time.Duration
	for b.Loop() {
		for i := range took {
			start := time.Now()
			s, err := Decode(b.Context(), bytes.NewReader(in), Options{Format: "i8", Threads: i + 1}, Sink{})
			took[i] += time.Since(start)
			require.NoError(b, err)
			require.EqualValues(b, frames, s.Frames)
		}
	}
	target.AtLeast(b, "x-one-thread", float64(took[0])/float64(took[1]), 1.7)
	b.ReportMetric(float64(frames*b.N)/took[0].Seconds(), "frames/s/thread")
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
	b.ReportMetric(libfec.Speedup(b, frames), "x-parity")
}

func BenchmarkCleanTDM(b *testing.B) {
	l := newLink(b, 1)
	b.SetBytes(int64(len(l.sendTDM(l.engineering(20_000)).packed)))
	for b.Loop() {
		_, err := Decode(b.Context(), bytes.NewReader(l.packed), Options{}, Sink{})
		require.NoError(b, err)
	}
}

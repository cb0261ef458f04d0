package demod

import (
	"fmt"
	"io"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/target"
)

// rough has the offset, drift and clock error that the docs promise, and the change of drift that the Earth's turning makes.
func rough(parts ...part) sender {
	return sender{sampleRate: 90_000, subcarrier: 22_500, offset: 1000, drift: -0.3, jerk: 1.5e-5, clockError: 50e-6, parts: parts}
}

// The loss is over a frame's symbols or 512 s, from the very first, against those of a receiver that knows every phase.
func BenchmarkTargetDemodulatorLoss(b *testing.B) {
	for _, c := range []struct {
		bps  int
		hard bool
	}{{160, false}, {120, false}, {80, false}, {60, false}, {40, false}, {32, false}, {20, false}, {8, false}, {160, true}, {40, true}} {
		b.Run(fmt.Sprintf("%dbps/unfiltered=%t", c.bps, c.hard), func(b *testing.B) {
			s := rough(part{rate: 4 * c.bps, symbols: min(1<<16, 4*c.bps*512), esn0: weak})
			s.hard = c.hard
			var loss float64
			for b.Loop() {
				loss, _ = receive(b, s, Options{}).loss(b, 0, s.parts[0].symbols-1, 0)
			}
			if b.ReportMetric(loss, "dB-lost"); c.bps >= 40 {
				target.AtMost(b, "dB-lost", loss, 0.3)
			}
		})
	}
}

// Twenty seconds of samples come round and round, and their phases meet at the seam.
func BenchmarkTargetDemodulatorSpeed(b *testing.B) {
	const rate, seconds, rounds = 90_000, 20, 16
	s := sender{sampleRate: rate, subcarrier: 22_500, offset: 1000, parts: []part{{rate: 640, symbols: 640 * seconds, esn0: weak}}}
	samples := make([]complex64, rate*seconds)
	_, _ = s.read(samples)
	var held []float64 // half way, and at the end
	for b.Loop() {
		n, half := 0, rounds/2*len(samples)
		d, err := New(func(dst []complex64) (int, error) {
			if n > 0 && n%half == 0 {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				if held = append(held, float64(stats.HeapAlloc)-float64(8*len(samples))); n > half {
					return 0, io.EOF
				}
			}
			copied := copy(dst, samples[n%len(samples):])
			n += copied
			return copied, nil
		}, Options{SampleRate: rate})
		require.NoError(b, err)
		symbols, err := io.Copy(io.Discard, d)
		require.NoError(b, err)
		require.EqualValues(b, 640*seconds*rounds, symbols)
	}
	b.ReportMetric(held[1]/1e6, "MB-held")
	target.AtLeast(b, "x-real-time", float64(b.N*seconds*rounds)/b.Elapsed().Seconds(), 200)
	target.AtMost(b, "x-memory", held[1]/held[0], 1.1)
}

package frame

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/rs"
	"github.com/gllcds/gllcds/internal/testing/libfec"
	"github.com/gllcds/gllcds/internal/testing/target"
)

func randomFrames(tb testing.TB, p Profile, count int) []byte {
	tb.Helper()
	coder, err := NewCoder(p)
	require.NoError(tb, err)
	r, vcdus := rand.NewChaCha8([32]byte{1}), make([]byte, DataSize)
	var frames []byte
	for n := range count {
		_, _ = r.Read(vcdus)
		frames = coder.Append(frames, Number(n), vcdus)
	}
	return frames
}

func TestLibfecGivesTheSameParity(t *testing.T) {
	fec := libfec.Build(t)
	for _, p := range []Profile{DefaultProfile(), {RSField: 0x11D, RSRootStep: 1, RSRootCentre: 47}} {
		frames := randomFrames(t, p, 20)
		for word, parity := range []int{94, 10, 30, 10, 60, 10, 30, 10} {
			var words []byte
			for start := 0; start < len(frames); start += Size {
				for row := range rs.MaxWord {
					words = append(words, frames[start+8+8*row+word])
				}
			}
			require.Equal(t, fec.Reencode(words, p.RSField, p.RSRootCentre-parity/2, p.RSRootStep, parity), words)
		}
	}
}

func TestLibfecDecodesOurMDSStream(t *testing.T) {
	fec := libfec.Build(t)
	want := randomFrames(t, DefaultProfile(), 2)
	for _, invert := range []bool{true, false} {
		encoder := Profile{InvertSymbol: invert}.NewMDSEncoder()
		packed := encoder.Append(encoder.Append(nil, want), []byte{0})
		symbols := make([]byte, 8*len(packed))
		for i := range symbols {
			symbols[i] = packed[i/8] >> (7 - i%8) & 1 * 255
			if i%97 == 50 {
				symbols[i] ^= 255
			}
		}
		require.Equal(t, want, fec.Viterbi27(symbols, invert))
	}
}

func BenchmarkTargetEncodeFrame(b *testing.B) {
	coder, _, _ := countingFrame(b, 0)
	vcdus := randomFrames(b, DefaultProfile(), 1)[:DataSize]
	cds, mds := NewCDSEncoder(), DefaultProfile().NewMDSEncoder()
	var frame, coded, symbols []byte
	const frames = 1000
	best := time.Hour // as libfec's time is the best of its rounds
	for b.Loop() {
		start := time.Now()
		for range frames {
			frame = coder.Append(frame[:0], 1, vcdus)
			coded = cds.Append(coded[:0], frame)
			symbols = mds.Append(symbols[:0], coded)
		}
		best = min(best, time.Since(start))
	}
	target.AtLeast(b, "x-parity", libfec.Speedup(b, frames, best), 25)
}

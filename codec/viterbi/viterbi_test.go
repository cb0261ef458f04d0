package viterbi

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/internal/libfec"
)

var (
	long  = conv.Code{K: 14, Generators: []conv.Generator{{Taps: 0o26042, Invert: true}, {Taps: 0o36575}, {Taps: 0o25715, Invert: true}, {Taps: 0o16723}}}
	short = conv.Code{K: 7, Generators: []conv.Generator{{Taps: 0o133, Invert: true}, {Taps: 0o171}}}
)

func mustNew(tb testing.TB, c conv.Code) *Decoder {
	tb.Helper()
	d, err := New(c)
	require.NoError(tb, err)
	return d
}

// transmit sends random bytes through Gaussian noise, at an Eb/N0 per bit into the encoder.
func transmit(tb testing.TB, r *rand.Rand, c conv.Code, size int, ebn0 float64) (data []byte, symbols []int8) {
	tb.Helper()
	data = make([]byte, size)
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	e, err := conv.NewEncoder(c)
	require.NoError(tb, err)
	packed := e.Append(nil, data)
	sigma := math.Sqrt(float64(len(c.Generators)) / 2 / math.Pow(10, ebn0/10))
	symbols = make([]int8, 8*len(packed))
	for i := range symbols {
		y := float64(packed[i/8]>>(7-i%8)&1)*2 - 1 + sigma*r.NormFloat64()
		symbols[i] = int8(max(-127, min(127, math.Round(24*y))))
	}
	return data, symbols
}

func bitErrors(a, b []byte) (n int) {
	for i := range a {
		n += bits.OnesCount8(a[i] ^ b[i])
	}
	return n
}

// The rates come from an independent simulation. Errors come in bursts, hence the wide tolerance.
func TestErrorRatesAreThoseOfAnIdealDecoder(t *testing.T) {
	for _, c := range []struct {
		code       conv.Code
		ebn0, rate float64
		size       int
	}{
		{long, 0, 3.3e-2, 20_000}, {long, 0.5, 7.4e-3, 60_000}, {long, 1, 1.5e-3, 150_000},
		{short, 2, 5.1e-3, 50_000}, {short, 3, 3.7e-4, 250_000},
	} {
		t.Run(fmt.Sprintf("K=%d at %v dB", c.code.K, c.ebn0), func(t *testing.T) {
			d := mustNew(t, c.code)
			if d.kernel.name == "Go" && c.code.K == long.K && c.ebn0 > 0 {
				t.Skip("too slow without a vector kernel")
			}
			data, symbols := transmit(t, rand.New(rand.NewPCG(1, 1)), c.code, c.size, c.ebn0)
			rate := float64(bitErrors(data, d.Decode(nil, symbols, nil))) / float64(8*c.size)
			t.Logf("bit error rate %.2e", rate)
			require.InEpsilon(t, c.rate, rate, 0.25)
		})
	}
}

func TestEveryKernelGivesTheSameBitsAndMetrics(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	codes := []conv.Code{long, short}
	for k := 2; k <= 16; k++ {
		c := conv.Code{K: k}
		for range 2 + k%3 {
			c.Generators = append(c.Generators, conv.Generator{Taps: uint16(1 + r.IntN(1<<k-1)), Invert: r.IntN(2) == 1})
		}
		codes = append(codes, c)
	}
	for _, c := range codes {
		_, symbols := transmit(t, r, c, 110, float64(r.IntN(12)-4))
		symbols = symbols[:len(symbols)-r.IntN(20)]
		symbols[100], symbols[101] = -128, 127
		known := make([]int8, 600)
		for range 60 {
			known[r.IntN(len(known))] = int8(r.Uint32())
		}
		twin := mustNew(t, c)
		twin.kernel.advance = twin.trellis.advanceGo
		want := twin.Decode(nil, symbols, known)
		for i := range len(kernels(twin.trellis)) - 1 {
			d := mustNew(t, c)
			d.kernel = kernels(d.trellis)[i]
			require.Equal(t, want, d.Decode(nil, symbols, known), "%s, K=%d", d.kernel.name, c.K)
			require.Equal(t, twin.trellis.metrics, d.trellis.metrics)
			require.Equal(t, twin.decisions, d.decisions)
		}
	}
}

func TestCleanSymbolsDecodeAtAnyLengthScaleAndStartingState(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, c := range []conv.Code{long, short} {
		d, n := mustNew(t, c), 8*len(c.Generators)
		for i, size := range []int{4, 32, 95, 96, 97, 160, 161} {
			data, symbols := transmit(t, r, c, size+2, 100)
			for j := range symbols {
				symbols[j] = symbols[j] / 24 * int8(1+21*i)
			}
			require.Equal(t, append([]byte{9}, data[2:]...), d.Decode([]byte{9}, symbols[2*n:], nil))
		}
		require.Empty(t, d.Decode(nil, []int8{1}, nil))
	}
}

func TestKnownBitsComeOutAsGivenAndHelpTheRest(t *testing.T) {
	data, symbols := transmit(t, rand.New(rand.NewPCG(4, 4)), long, 1000, -1)
	known := make([]int8, 8*len(data))
	for i := range known {
		if i/8%2 == 0 {
			known[i] = int8(data[i/8]>>(7-i%8)&1)*2 - 1
		}
	}
	d := mustNew(t, long)
	require.Greater(t, bitErrors(data, d.Decode(nil, symbols, nil)), 800)
	require.Less(t, bitErrors(data, d.Decode(nil, symbols, known)), 80)
	known[0] = -known[0]
	require.Equal(t, data[0]^0x80, d.Decode(nil, symbols, known)[0])
}

func BenchmarkViterbi(b *testing.B) {
	for _, c := range []conv.Code{long, short} {
		d := mustNew(b, c)
		data, symbols := transmit(b, rand.New(rand.NewPCG(5, 5)), c, 2048, 0.5)
		for _, k := range kernels(d.trellis) {
			b.Run(fmt.Sprintf("K=%d/%s", c.K, k.name), func(b *testing.B) {
				d.kernel = k
				for b.Loop() {
					data = d.Decode(data[:0], symbols, nil)
				}
				rate := float64(b.N*8*len(data)) / b.Elapsed().Seconds()
				b.ReportMetric(rate/1e6, "Mbit/s")
				if c.K == long.K {
					b.ReportMetric(rate*(1<<13)/1e9, "Gstates/s")
					b.ReportMetric(rate*(1<<13)/libfec.StatesPerSecond(b), "x-libfec")
				}
			})
		}
	}
}

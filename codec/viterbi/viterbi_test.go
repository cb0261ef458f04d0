package viterbi

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/internal/testing/libfec"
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

// The best path with a byte forced to a value is what Decode finds when told that value.
func TestWeighGivesTheExtraCostOfForcingEachValue(t *testing.T) {
	c := conv.Code{K: 10, Generators: []conv.Generator{{Taps: 0o1166, Invert: true}, {Taps: 0o1545}, {Taps: 0o473}}}
	r := rand.New(rand.NewPCG(6, 6))
	data, symbols := transmit(t, r, c, 24, 0)
	for i, y := range symbols {
		symbols[i] = y>>7*2*meanLevel + meanLevel // so that every miss costs the same
	}
	known := make([]int8, 8*len(data))
	set := func(known []int8, place int, value byte) {
		for bit := range 8 {
			known[8*place+bit] = int8(value>>(7-bit)&1)*2 - 1
		}
	}
	// Both ends are known, so that a path is its bytes alone.
	for _, place := range []int{0, 1, 13, 22, 23} {
		set(known, place, data[place])
	}
	d := mustNew(t, c)
	cost := func(known []int8) (sum int) {
		e, err := conv.NewEncoder(c)
		require.NoError(t, err)
		packed := e.Append(nil, d.Decode(nil, symbols, known))
		for i := 48; i < len(symbols); i++ {
			if (symbols[i] > 0) != (packed[i/8]>>(7-i%8)&1 == 1) {
				sum += meanLevel
			}
		}
		return sum
	}
	places, best := []int{8, 12}, cost(known)
	for i, costs := range d.Weigh(nil, symbols, known, places) {
		for value, got := range costs {
			forced := slices.Clone(known)
			set(forced, places[i], byte(value))
			// A known bit is only very dear to contradict, so the dearest paths are found cheaper.
			require.Equal(t, min(cost(forced)-best, 100), min(int(got), 100), "byte %d, value %d", places[i], value)
		}
	}
}

func TestWeighDoubtsTheBytesThatDecodeGetsWrong(t *testing.T) {
	data, symbols := transmit(t, rand.New(rand.NewPCG(7, 7)), long, 600, -0.5)
	d := mustNew(t, long)
	places := make([]int, len(data))
	for i := range places {
		places[i] = i
	}
	got := d.Decode(nil, symbols, nil)
	var wrong, sure, sureAndWrong int
	for i, costs := range d.Weigh(nil, symbols, nil, places) {
		require.Zero(t, costs[got[i]], "byte %d", i)
		slices.Sort(costs[:])
		miss := min(int(got[i]^data[i]), 1)
		if wrong += miss; costs[1] > 30 {
			sure, sureAndWrong = sure+1, sureAndWrong+miss
		}
	}
	require.Greater(t, wrong, 40)
	require.Greater(t, sure, 200)
	require.Less(t, sureAndWrong, 4)
}

func benchmarkKernel(b *testing.B, d *Decoder, k kernel) (bitsPerSecond float64) {
	data, symbols := transmit(b, rand.New(rand.NewPCG(5, 5)), d.code, 2048, 0.5)
	d.kernel = k
	for b.Loop() {
		data = d.Decode(data[:0], symbols, nil)
	}
	bitsPerSecond = float64(b.N*8*len(data)) / b.Elapsed().Seconds()
	b.ReportMetric(bitsPerSecond/1e6, "Mbit/s")
	return bitsPerSecond
}

// The targets are 50 times libfec's states a second with AVX-512, and 25 times with AVX2.
func BenchmarkTargetViterbi(b *testing.B) {
	d := mustNew(b, long)
	for _, k := range kernels(d.trellis) {
		b.Run(k.name, func(b *testing.B) {
			states := benchmarkKernel(b, d, k) * (1 << 13)
			b.ReportMetric(states/1e9, "Gstates/s")
			b.ReportMetric(states/libfec.StatesPerSecond(b), "x-libfec")
		})
	}
}

func BenchmarkShortCode(b *testing.B) {
	d := mustNew(b, short)
	for _, k := range kernels(d.trellis) {
		b.Run(k.name, func(b *testing.B) { benchmarkKernel(b, d, k) })
	}
}

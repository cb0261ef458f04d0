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
	"github.com/gllcds/gllcds/internal/testing/target"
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

// idealDecode is the decoder of the textbooks: floating point, no scaling or clipping,
// and one traceback from the end. It shares nothing with the package but the code's taps.
func idealDecode(c conv.Code, symbols []int8) []byte {
	n, states := len(c.Generators), 1<<(c.K-1)
	sent := make([]uint8, 2*states) // by the register, whose top bit is the newest
	for register := range sent {
		for j, g := range c.Generators {
			if bits.OnesCount16(uint16(register)&g.Taps)%2 == 1 != g.Invert {
				sent[register] |= 1 << j
			}
		}
	}
	steps, words := len(symbols)/n, states/64
	score, next, choices := make([]float64, states), make([]float64, states), make([]uint64, steps*words)
	for step := range steps {
		var fit [16]float64
		for label := range 1 << n {
			for j, y := range symbols[step*n:][:n] {
				fit[label] += float64(y) * float64(label>>j&1)
			}
		}
		for state := range next {
			a, b := score[2*state&(states-1)]+fit[sent[2*state]%16], score[(2*state+1)&(states-1)]+fit[sent[2*state+1]%16]
			next[state] = max(a, b)
			choices[step*words+state/64] |= math.Float64bits(a-b) >> 63 << (state % 64)
		}
		score, next = next, score
	}
	out, state := make([]byte, steps/8), slices.Index(score, slices.Max(score))
	for step := steps - 1; step >= 0; step-- {
		out[step/8] |= byte(state>>(c.K-2)) << (7 - step%8)
		state = 2*state&(states-1) | int(choices[step*words+state/64]>>(state%64)&1)
	}
	return out
}

// Both decoders get the same noise. Errors come in bursts, and a burst more or less is a few percent.
func TestErrorRatesAreThoseOfAnIdealDecoder(t *testing.T) {
	for _, c := range []struct {
		code conv.Code
		ebn0 float64
		size int
	}{
		{short, 2, 50_000}, {short, 3, 250_000}, {long, 0, 5_000}, {long, 0.5, 15_000}, {long, 1, 40_000},
	} {
		t.Run(fmt.Sprintf("K=%d at %v dB", c.code.K, c.ebn0), func(t *testing.T) {
			if testing.Short() && c.ebn0 != 2 {
				t.Skip("the ideal decoder is slow")
			}
			data, symbols := transmit(t, rand.New(rand.NewPCG(1, 1)), c.code, c.size, c.ebn0)
			ideal, got := bitErrors(data, idealDecode(c.code, symbols)), bitErrors(data, mustNew(t, c.code).Decode(nil, symbols, nil))
			t.Logf("%d bit errors, where the ideal decoder has %d", got, ideal)
			require.Greater(t, ideal, 300)
			require.InEpsilon(t, ideal, got, 0.2)
		})
	}
}

// advancePlainly is what every kernel must do, a state at a time.
func (t *trellis) advancePlainly(costs []stepCosts, decisions []uint8) {
	plane := t.planeSize()
	for step := range costs {
		out := decisions[2*plane*step:][:2*plane]
		clear(out)
		least := math.MaxUint8
		for state := range t.spare {
			i, input := state/2, state%2
			var paths [2]int
			for oldest := range paths {
				cost := costs[step][input][t.relabel[2*oldest+input][t.labels[i]]]
				paths[oldest] = min(int(t.metrics[i+oldest*t.butterflies]^bias)-t.least+int(cost), math.MaxUint8)
			}
			if paths[1] < paths[0] {
				out[input*plane+i/8] |= 1 << (i % 8)
			}
			best := min(paths[0], paths[1])
			t.spare[state], least = uint8(best)^bias, min(least, best)
		}
		t.metrics, t.spare, t.least = t.spare, t.metrics, least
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
		twin.kernel.advance = twin.trellis.advancePlainly
		want := twin.Decode(nil, symbols, known)
		for i := range kernels(twin.trellis) {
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

func BenchmarkTargetViterbi(b *testing.B) {
	d := mustNew(b, long)
	for _, k := range kernels(d.trellis) {
		b.Run(k.name, func(b *testing.B) {
			states := benchmarkKernel(b, d, k) * (1 << 13)
			b.ReportMetric(states/1e9, "Gstates/s")
			ratio := states / libfec.StatesPerSecond(b)
			if least, ok := map[string]float64{"AVX-512": 50, "AVX2": 45, "Go": 2}[k.name]; ok {
				target.AtLeast(b, "x-libfec", ratio, least)
			} else {
				b.ReportMetric(ratio, "x-libfec") // NEON has been timed on no real machine, so it has no target
			}
		})
	}
}

func BenchmarkShortCode(b *testing.B) {
	d := mustNew(b, short)
	for _, k := range kernels(d.trellis) {
		b.Run(k.name, func(b *testing.B) { benchmarkKernel(b, d, k) })
	}
}

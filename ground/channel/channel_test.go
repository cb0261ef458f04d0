package channel

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/testing/target"
)

var plain = Source{}

func transmit(t *testing.T, link Source, o Options, packed []byte) ([]byte, *Log) {
	t.Helper()
	c, err := New(link, o)
	require.NoError(t, err)
	var out bytes.Buffer
	l, err := c.Transmit(t.Context(), &out, bytes.NewReader(packed))
	require.NoError(t, err)
	return out.Bytes(), l
}

func floats(data []byte) []float64 {
	values := make([]float64, len(data)/4)
	for i := range values {
		values[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:])))
	}
	return values
}

// measure returns the mean and deviation of samples, with the sign of the symbols from first taken out.
func measure(samples []float64, packed []byte, first int) (mean, sigma float64) {
	var sum, squares float64
	for i, x := range samples {
		if !bitAt(packed, first+i) {
			x = -x
		}
		sum, squares = sum+x, squares+x*x
	}
	n := float64(len(samples))
	return sum / n, math.Sqrt(max(squares/n-sum*sum/n/n, 0))
}

func TestCleanSymbolsFillEachFormatWithTheHigherValueFor1(t *testing.T) {
	const one, zero = "0000803f", "000080bf"
	for format, want := range map[Format]string{
		Packed: "c5",
		U8:     "ffff000000ff00ff",
		I8:     "7f7f8181817f817f",
		F32:    one + one + zero + zero + zero + one + zero + one,
	} {
		got, _ := transmit(t, plain, Options{Format: format}, []byte{0b11000101})
		assert.Equal(t, want, hex.EncodeToString(got), format)
	}
}

func TestEventsActAtTheirPlaces(t *testing.T) {
	for name, c := range map[string]struct {
		o    Options
		want []float64
	}{
		"skip":       {Options{Events: []Event{{Kind: Skip, Count: 3}}}, []float64{-1, -1, 1, -1, 1}},
		"empty skip": {Options{Events: []Event{{Kind: Skip}, {Kind: Stop, Symbol: 3}}}, []float64{1, 1, -1}},
		"two flips":  {Options{Events: []Event{{Kind: Flip, Symbol: 5}, {Kind: Flip, Symbol: 1}}}, []float64{1, -1, 1, 1, 1, 1, -1, 1}},
		"drop":       {Options{Events: []Event{{Kind: Drop, Symbol: 2, Count: 2}}}, []float64{1, 1, -1, 1, -1, 1}},
		"double":     {Options{Events: []Event{{Kind: Double, Symbol: 5, Count: 2}}}, []float64{1, 1, -1, -1, -1, 1, 1, 1, -1, 1}},
		"fades add": {
			Options{Events: []Event{{Kind: Fade, Symbol: 1, Count: 2, DB: 20}, {Kind: Fade, Symbol: 2, Count: 2, DB: 20}}},
			[]float64{1, 0.1, -0.01, -0.1, -1, 1, -1, 1},
		},
		"gain, then clipping": {
			Options{Gain: 4, Clip: 3, Events: []Event{{Kind: Fade, Count: 3, DB: 20}}},
			[]float64{0.4, 0.4, -0.4, -3, -3, 3, -3, 3},
		},
	} {
		c.o.Format = F32
		got, l := transmit(t, plain, c.o, []byte{0b11000101})
		assert.InDeltaSlice(t, c.want, floats(got), 1e-6, name)
		assert.EqualValues(t, len(c.want), l.OutputSymbols, name)
	}
}

func TestPackedOutputEndsWithZerosToAWholeByte(t *testing.T) {
	got, _ := transmit(t, plain, Options{Format: Packed, Events: []Event{{Kind: Skip, Count: 3}}}, []byte{0xA5, 0xFF})
	assert.Equal(t, []byte{0b00101111, 0b11111000}, got)
}

func TestFadesKeepTheNoiseAndOutagesAreNoiseAlone(t *testing.T) {
	const n = 100_000
	packed := randomBytes(3 * n / 8)
	events := []Event{{Kind: Lead, Count: n}, {Kind: Fade, Symbol: n, Count: n, DB: 6}, {Kind: Outage, Symbol: 2 * n, Count: n}}
	for _, c := range []struct {
		esn0   *float64
		sigmas []float64
	}{{new(3.0), []float64{0.5006, 0.5006, 0.5006, 0.5006}}, {nil, []float64{1, 0, 0, 1}}} {
		got, _ := transmit(t, plain, Options{Format: F32, EsN0: c.esn0, Events: events}, packed)
		for i, want := range []float64{0, 1, 0.5012, 0} {
			mean, sigma := measure(floats(got)[i*n:][:n], packed, max(i-1, 0)*n)
			assert.InDelta(t, want, mean, 0.012, "part %d", i)
			assert.InDelta(t, c.sigmas[i], sigma, 0.012, "part %d", i)
		}
	}
}

func TestEbN0HoldsUnderEachCodeOfARun(t *testing.T) {
	const n = 200_000
	packed := randomBytes(2 * n / 8)
	link := runLink(t, 2*n, manifest.Stretch{Code: manifest.TDMCode, Rate: 40}, manifest.Stretch{FirstSymbol: n, Code: manifest.PacketCode, Rate: 80})
	got, _ := transmit(t, link, Options{Format: F32, EbN0: new(2.0)}, packed)
	for i, symbolsPerBit := range []float64{2, 4 * 2040.0 / 1786} {
		mean, sigma := measure(floats(got)[i*n:][:n], packed, i*n)
		assert.InDelta(t, 2, 10*math.Log10(symbolsPerBit*mean*mean/(2*sigma*sigma)), 0.1)
	}
}

func TestEveryFormatHoldsTheSameNoise(t *testing.T) {
	packed, out := randomBytes(2000), map[Format][]byte{}
	amplitudes := map[Format]float64{}
	for _, f := range []Format{Packed, U8, I8, F32} {
		var l *Log
		out[f], l = transmit(t, plain, Options{Format: f, Seed: 5, EsN0: new(-6.0)}, packed)
		amplitudes[f] = l.Amplitude
	}
	inMemory := NewNoise(5, -6).Append(nil, packed)
	for i, x := range floats(out[F32]) {
		require.Equal(t, x > 0, bitAt(out[Packed], i))
		require.InDelta(t, max(-127, min(127, x*amplitudes[I8])), int8(out[I8][i]), 0.501)
		require.InDelta(t, max(0, min(255, 127.5+x*amplitudes[U8])), out[U8][i], 0.501)
		require.Equal(t, inMemory[i], int8(out[I8][i]))
	}
}

// model applies slips and flips one symbol at a time. It also tells where each symbol's first copy went.
func model(packed []byte, events []Event) (out []byte, places []int64) {
	for i := range int64(8 * len(packed)) {
		places = append(places, int64(len(out)))
		bit, copies, absent := bitAt(packed, int(i)), int64(1), false
		for _, e := range events {
			bit = bit != (e.Kind == Flip && e.Symbol <= i)
			absent = absent || (e.Kind == Drop || e.Kind == Skip) && e.Symbol <= i && i < e.Symbol+e.Count
			if e.Kind == Double && e.Symbol == i {
				copies += e.Count
			}
		}
		for ; copies > 0 && !absent; copies-- {
			out = append(out, map[bool]byte{true: 255}[bit])
		}
	}
	return out, places
}

func TestRandomSlipsMatchASymbolBySymbolModelAndTheLogFindsThem(t *testing.T) {
	r, packed := rand.New(rand.NewPCG(1, 2)), randomBytes(100)
	for range 300 {
		events := []Event{{Kind: Skip, Count: 1 + r.Int64N(20)}}
		for _, at := range r.Perm(800)[:r.IntN(12)] {
			events = append(events, Event{Kind: []Kind{Flip, Drop, Double}[r.IntN(3)], Symbol: int64(at), Count: 1 + r.Int64N(40)})
		}
		got, l := transmit(t, plain, Options{Format: U8, Events: events}, packed)
		want, places := model(packed, events)
		require.Equal(t, want, got, "%v", events)
		require.Len(t, l.Events, len(events))
		for _, e := range l.Events {
			require.Equal(t, places[e.Symbol], e.Output, "%v of %v", e, events)
		}
	}
}

func rough(format Format) Options {
	o := Options{Format: format, Seed: 42, EbN0: new(1.3), Gain: 0.9, Clip: 3.5, Events: []Event{
		{Kind: Lead, Count: 77}, {Kind: Skip, Count: 5}, {Kind: Fade, Symbol: 900, Count: 5000, DB: 3.3}, {Kind: Outage, Symbol: 7001, Count: 99},
		{Kind: Flip, Symbol: 8003}, {Kind: Drop, Symbol: 9001, Count: 1}, {Kind: Double, Symbol: 9500, Count: 5000},
	}}
	if format == IQ {
		o.Clip, o.Carrier = 0, Carrier{SampleRate: 8000, Subcarrier: 1900, Offset: -31.7, Phase: 40, PhaseNoise: 20}
	}
	return o
}

func TestASeedGivesTheseBytesOnEveryCPUHoweverTheInputArrives(t *testing.T) {
	packed := randomBytes(8000)
	for format, want := range map[Format]string{
		Packed: "46e24ef412325fe87d86c4211324fffa",
		U8:     "e9285e61d17ca447be9f7c6d7ced9e74",
		I8:     "73c4c9aede082970287808e940870414",
		F32:    "4537034d43a6dd50b70d49861d3d8a4b",
		IQ:     "c16116dbe49e081391ffab88f79eacdc",
	} {
		for _, src := range []io.Reader{bytes.NewReader(packed), iotest.OneByteReader(bytes.NewReader(packed))} {
			c, err := New(plain, rough(format))
			require.NoError(t, err)
			sum := sha256.New()
			_, err = c.Transmit(t.Context(), sum, src)
			require.NoError(t, err)
			assert.Equal(t, want, hex.EncodeToString(sum.Sum(nil)[:16]), format)
		}
	}
}

func TestOutputKeepsUpWithALivePipe(t *testing.T) {
	c, err := New(plain, Options{Format: U8})
	require.NoError(t, err)
	src, feed := io.Pipe()
	received, dst := io.Pipe()
	defer feed.Close()
	go func() { _, _ = c.Transmit(t.Context(), dst, src) }()
	_, err = feed.Write([]byte{0xF0})
	require.NoError(t, err)
	got := make([]byte, 8)
	_, err = io.ReadFull(received, got)
	require.NoError(t, err)
	assert.Equal(t, []byte{255, 255, 255, 255, 0, 0, 0, 0}, got)
}

type failingWriter struct{}

var errFull = errors.New("the disk is full")

func (failingWriter) Write([]byte) (int, error) { return 0, errFull }

func TestAFaultEndsTheTransmissionAtOnce(t *testing.T) {
	c, err := New(plain, Options{Format: IQ, Carrier: DefaultCarrier()})
	require.NoError(t, err)
	endlessInput := rand.NewChaCha8([32]byte{})
	_, err = c.Transmit(t.Context(), failingWriter{}, endlessInput)
	assert.ErrorIs(t, err, errFull)
	_, err = c.Transmit(t.Context(), io.Discard, iotest.ErrReader(errFull))
	assert.ErrorIs(t, err, errFull)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	_, err = c.Transmit(ctx, io.Discard, endlessInput)
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestImpossibleOptionsAreRefused(t *testing.T) {
	link := plain
	link.Symbols = 1000
	for want, o := range map[string]Options{
		"not both":                         {EbN0: new(1.0), EsN0: new(1.0)},
		"NaN dB":                           {EbN0: new(math.NaN())},
		"it is a factor":                   {Gain: -3},
		"clipping level":                   {Clip: -1},
		`"hail" is not a kind`:             {Events: []Event{{Kind: "hail"}}},
		"the length must be":               {Events: []Event{{Kind: Outage}}},
		"the depth must be":                {Events: []Event{{Kind: Fade, Count: 1}}},
		"flip at symbol 1000 lies beyond":  {Events: []Event{{Kind: Flip, Symbol: 1000}}},
		"skip of 1000 symbols lies beyond": {Events: []Event{{Kind: Skip, Count: 1000}}},
		"no symbol is left":                {Events: []Event{{Kind: Skip, Count: 10}, {Kind: Stop, Symbol: 10}}},
		"more than the limit":              {Events: slices.Repeat([]Event{{Kind: Flip}}, maxEvents+1)},
	} {
		o.Format = I8
		_, err := New(link, o)
		assert.ErrorContains(t, err, want)
	}
	_, err := New(plain, Options{Format: IQ, Carrier: Carrier{SampleRate: 44100, Subcarrier: 22500}})
	assert.ErrorContains(t, err, "need 46280")
	_, err = New(Source{Code: TDMCode, Rate: 7}, Options{Format: I8})
	assert.ErrorContains(t, err, "7 bps is not a rate")
}

// plainLoop is the yardstick. It uses the faster of the standard generators,
// and is spared the symbols and the clipping that the channel has to see to.
func plainLoop(dst []int8, r *rand.Rand) {
	for i := range dst {
		dst[i] = int8(16 * r.NormFloat64())
	}
}

// The two sides take turns, so a busy machine slows both.
func BenchmarkTargetNoiseToI8(b *testing.B) {
	packed := randomBytes(1 << 17)
	c, err := New(plain, Options{Format: I8, EbN0: new(0.5)})
	require.NoError(b, err)
	soft, r := make([]int8, 8*len(packed)), rand.New(rand.NewPCG(1, 2))
	var yardstick time.Duration
	for b.Loop() {
		_, err := c.Transmit(b.Context(), io.Discard, bytes.NewReader(packed))
		require.NoError(b, err)
		b.StopTimer()
		start := time.Now()
		plainLoop(soft, r)
		yardstick += time.Since(start)
		b.StartTimer()
	}
	target.AtLeast(b, "x-plain", float64(yardstick)/float64(b.Elapsed()), 2)
	b.ReportMetric(float64(b.N*len(soft))/b.Elapsed().Seconds()/1e6, "Msymbols/s")
}

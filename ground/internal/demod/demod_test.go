package demod

import (
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// weak is the Es/N0 of packet telemetry at an Eb/N0 of 1.5 dB.
const weak = 1.5 - 6.598

// small is a signal at a low sample rate, which is cheap to make.
func small(parts ...part) sender {
	return sender{sampleRate: 4800, subcarrier: 1200, offset: -211, drift: 0.05, clockError: 50e-6, parts: parts}
}

func TestEverySymbolComesOutFromTheFirstToTheLast(t *testing.T) {
	one := []part{{rate: 640, symbols: 16_000, esn0: weak}}
	for name, s := range map[string]sender{
		"offset, drift and clock error": {sampleRate: 9600, subcarrier: 2400, offset: 1000, drift: 0.3, clockError: 50e-6, parts: one},
		"no subcarrier":                 {sampleRate: 8000, offset: -1000, drift: -0.3, clockError: -50e-6, parts: one},
		"two samples a symbol":          {sampleRate: 1280, parts: one},
		"unfiltered square wave":        {sampleRate: 11_025, subcarrier: 1777.7, hard: true, offset: 40, parts: one},
		"four samples a cycle":          {sampleRate: 9600, subcarrier: 2400, hard: true, parts: one},
		"phase noise":                   {sampleRate: 4800, subcarrier: 1200, walk: 10, parts: one},
		"a strong tone nearby":          {sampleRate: 9600, subcarrier: 2400, offset: -780, spur: 3, parts: one},
		"TDM at 10 bps":                 {sampleRate: 1000, subcarrier: 250, offset: 31, drift: 0.2, parts: []part{{rate: 20, symbols: 4000, esn0: 2}}},
		"TDM at 7,680 bps":              {sampleRate: 90_000, subcarrier: 22_500, hard: true, offset: 300, parts: []part{{rate: 15_360, symbols: 60_000, esn0: 2}}},
	} {
		t.Run(name, func(t *testing.T) {
			r := receive(t, s, Options{})
			require.Len(t, r.soft, len(r.sent), "%v", r.Signals())
			all, inverted := r.loss(t, 0, len(r.sent), 0)
			head, invertedHead := r.loss(t, 0, 1000, 0)
			assert.Less(t, all, map[bool]float64{false: 0.2, true: 0.5}[s.hard], "a square wave's edges take longer than this to find exactly")
			assert.Less(t, head, 0.7)
			assert.Equal(t, inverted, invertedHead)

			require.Len(t, r.Signals(), 1)
			found := r.Signals()[0]
			assert.Equal(t, s.parts[0].rate, found.SymbolRate)
			assert.InDelta(t, s.offset, found.Offset, 0.5)
			assert.InDelta(t, s.subcarrier/(1+s.clockError), found.Subcarrier, 0.05)
			assert.InDelta(t, s.parts[0].esn0, found.EsN0, 1.7)
		})
	}
}

func TestASquareWaveThatSlipsPastItsSamplesKeepsItsPolarity(t *testing.T) {
	testenv.Long(t)
	for i, clockError := range []float64{50e-6, -50e-6, 20e-6, -100e-6} {
		for _, esn0 := range []float64{weak, 6} {
			s := sender{sampleRate: 90_000, subcarrier: 22_500, hard: true, offset: 700, drift: 0.3, clockError: clockError, seed: uint64(i)}
			s.parts = []part{{rate: 640, symbols: 20_000, esn0: esn0}}
			r := receive(t, s, Options{})
			loss, _ := r.loss(t, 0, 19_999, 0)
			assert.Less(t, loss, 0.5, "%g at %g dB", clockError, esn0)
		}
	}
}

func TestACleanSignalGivesNoWrongSymbol(t *testing.T) {
	for _, rate := range []int{20, 32, 80, 128, 160, 240, 320, 480, 640} {
		r := receive(t, small(part{rate: rate, symbols: 1000, esn0: 100}), Options{})
		require.Len(t, r.soft, 1000, "%d: %v", rate, r.Signals())
		for i, bit := range r.sent {
			require.Positive(t, int(bit)*int(r.sent[0])*int(int8(r.soft[i]))*int(int8(r.soft[0])), "symbol %d at %d a second", i, rate)
		}
	}
}

// changes goes up and down by small and large steps, with stretches as short as the spacecraft's.
func changes(esn0 func(rate int) float64) (parts []part) {
	for _, rate := range []int{640, 480, 160, 320, 32, 640, 80, 128} {
		parts = append(parts, part{rate: rate, symbols: min(128*rate, 12_800), esn0: esn0(rate)})
	}
	return parts
}

// Without a stated break the count may slip, since some equal fast symbols look just like one slow one.
func TestChangesOfRateKeepPolarityAndCount(t *testing.T) {
	steadyPower := func(rate int) float64 { return weak + 10*math.Log10(640/float64(rate)) }
	for name, c := range map[string]struct {
		parts               []part
		steadyNoise, stated bool
		slip                float64
	}{
		"the noise changes too": {parts: changes(func(int) float64 { return weak + 1 }), slip: 10},
		"a strong signal":       {parts: changes(func(int) float64 { return 15 }), slip: 10},
		"stated breaks":         {parts: changes(steadyPower), steadyNoise: true, stated: true},
		"only the rate changes": {parts: changes(steadyPower), steadyNoise: true, slip: 100},
	} {
		t.Run(name, func(t *testing.T) {
			if name != "a strong signal" {
				testenv.Long(t)
			}
			s := small(c.parts...)
			s.steadyNoise = c.steadyNoise
			var o Options
			if c.stated {
				o.Breaks = receive(t, s, o).starts
			}
			r := receive(t, s, o)
			require.Len(t, r.Signals(), len(c.parts), "%v", r.Signals())
			_, polarity := r.loss(t, 0, 1000, 0)
			first, last := 0, 0
			for i, p := range c.parts {
				later := r.delay(first + p.symbols/2)
				loss, inverted := r.loss(t, first+200, p.symbols-400, later)
				assert.InDelta(t, last, later, c.slip, "part %d", i)
				assert.Less(t, loss, 0.5, "part %d", i)
				assert.Equal(t, polarity, inverted, "part %d", i)

				seconds, rate := r.Place(int64(first + later + 1000))
				assert.Equal(t, p.rate, rate)
				assert.InDelta(t, float64(r.starts[i])/s.sampleRate+1000/float64(rate), seconds, 1/float64(rate))
				first, last = first+p.symbols, later
			}
		})
	}
}

func TestNoiseBeforeTheSignalCostsNoSymbol(t *testing.T) {
	for _, lead := range []int{100, 3000, 70_000, 400_000} {
		r := receive(t, small(part{rate: 640, symbols: lead, esn0: weak, silent: true}, part{rate: 640, symbols: 16_000, esn0: weak}), Options{})
		later := r.delay(lead + 8000)
		assert.Less(t, lead+later, 4000, "little of the noise becomes symbols")
		loss, _ := r.loss(t, lead, 1000, later)
		assert.Less(t, loss, 0.7, "after %d", lead)
	}
}

func TestAGapKeepsTheCountAndAShortOneThePolarity(t *testing.T) {
	for _, gap := range []int{900, 3000, 65_536} {
		signal := part{rate: 640, symbols: 20_000, esn0: weak}
		r := receive(t, small(signal, part{rate: 640, symbols: gap, esn0: weak, silent: true}, signal), Options{})
		require.Zero(t, len(r.soft)-len(r.sent), "around %d: %v", gap, r.Signals())
		before, polarity := r.loss(t, 18_000, 2000, 0)
		after, inverted := r.loss(t, 20_000+gap, 2000, 0)
		assert.Less(t, max(before, after), 0.5, "around %d", gap)
		assert.True(t, gap > 3000 || polarity == inverted, "around %d", gap)
	}
}

func TestRepeatingDataIsNotTakenForAnotherSignal(t *testing.T) {
	testenv.Long(t)
	for _, pattern := range [][]int8{{1, -1}, {1, 1, -1, -1}, {1, -1, -1, -1, 1, 1, -1, 1}} {
		for _, esn0 := range []float64{weak, 10} {
			r := receive(t, small(part{rate: 80, symbols: 8000, esn0: esn0, pattern: pattern}), Options{})
			require.Len(t, r.soft, 8000, "%v at %g dB: %v", pattern, esn0, r.Signals())
			loss, _ := r.loss(t, 0, 8000, 0)
			assert.Less(t, loss, 0.4, "%v at %g dB: %v", pattern, esn0, r.Signals())
		}
	}
}

func TestARateThatTheSpacecraftLacksIsFoundIfGiven(t *testing.T) {
	s := small(part{rate: 400, symbols: 4000, esn0: 3})
	assert.Empty(t, receive(t, s, Options{}).soft)
	assert.Len(t, receive(t, s, Options{Rate: 100}).soft, 4000)
}

func TestFastSamplesAreAveragedDown(t *testing.T) {
	testenv.Long(t)
	r := receive(t, sender{sampleRate: 2_048_000, subcarrier: 22_500, hard: true, offset: 5000, parts: []part{{rate: 640, symbols: 4000, esn0: 0}}}, Options{})
	loss, _ := r.loss(t, 0, 3999, 0)
	assert.Less(t, loss, 0.7)
}

func TestWhatIsNoSignalGivesNoSymbolsInBoundedMemory(t *testing.T) {
	testenv.Long(t)
	for name, s := range map[string]sender{
		"noise":                small(part{rate: 640, symbols: 640 * 900, silent: true}),
		"a tone":               {sampleRate: 4800, spur: 1, parts: []part{{rate: 640, symbols: 640 * 60, silent: true}}},
		"a bare subcarrier":    small(part{rate: 640, symbols: 640 * 60, pattern: []int8{1}}),
		"less than a symbol":   small(part{rate: 640, symbols: 1}),
		"no sample whatsoever": small(),
	} {
		r := receive(t, s, Options{})
		assert.Empty(t, r.soft, name)
		assert.Empty(t, r.Signals(), name)
		assert.Less(t, float64(chunkSize*(len(r.window.chunks)+len(r.window.spare))), 410*s.sampleRate, name)
	}
}

func TestAnyScaleWillDoAndSamplesThatAreNoNumbersAreSkipped(t *testing.T) {
	for _, scale := range []float32{1e-30, 1e30} {
		s := small(part{rate: 640, symbols: 4000, esn0: 5})
		d, err := New(func(dst []complex64) (int, error) {
			n, err := s.read(dst[:min(len(dst), 999)])
			for i := range dst[:n] {
				dst[i] *= complex(scale, 0)
			}
			dst[0] = complex(float32(math.NaN()), float32(math.Inf(1)))
			return n, err
		}, Options{SampleRate: s.sampleRate})
		require.NoError(t, err)
		soft, err := io.ReadAll(d)
		require.NoError(t, err)
		loss, _ := reception{&s, d, soft}.loss(t, 0, 4000, 0)
		assert.Less(t, loss, 0.3, scale)
	}
}

func TestTheInputsErrorIsPassedOn(t *testing.T) {
	broken := errors.New("the disk is gone")
	d, err := New(func([]complex64) (int, error) { return 0, broken }, Options{SampleRate: 9600})
	require.NoError(t, err)
	_, err = io.ReadAll(d)
	assert.ErrorIs(t, err, broken)
}

func TestImpossibleOptionsAreRefused(t *testing.T) {
	for want, o := range map[string]Options{
		"a sample rate of 0 Hz":    {},
		"a sample rate of NaN Hz":  {SampleRate: math.NaN()},
		"a subcarrier of 22500 Hz": {SampleRate: 44_100, Subcarrier: new(22_500.0)},
	} {
		_, err := New(nil, o)
		assert.ErrorContains(t, err, want)
	}
}

// FuzzSamples repeats any bytes as samples, which makes lines, silence and false signals.
func FuzzSamples(f *testing.F) {
	f.Add([]byte{0, 0})
	f.Add(slices.Concat(slices.Repeat([]byte{9, 0}, 10), slices.Repeat([]byte{0xF7, 0}, 5)))
	f.Fuzz(func(t *testing.T, data []byte) {
		const rate, samples = 400, 8000
		n := 0
		d, err := New(func(dst []complex64) (int, error) {
			if n++; n > samples || len(data) == 0 {
				return 0, io.EOF
			}
			dst[0] = complex(float32(int8(data[2*n%len(data)])), float32(int8(data[(2*n+1)%len(data)])))
			return 1, nil
		}, Options{SampleRate: rate})
		require.NoError(t, err)
		soft, err := io.ReadAll(d)
		require.NoError(t, err)
		assert.LessOrEqual(t, len(soft), samples)
	})
}

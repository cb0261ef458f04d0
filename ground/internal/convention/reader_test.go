package convention

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/files/sample"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// downlink returns 20,000 packed symbols, with a frame's marker or a TDM header after 12,000.
func downlink(isTDM bool) []byte {
	data := make([]byte, 1250)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	if isTDM {
		binary.BigEndian.PutUint32(data[750:], tdm.Sync)
	} else {
		binary.BigEndian.PutUint64(data[375:], uint64(frame.DefaultProfile().SyncMarker))
		data = frame.NewCDSEncoder().Append(nil, data[:625])
	}
	return frame.DefaultProfile().NewMDSEncoder().Append(nil, data)
}

// waveform holds each symbol for a number of samples, in noise of deviation sigma for each symbol.
func waveform(packed []byte, step, sigma float64) (samples []float64) {
	random, soft := rand.New(rand.NewPCG(1, 1)), symbol.AppendSoft(nil, packed)
	for i := 0.5; int(i/step) < len(soft); i++ {
		samples = append(samples, float64(soft[int(i/step)]/127)+sigma*math.Sqrt(step)*random.NormFloat64())
	}
	return samples
}

func floats(samples []float64, each func(i int) float64) (data []byte) {
	for i := range samples {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(each(i))))
	}
	return data
}

func readAll(tb testing.TB, in io.Reader, o Options) (soft []int8, r *Reader) {
	tb.Helper()
	o.Profile = frame.DefaultProfile()
	r = NewReader(in, o)
	var err error
	for err == nil {
		if r.Hard() {
			var packed []byte
			packed, err = r.AppendPacked(nil)
			soft = symbol.AppendSoft(soft, packed)
		} else {
			soft, err = r.AppendSoft(soft)
		}
	}
	require.ErrorIs(tb, err, io.EOF)
	return soft, r
}

// wrong returns the share of the last symbols that are not those sent.
func wrong(soft []int8, packed []byte) float64 {
	const compared = 18_000
	errors, sent := 0, symbol.AppendSoft(nil, packed)
	for i := 1; i <= compared; i++ {
		if soft[len(soft)-i] > 0 != (sent[len(sent)-i] > 0) {
			errors++
		}
	}
	return float64(errors) / compared
}

func TestLevelsAndConventionsAreFoundFromAMarkerOrASyncWord(t *testing.T) {
	for isTDM, sigma := range map[bool]float64{false: 1.1, true: 0.5} {
		if isTDM && testing.Short() {
			continue
		}
		packed := downlink(isTDM)
		x := waveform(packed, 1, sigma)
		sign := func(i int) float64 { return float64(i%2*2 - 1) }
		for found, each := range map[string]func(int) float64{
			"":                                      func(i int) float64 { return x[i] },
			"the levels lie around 1000":            func(i int) float64 { return 1000 + x[i] },
			"uninverted":                            func(i int) float64 { return sign(i) * x[i] },
			"swapped":                               func(i int) float64 { return x[i^1] },
			"swapped; one symbol of each pair is u": func(i int) float64 { return sign(i^1) * x[i^1] },
		} {
			for skip := range 2 {
				soft, r := readAll(t, bytes.NewReader(floats(x, each)[4*skip:]), Options{Type: sample.F32})
				assert.Contains(t, strings.Join(r.Found(), "; "), found)
				assert.Equal(t, found == "", r.Found() == nil)
				assert.InDelta(t, math.Erfc(1/sigma/math.Sqrt2)/2, wrong(soft, packed), 0.01, "%q from symbol %d", found, skip)
			}
		}
	}
}

func TestSilenceBeforeTheSignalDoesNotMoveItsCentre(t *testing.T) {
	x := waveform(slices.Concat(make([]byte, 100), downlink(false)[1500:], downlink(false)), 1, 1)
	_, r := readAll(t, bytes.NewReader(floats(x, func(i int) float64 { return float64(min(i/800, 1)) * (5 + x[i]) })), Options{Type: sample.F32})
	assert.InDelta(t, 5, r.form.centre, 0.05)
}

func TestSeveralSamplesASymbolLoseNothing(t *testing.T) {
	testenv.Long(t)
	packed := downlink(false)
	for _, c := range []struct {
		step, sampleRate float64
		found            string
	}{{2, 0, "2 samples"}, {7, 0, "7 samples"}, {12.5, 8000, "12.5 samples"}, {75, 0, "75 samples"}} {
		x := waveform(packed, c.step, 1.1)[5:]
		soft, r := readAll(t, bytes.NewReader(floats(x, func(i int) float64 { return x[i] })), Options{Type: sample.F32, SampleRate: c.sampleRate})
		assert.Equal(t, []string{c.found + " a symbol"}, r.Found())
		assert.InDelta(t, 0.182, wrong(soft, packed), 0.015, c.found)
		assert.InDelta(t, len(x), r.SampleOf(int64(len(soft))), 1+c.step/8)
	}
}

func TestBitsAreFoundInEitherOrderOrOneToAByte(t *testing.T) {
	packed := downlink(false)
	reversed, spread := slices.Clone(packed), []byte{}
	for i, y := range symbol.AppendSoft(nil, packed) {
		reversed[i/8], spread = bits.Reverse8(packed[i/8]), append(spread, byte(y>>7+1))
	}
	for found, data := range map[string][]byte{"the low bit of each byte comes first": reversed, "one bit a byte": spread} {
		for _, told := range []sample.Type{{}, sample.Packed} {
			soft, r := readAll(t, bytes.NewReader(data), Options{Type: told})
			assert.Equal(t, []string{found}, r.Found())
			assert.Zero(t, wrong(soft, packed))
			assert.NoError(t, r.Doubt())
		}
	}
}

func TestAFormIsFoundAfterMoreNoiseThanIsHeld(t *testing.T) {
	packed, random := downlink(false), rand.New(rand.NewPCG(2, 2))
	x := make([]float64, 3*liveHeld+1)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	lead := len(x)
	x = append(x, waveform(packed, 3, 0.3)...)
	soft, r := readAll(t, bytes.NewReader(floats(x, func(i int) float64 { return x[i] })), Options{Type: sample.F32, Live: true})
	assert.Less(t, wrong(soft, packed), 0.1)
	assert.InDelta(t, lead+3*12_000, r.SampleOf(int64(len(soft)-8000)), 0.5)
}

func TestAnotherTypeIsTakenUnlessTheWrongOneWasStated(t *testing.T) {
	packed := downlink(false)
	var data []byte
	for _, y := range waveform(packed, 1, 1.1) {
		data = binary.BigEndian.AppendUint16(data, uint16(int16(3000*y)))
	}
	i16 := sample.Type{Kind: sample.Signed, Bits: 16}
	soft, r := readAll(t, bytes.NewReader(data), Options{Type: i16})
	assert.Equal(t, []string{"the samples are i16_be, and not i16 as the name says"}, r.Found())
	assert.InDelta(t, 0.182, wrong(soft, packed), 0.01)
	_, r = readAll(t, bytes.NewReader(data), Options{Type: i16, Stated: true})
	assert.EqualError(t, r.Doubt(), "this looks like i16_be symbols, not i16: try --format i16_be")
}

func TestASignalThatIsNoSymbolsIsToldFromNoise(t *testing.T) {
	testenv.Long(t)
	x := waveform(downlink(false), 8.3, 1.1)
	_, r := readAll(t, bytes.NewReader(floats(x, func(i int) float64 { return x[i] * math.Cos(float64(i)) })), Options{Type: sample.F32})
	assert.ErrorContains(t, r.Doubt(), "this holds a signal")
	random := rand.New(rand.NewPCG(3, 3))
	_, r = readAll(t, bytes.NewReader(floats(x, func(int) float64 { return random.NormFloat64() })), Options{Type: sample.F32})
	assert.NoError(t, r.Doubt())
}

func TestAReadErrorFollowsTheSymbolsBeforeIt(t *testing.T) {
	broken := errors.New("broken")
	r := NewReader(io.MultiReader(bytes.NewReader([]byte{1, 0xFF}), iotest.ErrReader(broken)), Options{Type: sample.I8, Profile: frame.DefaultProfile()})
	got, err := r.AppendSoft(nil)
	require.NoError(t, err)
	assert.Equal(t, []int8{1, -1}, got)
	_, err = r.AppendSoft(nil)
	assert.ErrorIs(t, err, broken)
}

func FuzzReader(f *testing.F) {
	x := waveform(downlink(true)[1400:1600], 2, 0.1)
	f.Add(append(floats(x, func(i int) float64 { return x[i] + 5 }), 1, 2), uint8(3))
	f.Add(downlink(false), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		o := Options{Type: otherTypes[int(choice)%len(otherTypes)], Live: choice > 127}
		soft, r := readAll(t, bytes.NewReader(data), o)
		if r.form.plain(r.Type()) {
			require.Equal(t, 8*len(data), len(soft)*r.Type().Bits+8*r.Leftover())
		}
		require.NotContains(t, soft, int8(math.MinInt8))
		dribbled, _ := readAll(t, iotest.OneByteReader(bytes.NewReader(data)), o)
		require.Equal(t, soft, dribbled)
	})
}

package instruments

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

func meanAndVariance(values []float64) (mean, variance float64) {
	for _, v := range values {
		mean += v / float64(len(values))
	}
	for _, v := range values {
		variance += (v - mean) * (v - mean) / float64(len(values))
	}
	return mean, variance
}

func degrees(s *suite, frame int, word string) float64 {
	return float64(science.AACS.Span(word).Get(lowRate(s, source.AACS, frame))) * 360 / 65536
}

func TestTwistGains2295CountsAMinorFrame(t *testing.T) {
	s, twist := tuned(t), science.AACS.Span("rotor_twist")
	for frame := range 100 {
		require.Equal(t, uint16(2295), uint16(twist.Get(lowRate(s, source.AACS, frame+1))-twist.Get(lowRate(s, source.AACS, frame))))
	}
}

func TestThePlatformSlewsTheShorterWayAtItsRate(t *testing.T) {
	s := tuned(t, set(science.PlatformRA, 350), set(science.PlatformDec, 10), set(science.SlewRate, 0.5))
	s.Set(at(13), science.Values{set(science.PlatformRA, 20), set(science.PlatformDec, -5)})
	// 30° at half a degree a second take 90 minor frames.
	for frame, want := range map[int][2]float64{0: {350, 10}, 13: {350, 10}, 58: {5, 2.5}, 103: {20, -5}, 999: {20, -5}} {
		require.InDelta(t, want[0], degrees(s, frame, "platform_ra"), 0.02, "frame %d", frame)
		require.InDelta(t, want[1], degrees(s, frame, "platform_dec"), 0.02, "frame %d", frame)
	}
	require.InDelta(t, degrees(s, 59, "cone")-degrees(s, 58, "cone"), degrees(s, 58, "cone_rate"), 1e-9)
	require.InDelta(t, math.Hypot(1.0/3, 1.0/6), math.Hypot(degrees(s, 58, "cone_rate"), degrees(s, 58, "cross_cone_rate")), 0.02)
	require.Zero(t, degrees(s, 103, "cone_rate"))

	// A new target takes over from wherever the platform has got to.
	s.Set(at(1001), science.Values{set(science.PlatformRA, 80)})
	s.Set(at(1040), science.Values{set(science.PlatformRA, 0)})
	require.InDelta(t, 33, degrees(s, 1040, "platform_ra"), 0.02)
	require.InDelta(t, 23, degrees(s, 1070, "platform_ra"), 0.02)
}

func TestTheConeAngleIsBetweenThePlatformAndTheSpinAxis(t *testing.T) {
	for _, target := range [][2]float64{{0, 0}, {240, -20}, {130, 89}, {308, -19}} {
		s := tuned(t, set(science.PlatformRA, target[0]), set(science.PlatformDec, target[1]))
		rad := func(word string) float64 { return degrees(s, 0, word) * math.Pi / 180 }
		cos := math.Sin(rad("rotor_dec"))*math.Sin(rad("platform_dec")) +
			math.Cos(rad("rotor_dec"))*math.Cos(rad("platform_dec"))*math.Cos(rad("rotor_ra")-rad("platform_ra"))
		require.InDelta(t, math.Acos(cos)*180/math.Pi, degrees(s, 0, "cone"), 0.1)
	}
}

func TestTheFieldTurnsAgainstTheSpinAndKeepsItsStrength(t *testing.T) {
	for choice, perNT := range map[float64]float64{0: 64, 1: 1024, 2: 2} {
		s := tuned(t, set(science.MAGRange, choice), set(science.MAGField, 20000/perNT))
		var strongest float64
		for frame := 0; frame < 53595; frame += 500 {
			data := lowRate(s, source.MAG, frame)
			get := func(name string) float64 { return float64(science.MAG.Span(name).Get(data)) }
			first, third := complex(get("x1"), get("y1")), complex(get("x3"), get("y3"))
			require.InDelta(t, -2*math.Pi*2295/65536*2/3, cmplx.Phase(third/first), 0.003)
			strongest = max(strongest, math.Hypot(cmplx.Abs(first), get("z1")))
		}
		require.InEpsilon(t, 20000, strongest, 0.06)
	}
}

func TestAFieldBeyondTheRangeSaturates(t *testing.T) {
	s := tuned(t, set(science.MAGRange, 1), set(science.MAGField, 16000))
	require.Contains(t, []int64{32767, -32768}, science.MAG.Span("x1").Get(lowRate(s, source.MAG, 0)))
}

func TestDustHitsComeAtTheirRateAndEachShowsAnAmplitude(t *testing.T) {
	s := tuned(t, set(science.DDSImpacts, 30))
	const hours = 40
	s.Set(at(hours*5400), science.Values{set(science.DDSImpacts, 0)})
	hits, last := 0, lowRate(s, source.DDS, 0)
	require.Equal(t, []byte{0, 0}, last)
	for frame := 21; frame < (hours+1)*5400; frame += 21 {
		now := lowRate(s, source.DDS, frame)
		require.Equal(t, now[1] != last[1], now[0]&31 != 0, "frame %d", frame)
		hits, last = hits+int(now[1]-last[1]), now
	}
	require.InDelta(t, 30*hours, hits, 8)
}

func TestPhotonCountsArePoisson(t *testing.T) {
	s := tuned(t)
	var ratios []float64
	for bin := 2; bin < 84; bin++ {
		var counts []float64
		for cycle := range 256 { // the brightness holds for as long
			counts = append(counts, float64(lowRate(s, source.UVS, 13*cycle)[bin]))
		}
		mean, variance := meanAndVariance(counts)
		ratios = append(ratios, variance/mean)
	}
	ratio, _ := meanAndVariance(ratios)
	require.InDelta(t, 1, ratio, 0.05)
}

func TestSumsShowTheirBrightestLines(t *testing.T) {
	s := tuned(t)
	for id, c := range map[source.ID]struct{ first, last, line float64 }{source.UVS: {1130, 4320, 1216}, source.EUV: {540, 1280, 680}} {
		var bins []uint16
		for frame := range slices.Chunk(sum(s, id, start, start.Add(1423*sclk.RIM)), lowRateSizes[id]) {
			bins = append(bins, frame[2:]...)
		}
		peak := slices.Index(bins, slices.Max(bins))
		require.InDelta(t, c.line, c.first+(c.last-c.first)*float64(peak)/float64(len(bins)), 4, id.String())
		require.Greater(t, slices.Max(bins), 8*slices.Min(bins))
	}
}

func TestThePlasmaBeamPeaksAtItsEnergy(t *testing.T) {
	for keV, step := range map[float64]int{1: 27, 4: 35, 0.125: 15} {
		counts := lowRate(tuned(t, set(science.PLSEnergy, keV), set(science.PLSDensity, 1000)), source.PLS, 0)[3:]
		require.InDelta(t, step, slices.Index(counts, slices.Max(counts)), 1)
	}
}

func TestParticleRatesFollowTheFluxAndFallWithEnergy(t *testing.T) {
	usual, tenfold := lowRate(tuned(t), source.EPD, 0)[4:], lowRate(tuned(t, set(science.EPDFlux, 10)), source.EPD, 0)[4:]
	require.InEpsilon(t, 10*synth.Expand(usual[0]), synth.Expand(tenfold[0]), 0.2)
	require.True(t, slices.IsSortedFunc(tenfold[:12], func(a, b byte) int { return int(b) - int(a) }), "%v", tenfold[:12])
}

func TestTheUpperHybridLineFollowsTheDensity(t *testing.T) {
	line := func(density float64) int {
		var strip science.PWSStrip
		tuned(t, set(science.PWSDensity, density)).Strip(start, false, &strip)
		above := strip[0][68:112] // between the chorus and the radio emission
		return slices.Index(above, slices.Max(above))
	}
	// Sixteen times the density is two octaves of 7.6 channels.
	require.InDelta(t, 15.2, line(32)-line(2), 1)
}

func TestTheWaveformIsOneStreamOf25200SamplesASecond(t *testing.T) {
	s := tuned(t)
	long := read(s, source.PWS, source.HighRate, start, 2*840)
	require.Equal(t, long[840:][:64], read(s, source.PWS, source.HighRate, start.Add(sclk.RTI), 64))
	require.Equal(t, long[:10], lowRate(s, source.PWS, 0)[10:])

	var samples, steps []float64
	for _, b := range read(s, source.PWS, source.HighRate, start, 12600) {
		samples, steps = append(samples, float64(b>>4)), append(steps, float64(b>>4)-float64(b&15))
	}
	mean, variance := meanAndVariance(samples)
	_, roughness := meanAndVariance(steps)
	require.InDelta(t, 7.5, mean, 0.2)
	require.Less(t, roughness, variance, "white noise would give twice the variance")
}

func scanAt(s *suite, t sclk.Time) (h science.NIMSHalf) {
	var units []byte
	for rti := range sclk.Duration(5) {
		units = append(units, read(s, source.NIMS, source.HighRate, t.Add(rti*sclk.RTI), 96)...)
	}
	h.Parse(units)
	return h
}

func TestTheNIMSMirrorGoesUpThenDownOverTheSameGround(t *testing.T) {
	s := tuned(t, set(science.NIMSGrating, 2))
	up, down := scanAt(s, start), scanAt(s, start.Add(sclk.HalfFrame))
	require.Equal(t, science.AllDetectors, up.Detectors)
	require.Equal(t, []bool{false, true}, []bool{up.MirrorDown, down.MirrorDown})
	slices.Reverse(down.Samples[0][:])
	require.InDeltaSlice(t, up.Samples[0][:], down.Samples[0][:], 12)
	require.Greater(t, up.Samples[1][0], 5*up.Samples[9][0], "ice is dark at 3 µm")
}

func TestHICEndsWithTheCRCOfItsOtherBits(t *testing.T) {
	require.Equal(t, int64(0xF5B), crc12([]byte("123456789"), 72), "the check value of CRC-12/DECT")
	s := tuned(t, set(science.HICFlux, 10))
	for frame := range 200 {
		data := lowRate(s, source.HIC, frame)
		require.Zero(t, crc12(data, 96))
		require.NotZero(t, science.HIC.Span("pha").Get(data))
	}
}

func TestNewPictureMarksTheMinorFrameOfLineOne(t *testing.T) {
	// The frames are those of line 1 in Tables 17A, 20D, 20F, 20H, 24a, 22a and 22C.
	for f, want := range map[*tdm.Format]struct {
		mode   byte
		frames []int
	}{
		tdm.HIM: {0b000, []int{11}},
		tdm.HMA: {0b100, []int{5, 51}},
		tdm.HCA: {0b010, []int{3, 16, 29, 42, 55, 68, 81}},
		tdm.HIS: {0b101, []int{2, 25, 48, 71}},
		tdm.IM4: {0b010, []int{3, 16, 29, 42, 55, 68, 81}},
		nil:     {0b010, []int{3, 16, 29, 42, 55, 68, 81}},
		tdm.AI8: {0b110, []int{1, 4, 8, 11, 15, 18, 22, 25, 29, 32, 36, 39, 43, 46, 50, 53, 57, 60, 64, 67, 71, 74, 78, 81, 85, 88}},
	} {
		s := tuned(t)
		s.SetImaging(at(13), tdm.HIS) // a recording that is called off
		s.SetImaging(start, f)
		var frames []int
		for frame := range 91 {
			status := lowRate(s, source.SSI, frame)
			require.Equal(t, want.mode, status[7]>>5)
			require.Equal(t, 1, bits.OnesCount8(status[10])%2, "word 26 has odd parity")
			if status[11] == 1 {
				frames = append(frames, frame)
			}
			require.Equal(t, byte(len(frames)), status[2]-lowRate(s, source.SSI, 0)[2], "word 22 counts pictures")
		}
		require.Equal(t, want.frames, frames, "%v", f)
	}
}

func TestSSIStatusShowsItsSettings(t *testing.T) {
	s := tuned(t, set(science.SSIFilter, 5), set(science.SSIGain, 4), set(science.SSIExposure, 9))
	s.SetImaging(start, tdm.HCA)
	s.Set(at(1), science.Values{set(science.SSIBARC, 1)})
	require.Equal(t, barc.RateControl, s.BARCMode(at(12)))
	require.Equal(t, barc.InformationPreserving, s.BARCMode(at(13)))
	status := lowRate(s, source.SSI, 13)
	require.Equal(t, []byte{0b0_11_01001, 0b00000_101, 0b010_0_11_11, 0b1000_101_0}, []byte{status[3], status[6], status[7], status[10]})
}

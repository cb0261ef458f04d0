package instruments

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/seal"
)

const start = sclk.Time(4_000_000 * sclk.RIM)

// at returns the time of a minor frame of the test's run.
func at(frame int) sclk.Time { return start.Add(sclk.Duration(frame) * sclk.MinorFrame) }

func set(s *science.Setting, v float64) science.Value { return science.Value{Setting: s, Number: v} }

// tuned returns a suite whose settings hold from the start.
func tuned(tb testing.TB, values ...science.Value) *suite {
	tb.Helper()
	var feeds []science.Feed
	for _, v := range values {
		feeds = append(feeds, science.Feed{Source: v.Setting.Source, Settings: science.Values{v}})
	}
	return fed(tb, feeds...)
}

func fed(tb testing.TB, feeds ...science.Feed) *suite {
	tb.Helper()
	lib, err := load(feeds)
	require.NoError(tb, err)
	return newSuite(1, start, lib, nil)
}

func load(feeds []science.Feed) (*Library, error) {
	return Load(seal.In[config.Scenario](scenario.Scenario{Instruments: feeds}))
}

func read(s *suite, id source.ID, p source.Port, t sclk.Time, size int) []byte {
	dst := slices.Repeat([]byte{0xAA}, size) // shows any byte that is left unwritten
	s.Read(id, p, t, dst)
	return dst
}

func lowRate(s *suite, id source.ID, frame int) []byte {
	return read(s, id, source.LowRate, at(frame), lowRateSizes[id])
}

type tap struct {
	id   source.ID
	port source.Port
	size int
}

// taps lists every port of every instrument.
var taps = func() []tap {
	all := []tap{
		{source.NIMS, source.HighRate, 96}, {source.PWS, source.HighRate, 788},
		{source.AACS, source.RealTime, 14}, {source.DDS, source.RealTime, 2}, {source.MAG, source.RealTime, 6}, {source.PLS, source.RealTime, 225},
		{source.HIC, source.RealTime, 375}, {source.EPD, source.RealTime, 436}, {source.EPD, source.RealTime, 573}, {source.NIMS, source.RealTime, 85},
	}
	for _, id := range source.Instruments {
		all = append(all, tap{id, source.LowRate, lowRateSizes[id]})
	}
	return all
}()

// randomValue favours the ends of a setting's range.
func randomValue(rng *rand.Rand) science.Value {
	s := science.Settings[rng.IntN(len(science.Settings))]
	v := []float64{s.Min, s.Max, s.Min + (s.Max-s.Min)*rng.Float64()}[rng.IntN(3)]
	if s.Whole {
		v = float64(int(v))
	}
	return set(s, v)
}

func TestReadsGiveTheSameBytesInAnyOrderAndAtAnyLag(t *testing.T) {
	type sample struct {
		tap
		at   sclk.Time
		want []byte
	}
	for seed, origin := range []sclk.Time{0, start.Add(5 * sclk.MinorFrame), sclk.Time((sclk.RIMModulus - 9) * sclk.RIM)} {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		s := newSuite(uint64(seed), origin, nil, nil)
		var samples []sample
		// Embedded frames reach back to before the start of a run.
		now := origin.Add(-2 * sclk.MinorFrame)
		for range 6000 {
			now = now.Add(sclk.Duration(rng.IntN(30)) * sclk.RTI)
			if now > origin && rng.IntN(10) == 0 {
				s.Set(now+1, science.Values{randomValue(rng)})
			}
			if now > origin && rng.IntN(300) == 0 {
				s.Reset(now+1, rng.IntN(2) == 0)
			}
			p := taps[rng.IntN(len(taps))]
			dst := make([]byte, p.size)
			when := now
			if p.port == source.RealTime && (p.id == source.EPD || p.id == source.HIC) {
				when = now.Add(-10 * sclk.RIM) // these are read when their interval is over
			}
			s.Read(p.id, p.port, when, dst)
			samples = append(samples, sample{p, when, dst})
		}
		for _, i := range rng.Perm(len(samples)) {
			c := samples[i]
			require.Equal(t, c.want, read(s, c.id, c.port, c.at, c.size), "%s, port %d at %s", c.id, c.port, c.at)
		}
	}
}

func TestEveryPortDependsOnTheSeed(t *testing.T) {
	a, b := newSuite(1, start, nil, nil), newSuite(2, start, nil, nil)
	for _, p := range taps {
		differs := p.id == source.NIMS && p.port == source.LowRate // that is status alone
		for frame := 0; frame < 20_000 && !differs; frame += 100 {
			differs = !slices.Equal(read(a, p.id, p.port, at(frame), p.size), read(b, p.id, p.port, at(frame), p.size))
		}
		require.True(t, differs, "%s, port %d", p.id, p.port)
	}
}

// The hash is this code's own. It holds the bytes still from one CPU and one release to the next.
func TestTheSameSeedGivesTheSameBytesEverywhere(t *testing.T) {
	s, h := newSuite(1, start, nil, nil), sha256.New()
	s.Set(at(200), science.Values{set(science.PlatformRA, 10), set(science.PlatformDec, 45)})
	for frame := range 400 {
		for _, p := range taps {
			h.Write(read(s, p.id, p.port, at(frame*frame), p.size))
		}
		field := make([]byte, eng.Size)
		s.Engineering(at(frame*frame), &bus.Status{}, &eng.DefaultMaps[frame%eng.Maps], field)
		h.Write(field)
	}
	h.Write(s.Picture(0).Pix)
	require.Equal(t, "afd7777dfbaebdb00a394719a046dd97cd0029111f9e7603467dc8fcd8d8e7f4", hex.EncodeToString(h.Sum(nil)))
}

func TestModesChangeOnlyAtMultiplesOf13(t *testing.T) {
	for commanded, effective := range map[int]int{0: 0, 1: 13, 13: 13, 14: 26, 79: 91} {
		s := tuned(t)
		s.Set(at(commanded), science.Values{set(science.EPDMap, 2)})
		require.Equal(t, 0, s.EPDMap(at(effective)-1))
		require.Equal(t, 1, s.EPDMap(at(effective)))
		// The status in front shows the mode, and counts the command, from the same frame.
		require.Equal(t, []byte{1, 0}, lowRate(s, source.EPD, effective-1)[:2])
		require.Equal(t, []byte{2, 1}, lowRate(s, source.EPD, effective)[:2])
	}
}

func TestEverySettingChangesItsInstrumentAndNoOther(t *testing.T) {
	for _, setting := range science.Settings {
		a, b := tuned(t), tuned(t, set(setting, setting.Max))
		for _, s := range []*suite{a, b} {
			s.Set(at(13), science.Values{set(science.PlatformRA, 100)}) // for slew_rate to act on
			s.SetImaging(start, tdm.IM4)
		}
		changed := map[source.ID]bool{}
		for frame := range 60 {
			for _, id := range source.Instruments {
				if !slices.Equal(lowRate(a, id, frame), lowRate(b, id, frame)) {
					changed[id] = true
				}
			}
			if !slices.Equal(read(a, source.NIMS, source.HighRate, at(frame), 96), read(b, source.NIMS, source.HighRate, at(frame), 96)) {
				changed[source.NIMS] = true
			}
		}
		require.Equal(t, map[source.ID]bool{setting.Source: true}, changed, "%s %s", setting.Source, setting.Name)
	}
}

func TestRealTimePickupsAreBytesOfTheSameMinorFrame(t *testing.T) {
	s := tuned(t, set(science.DDSImpacts, 3600))
	for frame := range 50 {
		aacs := lowRate(s, source.AACS, frame)
		require.Equal(t, append(aacs[:12:12], 0x08, 0xF7), read(s, source.AACS, source.RealTime, at(frame), 14))
		require.Equal(t, aacs[:12], read(s, source.AACS, source.LowRate, at(frame), 12))
		require.Equal(t, lowRate(s, source.DDS, frame), read(s, source.DDS, source.RealTime, at(frame), 2))
		require.Equal(t, lowRate(s, source.MAG, frame)[2:8], read(s, source.MAG, source.RealTime, at(frame), 6))
		require.Equal(t, read(s, source.NIMS, source.HighRate, at(frame), 96)[11:], read(s, source.NIMS, source.RealTime, at(frame), 85))
	}
}

func sum(s *suite, id source.ID, from, to sclk.Time) []uint16 {
	data, words := make([]byte, 2184), make([]uint16, 1092)
	s.Sum(id, from, to, data)
	for i := range words {
		words[i] = binary.BigEndian.Uint16(data[2*i:])
	}
	return words
}

func TestASumIsExactlyTheSumOfItsMinorFrames(t *testing.T) {
	for id, cycle := range map[source.ID]int{source.UVS: 13, source.EUV: 91} {
		model := tuned(t)
		model.Set(at(100), science.Values{set(science.UVSBrightness, 4), set(science.EUVBrightness, 0.01)})
		model.Set(at(4000), science.Values{set(science.UVSBrightness, 0.5), set(science.EUVBrightness, 4)})
		for _, s := range []*suite{model, fed(t, science.Feed{Source: id, Pattern: true})} {
			for _, span := range [][2]int{{0, 0}, {5, 6}, {-3, 120}, {7, 9001}} {
				want := make([]uint16, 1092)
				for frame := span[0]; frame < span[1]; frame++ {
					for i, b := range lowRate(s, id, frame) {
						want[(frame+91)%cycle*1092/cycle+i] += uint16(b)
					}
				}
				require.Equal(t, want, sum(s, id, at(span[0]), at(span[1])), "%s %v", id, span)
			}
		}
	}
}

func TestAStripIsTheLastEightWholeSweepsOfItsAntenna(t *testing.T) {
	// The run starts with an electric sweep: 364,000,000 = 52 × 7,000,000.
	for _, s := range []*suite{tuned(t), fed(t, science.Feed{Source: source.PWS, Pattern: true})} {
		for _, c := range []struct {
			frame    int
			magnetic bool
			lastFrom int
		}{{25, false, -52}, {26, false, 0}, {77, false, 0}, {26, true, -26}, {52, true, 26}} {
			var got, want science.PWSStrip
			s.Strip(at(c.frame), c.magnetic, &got)
			for row := range want {
				for step := range 22 {
					copy(want[row][7*step:], lowRate(s, source.PWS, c.lastFrom-52*(7-row)+step)[2:9])
				}
			}
			require.Equal(t, want, got, "%+v", c)
		}
	}
	require.Equal(t, byte(12), lowRate(tuned(t), source.PWS, 12)[0])
	require.Equal(t, byte(0x80), lowRate(tuned(t), source.PWS, 26)[0])
}

// portEcho fills every read with its port's number.
type portEcho struct{}

func (portEcho) Read(p source.Port, _ sclk.Time, dst []byte) {
	for i := range dst {
		dst[i] = byte(p) + 1
	}
}

func TestACustomInstrumentAnswersOnEveryPort(t *testing.T) {
	s := newSuite(1, start, nil, map[source.ID]Instrument{source.MAG: portEcho{}, source.UVS: portEcho{}, source.AACS: portEcho{}})
	require.Equal(t, slices.Repeat([]byte{1}, 20), lowRate(s, source.MAG, 0))
	require.Equal(t, slices.Repeat([]byte{3}, 6), read(s, source.MAG, source.RealTime, start, 6))
	require.Equal(t, slices.Repeat([]uint16{7}, 1092), sum(s, source.UVS, at(0), at(91)))
	require.Equal(t, int64(0x0101), engineering(s, 0, &bus.Status{}, &eng.DefaultMaps[0])["platform_ra"])
}

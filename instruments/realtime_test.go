package instruments

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/science"
)

// modelAndFile returns an instrument's model, which is commanded and reset on the way, and a file in its place.
func modelAndFile(t *testing.T, v science.Value) []*suite {
	t.Helper()
	model := tuned(t)
	model.Set(at(100), science.Values{v})
	model.Reset(at(3000), false)
	return []*suite{model, fed(t, science.Feed{Source: v.Setting.Source, File: save(t, "bytes", "\x00\x20\x03\xE5 and so on, in 29 bytes..")})}
}

func TestEPD1HoldsTheRatesOfEveryFourthMinorFrame(t *testing.T) {
	for _, s := range modelAndFile(t, set(science.EPDFlux, 50)) {
		for _, sizes := range science.EPDMaps {
			var rates []byte
			for frame := 90; frame < 90+32; frame += 4 {
				rates = append(rates, lowRate(s, source.EPD, frame)[4:]...)
			}
			want := slices.Concat(rates[:sizes.Rate], lowRate(s, source.EPD, 90)[:4])
			require.Equal(t, want, read(s, source.EPD, source.RealTime, at(90), sizes.Rate+sizes.Event)[:len(want)])
		}
	}
}

func TestPLS1HoldsTwoOfThreeEnergiesFromSevenFramesOfTheLastSpin(t *testing.T) {
	for _, s := range modelAndFile(t, set(science.PLSEnergy, 30)) {
		want := lowRate(s, source.PLS, 110)[:1]
		for frame := 110 - 24; frame <= 110; frame += 4 {
			for three := range slices.Chunk(lowRate(s, source.PLS, frame)[3:], 3) {
				want = append(want, three[:2]...)
			}
		}
		require.Equal(t, want, read(s, source.PLS, source.RealTime, at(110), 225))
	}
}

func TestHIC1HoldsTheSumsAndTheFirstEventsOfItsMinorFrames(t *testing.T) {
	for _, s := range modelAndFile(t, set(science.HICFlux, 10)) {
		for _, span := range [][2]int{{5, 6}, {-3, 50}, {0, 910}, {91, 4641}} {
			var want [52]int64
			var events []byte
			for frame := span[0]; frame < span[1]; frame++ {
				data := lowRate(s, source.HIC, frame)
				for r := range 3 {
					count := science.HIC.Span("rate").At(r).Get(data)
					want[16*r+(frame+364_000_000)%48/3] += count
					want[48+r], want[51] = want[48+r]+count, want[51]+count
				}
				pha := science.HIC.Span("pha")
				events = append(events, byte(pha.At(1).Get(data)>>4), byte(pha.At(2).Get(data)>>4), data[5]&31)
			}
			got := make([]byte, 375)
			s.Sum(source.HIC, at(span[0]), at(span[1]), got)
			for i, sum := range want {
				require.Equal(t, min(sum/[]int64{1, 16, 48}[i/48+i/51], 4095), science.HICRealTime.Span("rate").At(i).Get(got), "sum %d of %v", i, span)
			}
			require.Equal(t, append(events, make([]byte, 279)...)[:279], got[94:373])
			require.Equal(t, span[1]-span[0], int(got[3])<<8|int(got[4]))
		}
	}
}

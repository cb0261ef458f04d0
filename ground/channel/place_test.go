package channel

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// runLink describes a run that starts on 16 February 1997. The stretches' times count from its start.
func runLink(tb testing.TB, symbols int64, stretches ...manifest.Stretch) Source {
	tb.Helper()
	start := sclk.Reading{RIM: 4_000_000}.Time()
	for i := range stretches {
		stretches[i].SCLK += start
	}
	link, err := sourceOf(&manifest.Manifest{
		Start: start, StartUTC: "1997-02-16T23:05:00Z", Profile: frame.DefaultProfile(),
		Stretches: stretches, Totals: manifest.Totals{Symbols: symbols},
	})
	require.NoError(tb, err)
	return link
}

func seconds(n sclk.Duration) sclk.Time { return sclk.Time(n * sclk.Second) }

// threeRates is 128 s at 160 symbols a second, 10 s at 640, silence, and from 200 s on, 80.
func threeRates(tb testing.TB) Source {
	return runLink(tb, 1e6,
		manifest.Stretch{Code: manifest.PacketCode, Rate: 40},
		manifest.Stretch{FirstSymbol: 20480, Code: manifest.PacketCode, Rate: 160, SCLK: seconds(128)},
		manifest.Stretch{FirstSymbol: 26880, Code: manifest.TDMCode, Rate: 40, SCLK: seconds(200)},
	)
}

func TestPlacesAreSymbolsFramesOrTimes(t *testing.T) {
	link := threeRates(t)
	for text, want := range map[string]Event{
		"4096":                {Kind: Drop, Symbol: 4096, Count: 1},
		"1e5:3":               {Kind: Double, Symbol: 100_000, Count: 3},
		" 2.5F : 1f : 6.5 dB": {Kind: Fade, Symbol: 163_840, Count: 65_536, DB: 6.5},
		"2m:9s":               {Kind: Outage, Symbol: 19_200, Count: 8*160 + 640},
		"3m":                  {Kind: Flip, Symbol: 26_880},
		"201s":                {Kind: Skip, Count: 26_960},
		"3mf":                 {Kind: Lead, Count: 320},
		"0":                   {Kind: Skip},
	} {
		got, err := link.ParseEvent(want.Kind, text)
		assert.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func TestAMistypedEventSaysHowToWriteIt(t *testing.T) {
	for text, want := range map[string]string{
		"5:10":      "write it as AT:LENGTH:DB",
		"5:10:3:4":  "write it as AT:LENGTH:DB",
		"1.5:10:3":  `"1.5" is not a number of symbols`,
		"1,5f:10:3": `"1,5f" is not a number of symbols`,
		"-1:10:3":   `"-1" is not a number of symbols`,
		"nan:10:3":  `"nan" is not a number of symbols`,
		"1e99:1:3":  "beyond the limit",
		"5:10:deep": `"deep" is not a number of dB`,
		"5:10:-3":   "the depth must be above 0",
		"5:0:3":     "the length must be from 1",
	} {
		_, err := plain.ParseEvent(Fade, text)
		assert.ErrorContains(t, err, want, text)
	}
}

func FuzzParseEvent(f *testing.F) {
	f.Add("fade", "2.5f:1h:3")
	f.Add("skip", "12")
	link := threeRates(f)
	f.Fuzz(func(t *testing.T, kind, text string) {
		if e, err := link.ParseEvent(Kind(kind), text); err == nil {
			assert.Equal(t, Kind(kind), e.Kind)
			assert.True(t, e.Symbol >= 0 && e.end() >= e.Symbol, e)
		}
	})
}

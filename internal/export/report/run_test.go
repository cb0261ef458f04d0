package report

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/scenarios"
)

const sizeLimit = 5_000_000

// run returns the page of a simulated run.
func run(t testing.TB, text string) (string, *sim.Result) {
	t.Helper()
	s := parse(t, text)
	r := New(s)
	result, err := sim.Run(t.Context(), s, sim.Options{Observers: []trace.Observer{r.Observer()}})
	require.NoError(t, err)
	var b bytes.Buffer
	require.NoError(t, r.Write(&b, result))
	return b.String(), result
}

func example(t testing.TB, name string) string {
	t.Helper()
	text, ok := scenarios.Text(name)
	require.True(t, ok, name)
	return text
}

// sixtyDays changes mode and loses data every day, and records and plays back every tenth.
func sixtyDays() string {
	var commands, passes strings.Builder
	for day := range 60 {
		fmt.Fprintf(&passes, `{from = "%dd", to = "+20h"},`, day)
		fmt.Fprintf(&commands, `{at = "%dd", op = "6TMCHG", mode = "GL4"}, {at = "+8h", op = "6TMCHG", mode = "EL8"},`, day)
		if day%10 == 0 {
			fmt.Fprintf(&commands, `{at = "+1h", op = "slew", end = true}, {at = "+1h", op = "record", format = "IM8", for = "13mf"},
				{at = "+1h", op = "playback", packets = ["SSI1", "MAG3"], from = "%dd"},`, day)
		}
	}
	return fmt.Sprintf("duration = \"60d\"\npass = [%s]\ncommand = [%s]", &passes, &commands)
}

func TestPageAgreesWithTheRunsTotals(t *testing.T) {
	page, result := run(t, example(t, "all-packets"))
	var vcdus [8]int64
	for _, s := range chartOf(t, page).Shares {
		for channel := range vcdus {
			vcdus[channel] += s[2+channel]
		}
	}
	assert.Equal(t, result.Totals.VCDUs, vcdus)
	require.Len(t, result.Totals.Packets, 55)
	text := words(page)
	for name, fates := range result.Totals.Packets {
		assert.Contains(t, text, fmt.Sprintf("%s %s %s %s ", name, name.Type().Title, count(fates.Made), count(fates.Sent)))
	}
}

func TestPlotsShowWhatTheInstrumentsWereSetTo(t *testing.T) {
	page, _ := run(t, `duration = "12h"
instruments.mag.field = 100
command = [
  {at = "0s", op = "6TMCHG", mode = "GL8"},
  {at = "6h", op = "instrument", source = "MAG", field = 4000, range = "wide"},
  {at = "6h", op = "instrument", source = "PLS", energy = 10},
]`)
	c := chartOf(t, page)
	var strongest [2]int64
	for _, r := range c.Field {
		half := r[0] / int64(6*sclk.Hour/sclk.Tick)
		if r[0]%int64(6*sclk.Hour/sclk.Tick) < int64(5*sclk.Hour/sclk.Tick) {
			strongest[half] = max(strongest[half], r[2])
		}
	}
	assert.InEpsilon(t, 100_000, strongest[0], 0.15, "in pT")
	assert.InEpsilon(t, 4_000_000, strongest[1], 0.15, "in pT, across the change of range")

	first, last := c.Plasma.Values[:plasmaSteps], c.Plasma.Values[len(c.Plasma.Values)-plasmaSteps:]
	assert.Greater(t, slices.Index(last, slices.Max(last)), slices.Index(first, slices.Max(first))+5, "the beam's energy rises")
	assert.NotEmpty(t, c.Waves.Times)
	assert.Len(t, c.Waves.Values, len(c.Waves.Times)*science.PWSChannels)
}

func TestAPictureThatNoStationHeardIsNotOnTheGround(t *testing.T) {
	const text = `duration = "5h"
command = [
  {at = "0s", op = "6TMCHG", mode = "ZL6"}, {at = "1m", op = "record", format = "IM8", for = "13mf"},
  {at = "5m", op = "playback", packets = ["SSI1"], q = 40}, {at = "4h", op = "flush"},
]
`
	page, _ := run(t, text)
	assert.Regexp(t, `Pictures 1 of 1 on the ground .* on the ground 4 h \d+ min into the run`, words(page))
	page, _ = run(t, text+`pass = [{from = "30m", to = "6h"}]`)
	assert.Regexp(t, `Pictures 0 of 1 on the ground; 1 lost .* not all of it reached the ground`, words(page))
}

func TestPageNamesNothingOutsideItself(t *testing.T) {
	page, _ := run(t, example(t, "one-picture"))
	assert.NotRegexp(t, `https?:|@import|url\(`, page)
	assert.Equal(t, strings.Count(page, `src="`)+strings.Count(page, `href="`), strings.Count(page, `="data:`))
}

// This fills every list past its limit, with text and pictures that take the most room.
func TestPageStaysUnder5MBWhateverHappens(t *testing.T) {
	const steps = 100_000
	s := parse(t, `duration = "60d"`+"\npass = ["+strings.Repeat(`{from = "+4m", to = "+4m", max_bps = 160},`, 10_000)+"]")
	r, random, long := New(s), rand.New(rand.NewPCG(5, 6)), strings.Repeat("<", 1000)
	o := r.Observer()
	noise := image.NewGray(image.Rect(0, 0, 400, 400))
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise.Pix)
	var findings []trace.Finding
	for i := range steps {
		at := s.Start.Add(s.Duration / steps * sclk.Duration(i))
		o.Level(trace.Level{At: at, Priority: random.IntN(9), MultiUse: random.IntN(161), Track: 1 + i%4, Tic: random.IntN(6867), Mode: allModes[i%93], Rate: allModes[i%93].Rate()})
		o.Frame(&trace.Frame{Start: at, End: at.Add(sclk.Minute), Channels: [4]packet.VCID{packet.VCID(i % 8)}})
		for _, kind := range []trace.EventKind{trace.CommandEvent, trace.TapeEvent} {
			o.Event(trace.Event{At: at, Kind: kind, Message: long, Line: i})
		}
		o.Event(trace.Event{At: at, Kind: trace.LossEvent, Rule: trace.Rule(rune('a' + i%16)), Message: "the multi-use buffer overflows", Loss: trace.Loss{Packets: 1, Bytes: 9}})
		if i%100 == 0 {
			findings = append(findings, trace.Finding{Rule: trace.TapeFull, At: at, Message: long, Remedy: long})
			picture := func() *image.Gray { return noise }
			o.Picture(trace.Picture{Picture: manifest.Picture{Index: i, Type: "SSI1"}, Key: fmt.Sprint(i), Original: picture, Sent: picture})
		}
		r.plots.field.bins[i%fieldBins] = fieldBin{at: r.plots.tick(at), low: 1e7, high: 1e7, vectors: 1}
		r.plots.waves[i%columnBins] = column{r.plots.tick(at), noise.Pix[:science.PWSChannels]}
		r.plots.plasma[i%columnBins] = column{r.plots.tick(at), noise.Pix[:plasmaSteps]}
	}
	page := render(t, r, findings...)
	assert.Less(t, len(page), sizeLimit)
	t.Log(len(page), "bytes")
	c := chartOf(t, page)
	assert.Equal(t, steps, len(c.Commands.List)+c.Commands.Omitted, "what is left out is counted")
	assert.Contains(t, words(page), "900 more are not listed here")
}

// BenchmarkReport shows what the report adds to 30 days of the busiest mode.
func BenchmarkReport(b *testing.B) {
	s := parse(b, `duration = "30d"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "GL8"}]`)
	for _, name := range []string{"without", "with"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				r, observer := New(s), trace.Observer{Packet: func(*trace.Packet) {}}
				if name == "with" {
					observer = r.Observer()
				}
				result, err := sim.Run(b.Context(), s, sim.Options{Observers: []trace.Observer{observer}})
				require.NoError(b, err)
				require.NoError(b, r.Write(io.Discard, result))
			}
		})
	}
}

const linked = `start = 1997-02-20
duration = "2d"
link = {}
command = [{at = "0s", op = "6TMCHG", mode = "AL4"}]`

func TestALinkGivesPassesThatRiseFromTheMaskAndTheRateThatTheySupport(t *testing.T) {
	page, _ := run(t, linked)
	c := chartOf(t, page).Link
	peaks := map[link.Antenna]float64{}
	for _, p := range c.Passes {
		if p.From > 0 && p.To < int64(47*sclk.Hour/sclk.Tick) {
			assert.InDeltaSlice(t, []float64{10, 10}, []float64{p.Elevation[0], p.Elevation[len(p.Elevation)-1]}, 0.3, p.Name)
			peaks[p.Station] = slices.Max(p.Elevation)
		}
	}
	// Jupiter stood at a declination of −19°, and the stations at latitudes of 35.4° N, 35.4° S and 40.4° N.
	assert.InDeltaMapValues(t, map[link.Antenna]float64{"DSS-14": 35.6, "DSS-43": 73.6, "DSS-63": 30.6}, peaks, 1)

	s, at, rate := parse(t, linked), int64(0), int64(0)
	for step := range slices.Chunk(c.Supported[2:], 2) {
		at, rate = at+step[0], rate+step[1]
		from := s.Start.Add(sclk.Duration(at) * sclk.Tick)
		assert.True(t, at == 0 || int64(s.Listening()(from, from+1)) == rate, "%d bps at %s", rate, from)
	}
}

func TestThePageSaysWhereEachRecordingAndPictureIs(t *testing.T) {
	page, _ := run(t, `duration = "3h"
command = [
  {at = "0s", op = "6TMCHG", mode = "ZL6"}, {at = "0s", op = "pause"},
  {at = "1rim", op = "record", format = "IM8", for = "39mf"},
  {at = "5m", op = "playback", packets = ["SSI1"], q = 60, to = "117mf"}, {at = "2h", op = "flush"},
]`)
	text := words(page)
	assert.Contains(t, text, "This sequence has no problems")
	assert.Contains(t, text, "test.toml:3 0 s into the run Pause does nothing: no playback is under way.")
	assert.Contains(t, text, "Pictures 1 of 3 on the ground; 2 still on tape")
	assert.Regexp(t, `IM8 3 pictures 4 1 min 9 s 2.6 MB 5 min .* Picture 1: on the ground after 2 h \d+ min. Pictures 2 and 3: on tape, never played.`, text)
	assert.Len(t, chartOf(t, page).Lanes[0].Pictures, 1)
}

package report

import (
	"bytes"
	"encoding/json"
	"image"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

func parse(t testing.TB, text string) *scenario.Scenario {
	t.Helper()
	src, err := config.NewSource("test.toml", ".", text)
	require.NoError(t, err)
	s, err := scenario.Of(src.Resolve())
	require.NoError(t, err)
	return s
}

func render(t testing.TB, r *Report, findings ...trace.Finding) string {
	t.Helper()
	var b bytes.Buffer
	require.NoError(t, r.Write(&b, &flight.Result{Findings: findings}))
	return b.String()
}

var (
	dataBlock = regexp.MustCompile(`(?s)<script type="application/json" id="data">(.*?)</script>`)
	markup    = regexp.MustCompile(`(?s)<style>.*?</style>|<script.*?</script>|<[^>]*>`)
)

func chartOf(t *testing.T, page string) (c chart) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(dataBlock.FindStringSubmatch(page)[1]), &c))
	return c
}

// words returns the text of a page, with single spaces.
func words(page string) string {
	return strings.Join(strings.Fields(markup.ReplaceAllString(page, " ")), " ")
}

func flat(side int, level byte) func() *image.Gray {
	return func() *image.Gray {
		return &image.Gray{Pix: bytes.Repeat([]byte{level}, side*side), Stride: side, Rect: image.Rect(0, 0, side, side)}
	}
}

func TestPageOpensWithTheVerdictThenTheFindings(t *testing.T) {
	s := parse(t, `duration = "2h"`)
	assert.Contains(t, words(render(t, New(s))), "seed 1 ✓ This sequence has no problems Every command was obeyed, and no packet was lost. Downlink")

	at := s.Start.Add(90 * sclk.Minute)
	assert.Contains(t, words(render(t, New(s),
		trace.Finding{Rule: trace.BufferOverflow, Line: 7, At: at, Section: "3.10.6.1", Message: "it is full", Lost: trace.Loss{Packets: 1234, VCDUs: 3, Bytes: 56789}, Remedy: "use GL7"},
		trace.Finding{Rule: trace.RecorderBusy, Line: 9, At: at, Section: "3.10.1", Message: "it is busy", Refused: true},
	)), "seed 1 ✕ This sequence has 2 problems The spacecraft refused 1 command. Lost through what is listed here: 1,234 packets (56.8 kB). "+
		"A buffer overflowed test.toml:7 1 h 30 min into the run 04000089:01:0:0 · buffer-overflow · GLL-3-280 §3.10.6.1 "+
		"It is full. Lost: 1,234 packets (3 VCDUs, 56.8 kB). Remedy: Use GL7. "+
		"The recorder was busy test.toml:9")
}

func TestPacketsAreCountedByFateWithTheirLatency(t *testing.T) {
	s := parse(t, `duration = "2d"`)
	r := New(s)
	add := func(n int, fate trace.Fate, heard bool, latency sclk.Duration) {
		for range n {
			r.Observer().Packet(&trace.Packet{Type: packet.ENG1, Time: s.Start, Settled: s.Start.Add(latency), Fate: fate, Heard: heard, Bytes: make([]byte, 500)})
		}
	}
	add(1, trace.Sent, true, 26*sclk.Hour)
	add(2, trace.Sent, true, 90*sclk.Second)
	add(4, trace.Dropped, false, sclk.Second)
	add(5, trace.Sent, false, sclk.Second)
	add(6, trace.Buffered, false, 2*sclk.Day)
	add(7, trace.OnTape, false, 2*sclk.Day)
	r.Observer().Packet(&trace.Packet{Type: packet.PWH1, Fate: trace.Sent})
	text := words(render(t, r))
	assert.Contains(t, text, "ENG1 real-time engineering 25 3 1.5 kB 4 5 6 7 1 min 30 s 8 h 41 min 1 d 2 h")
	assert.Contains(t, text, "Packets received 3 10 lost (1 of them fill), 13 still on board")
}

func TestPicturesHaveTheirRatioAndPSNR(t *testing.T) {
	s := parse(t, `duration = "2h"`)
	r := New(s)
	var decoded atomic.Int32
	for i, key := range []string{"a", "a", "b"} {
		level := map[string]byte{"a": 105, "b": 100}[key]
		r.Observer().Picture(trace.Picture{
			Picture: manifest.Picture{Index: i + 1, SCLK: s.Start, Type: "SSI1", Format: "IM8"},
			Bytes:   64_000, Pixels: 640_000, Complete: true, Arrived: s.Start.Add(sclk.Hour), Key: key,
			Original: flat(800, 100), Sent: func() *image.Gray { decoded.Add(1); return flat(800, level)() },
		})
	}
	r.Observer().Picture(trace.Picture{Source: flat(800, 1)})
	text := words(render(t, r))
	assert.Contains(t, text, "4 pictures taken; 1 not played back")
	// An error of 5 in every pixel is 20·log10(255/5) dB.
	assert.Contains(t, text, "Picture 1 800×800, recorded as IM8, compressed by ICT Ratio 10.00 · PSNR 34.2 dB · 64.0 kB · on the ground 1 h into the run")
	assert.Contains(t, text, "2 IM8 ICT 64.0 kB 10.00 34.2 dB 0 s 1 h 3 IM8 ICT 64.0 kB 10.00 exact")
	assert.EqualValues(t, 2, decoded.Load(), "a repeat is not decoded again")
}

func TestDetailIsWhereThePicturesDifferMost(t *testing.T) {
	after := flat(800, 9)()
	after.Pix[300*800+700] = 200
	assert.Equal(t, image.Rect(640, 256, 704, 320), compare(flat(800, 9)(), after).worst())
}

func TestLinesThatNeverArrivedCountAsBlack(t *testing.T) {
	half := flat(8, 10)().SubImage(image.Rect(0, 0, 8, 4)).(*image.Gray)
	assert.Equal(t, append(bytes.Repeat([]byte{10}, 32), make([]byte, 32)...), compare(flat(8, 10)(), half).after.Pix)
}

func TestThinningKeepsEveryPeakAndTheLastValue(t *testing.T) {
	const bins, width = 50, 1000
	random := rand.New(rand.NewPCG(3, 4))
	s := series{width: width}
	var low, high, last [bins]int64
	for at := range int64(bins * width) {
		v, bin := 1+random.Int64N(1e6)*2+at%2, at/width
		if at%width == 0 {
			low[bin] = v
		}
		low[bin], high[bin], last[bin] = min(low[bin], v), max(high[bin], v), v
		s.add(at, v)
	}
	assert.LessOrEqual(t, len(s.points), exactPoints+4*bins)
	kept := map[int64][]int64{}
	for _, p := range s.points {
		kept[p.at/width] = append(kept[p.at/width], p.value)
	}
	for bin, values := range kept {
		assert.Subset(t, values, []int64{low[bin], high[bin]})
		assert.Equal(t, last[bin], values[len(values)-1])
	}
	assert.Len(t, kept, bins)
}

func TestTapePositionRisesAlongTheSerpentine(t *testing.T) {
	s := parse(t, `duration = "1h"`)
	r := New(s)
	for i, place := range [][2]int{{1, 6866}, {2, 6866}, {2, 0}, {3, 0}, {4, 0}} {
		r.Observer().Level(trace.Level{At: s.Start.Add(sclk.Duration(i) * sclk.Second), Track: place[0], Tic: place[1]})
	}
	page := render(t, r)
	assert.Equal(t, []int64{0, 6866, 120, 1, 120, 6866, 120, 1, 120, 13733}, chartOf(t, page).Tape)
	assert.Contains(t, words(page), "Tape at its furthest 100% on track 4 of 4")
}

func TestOverlappingPassesShowTheBestRate(t *testing.T) {
	s := parse(t, `duration = "1m"
pass = [
  {from = "0s", to = "4s", max_bps = 40}, {from = "1s", to = "2s"}, {from = "3s", to = "6s", max_bps = 20},
  {from = "8s", to = "9s", max_bps = 20},
]`)
	assert.Equal(t, [][3]int64{{0, 120, 40}, {120, 240, 0}, {240, 480, 40}, {480, 720, 20}, {960, 1080, 20}}, chartOf(t, render(t, New(s))).Passes)
}

func TestLossesAddUpAndAreNormalUnlessTheyAreFindings(t *testing.T) {
	s := parse(t, `duration = "1d"`)
	r := New(s)
	for i, rule := range []trace.Rule{trace.BufferOverflow, trace.TrackChange, trace.BufferOverflow} {
		at := s.Start.Add(sclk.Duration(i) * sclk.Second)
		r.Observer().Event(trace.Event{At: at, Kind: trace.LossEvent, Rule: rule, Message: "gone", Loss: trace.Loss{Packets: 2}})
	}
	assert.Equal(t, []loss{{From: 0, To: 240, Text: "gone: 4 packets"}, {From: 120, To: 120, Text: "gone: 2 packets", Normal: true}},
		chartOf(t, render(t, r, trace.Finding{Rule: trace.BufferOverflow})).Losses)
}

func TestWordsForAmounts(t *testing.T) {
	assert.Equal(t, []string{"0", "999", "1,000", "1,234,567"}, []string{count(0), count(999), count(1000), count(1234567)})
	assert.Equal(t, []string{"999 B", "999.9 kB", "1.0 MB"}, []string{size(999), size(999_949), size(999_950)})
	assert.Equal(t, []string{"0%", "under 1%", "99%"}, []string{percent(0, 160), percent(1, 160), percent(159, 160)})
	assert.Equal(t, []string{"1 s", "1 min", "1 h", "60 d"}, []string{roughly(sclk.MinorFrame), roughly(sclk.Minute), roughly(sclk.Hour + sclk.Second), roughly(60 * sclk.Day)})
}

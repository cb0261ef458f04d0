package sim

import (
	"crypto/sha256"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func TestTheRealEuropaPictureGivesItsKnownBytes(t *testing.T) {
	source, err := config.Open(testenv.Reference(t, "scenarios/europa.toml"))
	require.NoError(t, err)
	s, err := scenario.Of(source.Resolve())
	require.NoError(t, err)
	got := run(t, s)
	assert.Empty(t, got.Findings)

	var data []byte
	for _, p := range got.made(t, packet.SSI1) {
		data = append(data, p.Data...)
	}
	assert.Len(t, data, 66484)
	assert.Equal(t, "11d825cc31f2fd6a4708fc1fde111b3706fe4205b7be35d6c0fd40411cc22f6a", fmt.Sprintf("%x", sha256.Sum256(data)))

	require.Len(t, got.pictures, 1)
	original, sent, differ := got.pictures[0].Source(), got.pictures[0].Sent(), 0
	for i := range original.Pix {
		if original.Pix[i] != sent.Pix[i] {
			differ++
		}
	}
	assert.Equal(t, 17, differ)
}

func TestAllPacketsSendsEveryTypeOnEveryChannelAndLosesNothing(t *testing.T) {
	s := example(t, "all-packets")
	got := run(t, s)
	assert.LessOrEqual(t, s.Duration.Seconds(), 3*86400.0)
	for _, kind := range packet.Types {
		assert.Equal(t, kind != packet.FILL, got.Totals.Packets[kind.Name].Sent > 0, kind.Name)
	}
	assert.NotContains(t, got.Totals.VCDUs, int64(0))
	assert.Empty(t, got.Findings)
	assert.False(t, slices.ContainsFunc(got.events, func(e trace.Event) bool { return e.Kind == trace.LossEvent }))
}

func TestEveryPlaybackTypeComesFromEveryFormatThatTable28Allows(t *testing.T) {
	for _, f := range tdm.Recordable[1:] {
		lines := []string{"0s 6TMCHG mode='AL8'", "78mf record format='" + f.Name + "', for='42mf'", "117mf select sources=['EUV']",
			"[spacecraft]\nmulti_use_vcdus = 100000\npriority_vcdus = 100"}
		var want []packet.Name
		for _, kind := range packet.Types {
			if kind.Class == packet.Playback && kind.PlaysFrom(f) {
				want = append(want, kind.Name)
			}
		}
		// A type and its Rice twin need an entry each.
		for _, rice := range []bool{false, true} {
			var names string
			for _, name := range want {
				if (name.Type().Plain != nil) == rice {
					names += "'" + string(name) + "',"
				}
			}
			lines = append(lines, "2m playback packets=["+names+"]")
		}
		got := run(t, script(t, "2h", lines...))
		for _, name := range want {
			assert.Positive(t, got.Totals.Packets[name].Made, "%s from %s", name, f)
		}
	}
}

func playBack(tb testing.TB, format, length, keys string) *observed {
	tb.Helper()
	return run(tb, script(tb, "1d", "0s 6TMCHG mode='ZL6'", "78mf record format='"+format+"', for='"+length+"'", "25rim playback "+keys, "23h flush"))
}

func TestRiceTakesWholeBlocksAndSendsTheRestPlain(t *testing.T) {
	got := playBack(t, "LPW", "65mf", "packets=['AACS3','PLS3']")
	aacs := got.shapes(t, packet.AACS2, packet.AACS3)
	assert.Equal(t, []int{91, 131, 151}, []int{aacs[0].mf, aacs[1].mf, aacs[2].mf})
	assert.Equal(t, []shape{{151, 5 * 12, 0, true}}, got.shapes(t, packet.AACS2))
	assert.Equal(t, []shape{{91 + 63, 2 * 51, 0, false}}, got.shapes(t, packet.PLS2))
}

func TestAWindowKeepsDataByItsOwnTime(t *testing.T) {
	got := playBack(t, "IM8", "13mf", "packets=['DDS2'], from='93mf', to='98mf'")
	assert.Equal(t, []shape{{93, 5 * 2, 0, true}}, got.shapes(t, packet.DDS2))
}

func TestTheWaveformEditorKeepsOneOfN(t *testing.T) {
	assert.Equal(t, []shape{{91, 256, 0x03, true}, {92, 192, 0x23, false}}, playBack(t, "MPW", "2mf", "packets=['PWH2'], every=3").shapes(t, packet.PWH2))
	assert.Equal(t, []shape{{91, 394, 0x07, true}, {91, 394, 0x00, false}, {91, 394, 0x77, false}, {91, 394, 0x70, false}},
		playBack(t, "HPW", "1mf", "packets=['PWH4'], every=7").shapes(t, packet.PWH4))
	assert.Equal(t, []shape{{91, 432, 0x02, true}, {95, 216, 0x02, false}}, playBack(t, "LPW", "6mf", "packets=['PWH5'], every=2").shapes(t, packet.PWH5))
}

func TestLosslessPicturesComeBackExactlyFromAllFiveFormats(t *testing.T) {
	for _, c := range []struct {
		format, length string
		size           image.Point
	}{{"HIM", "91mf", image.Pt(784, 800)}, {"HMA", "46mf", image.Pt(784, 400)}, {"HIS", "23mf", image.Pt(392, 400)}, {"IM8", "13mf", image.Pt(800, 800)}, {"AI8", "4mf", image.Pt(400, 400)}} {
		got := playBack(t, c.format, c.length, "packets=['SSI1'], lossless=true")
		require.Len(t, got.pictures, 1, c.format)
		p := got.pictures[0]
		assert.True(t, p.Complete)
		assert.Equal(t, c.size, p.Sent().Rect.Size(), c.format)
		assert.True(t, math.IsInf(trace.PSNR(p.Original(), p.Sent()), 1), c.format)
	}
}

func TestACropKeepsWholeBlocks(t *testing.T) {
	p := playBack(t, "IM8", "13mf", "packets=['SSI1'], lossless=true, crop={line=401, sample=201, lines=16, samples=24}").pictures[0]
	sent, source := p.Sent(), p.Source()
	require.Equal(t, image.Pt(24, 16), sent.Rect.Size())
	for y := range 16 {
		assert.Equal(t, source.Pix[(400+y)*source.Stride+200:][:24], sent.Pix[y*sent.Stride:][:24])
	}
	assert.Equal(t, sent.Pix, p.Original().Pix)
}

func TestLinesLostInATrackChangeSplitThePicture(t *testing.T) {
	got := run(t, script(t, "1d", "0s 6TMCHG mode='ZL6'", "78mf record format='HIM', for='91mf'", "3rim playback packets=['SSI1']", "23h flush",
		"[spacecraft]\ntape_bits = 16000000"))
	require.Len(t, got.pictures, 2)
	first, second := got.pictures[0], got.pictures[1]
	assert.Equal(t, 800, first.Lines+second.Lines+int(got.lost(trace.TrackChange).Frames))
	assert.Equal(t, []uint8{0, 1}, []uint8{first.Number, second.Number})
	assert.Equal(t, first.Source().Pix, second.Source().Pix)
}

func TestHousekeepingSharesItsPicturesNumber(t *testing.T) {
	for format, size := range map[string]int{"IM8": 15, "HCA": 15, "AI8": 13} {
		got := playBack(t, format, "28mf", "packets=['SSI1','SSI2','SSI3'], q=60")
		housekeeping := got.made(t, packet.SSI3)
		require.GreaterOrEqual(t, len(housekeeping), 2, format)
		for i, p := range housekeeping {
			assert.Equal(t, got.PlaybackTables[0].Pictures[i].SCLK, p.trace.Time, format)
			assert.Equal(t, []int{i, size}, []int{int(p.FID), len(p.Data)}, format)
		}
	}
}

func TestPlaybackKeepsBetweenTheWaterMarks(t *testing.T) {
	got := playBack(t, "LPW", "20rim", "packets=['UVS2','EPD2']")
	// A frame takes up to four VCDUs at once, so the level may pass the low mark of 40 by three.
	var peaks, troughs []int
	for i := 1; i+1 < len(got.levels); i++ {
		if l := got.levels[i]; l.MultiUse >= 120 && got.levels[i+1].MultiUse < 120 {
			peaks = append(peaks, l.MultiUse)
		}
	}
	for _, e := range got.events {
		if strings.HasPrefix(e.Message, "playback starts the tape") {
			i := slices.IndexFunc(got.levels, func(l trace.Level) bool { return l.At > e.At })
			troughs = append(troughs, got.levels[i-1].MultiUse)
		}
	}
	require.Greater(t, len(peaks), 3)
	assert.LessOrEqual(t, slices.Max(peaks), 121)
	for _, level := range troughs[1:] {
		assert.InDelta(t, 38.5, level, 1.5)
	}
}

func TestResumeFindsItsPlaceAfterTheTapeHasMoved(t *testing.T) {
	lines := []string{"0s 6TMCHG mode='ZL6'", "0s record format='LPW', for='3rim'", "5m playback packets=['MAG3','UVS2']", "5h flush"}
	straight := run(t, script(t, "6h", lines...))
	paused := run(t, script(t, "6h", append(lines, "6m pause", "+0s slew track=3, tic=900", "+2m record format='IM8', for='1mf'", "20m resume")...))
	assert.Empty(t, paused.Findings)
	want, got := straight.made(t, packet.MAG3, packet.UVS2), paused.made(t, packet.MAG3, packet.UVS2)
	require.Len(t, got, len(want))
	for i := range want {
		assert.Equal(t, want[i].Packet, got[i].Packet)
	}
}

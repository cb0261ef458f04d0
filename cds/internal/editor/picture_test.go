package editor_test

import (
	"crypto/sha256"
	"fmt"
	"image"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestTheRealEuropaPictureGivesItsKnownBytes(t *testing.T) {
	source, err := config.Open(testenv.Reference(t, "scenarios/europa.toml"))
	require.NoError(t, err)
	s, err := scenario.Of(source.Resolve())
	require.NoError(t, err)
	got := testrun.Fly(t, s)
	assert.Empty(t, got.Findings)

	var data []byte
	for _, p := range got.Made(t, packet.SSI1) {
		data = append(data, p.Data...)
	}
	assert.Len(t, data, 66484)
	assert.Equal(t, "11d825cc31f2fd6a4708fc1fde111b3706fe4205b7be35d6c0fd40411cc22f6a", fmt.Sprintf("%x", sha256.Sum256(data)))

	require.Len(t, got.Pictures, 1)
	original, sent, differ := got.Pictures[0].Source(), got.Pictures[0].Sent(), 0
	for i := range original.Pix {
		if original.Pix[i] != sent.Pix[i] {
			differ++
		}
	}
	assert.Equal(t, 17, differ)
}

func TestLosslessPicturesComeBackExactlyFromAllFiveFormats(t *testing.T) {
	for _, c := range []struct {
		format, length string
		size           image.Point
	}{{"HIM", "91mf", image.Pt(784, 800)}, {"HMA", "46mf", image.Pt(784, 400)}, {"HIS", "23mf", image.Pt(392, 400)}, {"IM8", "13mf", image.Pt(800, 800)}, {"AI8", "4mf", image.Pt(400, 400)}} {
		got := playBack(t, c.format, c.length, "packets=['SSI1'], lossless=true")
		require.Len(t, got.Pictures, 1, c.format)
		p := got.Pictures[0]
		assert.True(t, p.Complete)
		assert.Equal(t, c.size, p.Sent().Rect.Size(), c.format)
		assert.True(t, math.IsInf(trace.PSNR(p.Original(), p.Sent()), 1), c.format)
	}
}

func TestACropKeepsWholeBlocks(t *testing.T) {
	p := playBack(t, "IM8", "13mf", "packets=['SSI1'], lossless=true, crop={line=401, sample=201, lines=16, samples=24}").Pictures[0]
	sent, source := p.Sent(), p.Source()
	require.Equal(t, image.Pt(24, 16), sent.Rect.Size())
	for y := range 16 {
		assert.Equal(t, source.Pix[(400+y)*source.Stride+200:][:24], sent.Pix[y*sent.Stride:][:24])
	}
	assert.Equal(t, sent.Pix, p.Original().Pix)
}

func TestLinesLostInATrackChangeSplitThePicture(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "1d", "0s 6TMCHG mode='ZL6'", "78mf record format='HIM', for='91mf'", "3rim playback packets=['SSI1']", "23h flush",
		"[spacecraft]\ntape_bits = 16000000"))
	require.Len(t, got.Pictures, 2)
	first, second := got.Pictures[0], got.Pictures[1]
	assert.Equal(t, 800, first.Lines+second.Lines+int(got.Lost(trace.TrackChange).Frames))
	assert.Equal(t, []uint8{0, 1}, []uint8{first.Number, second.Number})
	assert.Equal(t, first.Source().Pix, second.Source().Pix)
}

func TestHousekeepingSharesItsPicturesNumber(t *testing.T) {
	for format, size := range map[string]int{"IM8": 15, "HCA": 15, "AI8": 13} {
		got := playBack(t, format, "28mf", "packets=['SSI1','SSI2','SSI3'], q=60")
		housekeeping := got.Made(t, packet.SSI3)
		require.GreaterOrEqual(t, len(housekeeping), 2, format)
		for i, p := range housekeeping {
			assert.Equal(t, got.PlaybackTables[0].Pictures[i].SCLK, p.Trace.Time, format)
			assert.Equal(t, []int{i, size}, []int{int(p.FID), len(p.Data)}, format)
		}
	}
}

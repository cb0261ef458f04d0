package downlink_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func seconds(n sclk.Duration) sclk.Time { return testrun.Start.Add(n * sclk.Second) }

func TestRateChangesOnlyAt128SecondTicks(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "10m", "0s 6TMCHG mode='AL2'", "1s 6TMCHG mode='AL8'", "256s 6TMCHG mode='AL1'"))
	assert.Equal(t, []manifest.Stretch{
		{FirstSymbol: 0, Code: manifest.PacketCode, Rate: 20, SCLK: testrun.Start},
		{FirstSymbol: 4 * 128 * 20, Code: manifest.PacketCode, Rate: 160, SCLK: seconds(128)},
		{FirstSymbol: 4 * 128 * (20 + 160), Code: manifest.PacketCode, Rate: 8, SCLK: seconds(256)},
	}, got.Stretches)
	// Frame 0 has 2560 bits at 20 bps and 13,824 at 160. Frame 1 has 6656 at 160 and 9728 at 8, and is finished after the end.
	require.Len(t, got.Frames, 2)
	assert.Equal(t, seconds(128).Add(864*sclk.Second/10), got.Frames[0].End)
	assert.Equal(t, seconds(256+1216), got.Frames[1].End)
}

func TestRateChangesBetweenAnyTwoBits(t *testing.T) {
	// Packets start at 4/3 s, so the tick at 128 s falls within bit 2533, which is no byte's first.
	got := testrun.Fly(t, testrun.Script(t, "5m", "0s 6TMCHG mode='NONE'", "0s 6TMCHG mode='AL2'", "5s 6TMCHG mode='AL8'"))
	require.Len(t, got.Stretches, 2)
	assert.Equal(t, int64(4*2534), got.Stretches[1].FirstSymbol)
	assert.Equal(t, testrun.Start.Add(2*sclk.MinorFrame+2534*sclk.Second/20), got.Stretches[1].SCLK)
}

func TestSymbolsAreTheFramesUnderTheCascadeWithoutABreak(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "2h", "0s 6TMCHG mode='EL8'", "10m 6TMCHG mode='EL0'", "30m 6TMCHG mode='EL3'", "1h 6TMCHG mode='EL0'", "[spacecraft]\nfirst_frame = 65534"))
	encoder, err := conv.NewEncoder(frame.DefaultProfile().CascadeCode())
	require.NoError(t, err)
	var want []byte
	for i, f := range got.Frames {
		assert.Equal(t, frame.Number(65534+i), frame.NumberOf(f.Bytes))
		assert.Equal(t, int64(i)*frame.Symbols, f.FirstSymbol)
		want = encoder.Append(want, f.Bytes)
	}
	assert.Greater(t, len(got.Frames), 8)
	assert.True(t, bytes.Equal(want, got.Symbols))
}

func TestAFrameTakesPriorityThenMultiUseThenFill(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "3h", "0s 6TMCHG mode='CH8'"))
	var mixed bool
	for _, f := range got.Frames {
		assert.True(t, slices.IsSorted(f.Channels[:]), f.Channels)
		mixed = mixed || len(slices.Compact(f.Channels[:])) == 3
	}
	assert.True(t, mixed)
}

func TestTheCDSEncoderRestartsAfterTDMButNotTheMDS(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "10m", "0s 6TMCHG mode='AL8'", "26mf 6TMCHG mode='KPR'", "52mf 6TMCHG mode='BA6'"))
	coder, err := frame.NewCoder(frame.DefaultProfile())
	require.NoError(t, err)
	// The frame that was cut held only fill. It is the first of a run that goes on.
	cut := testrun.Fly(t, testrun.Script(t, "1s", "0s 6TMCHG mode='AL8'")).Frames[0].Bytes[:26*2*160/3/8]
	bits := append(frame.NewCDSEncoder().Append(nil, cut), got.TDM...)
	encoder := frame.NewCDSEncoder()
	for _, f := range got.Frames {
		assert.True(t, coder.Check(f.Bytes))
		bits = encoder.Append(bits, f.Bytes)
	}
	assert.True(t, bytes.Equal(frame.DefaultProfile().NewMDSEncoder().Append(nil, bits), got.Symbols))
	assert.Equal(t, frame.Number(1), got.Frames[0].Number)
}

package downlink_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func minorFrames(frames []tdm.Frame) (list []int) {
	for _, f := range frames {
		list = append(list, int(f.Header.Clock.Time().Sub(testrun.Start)/sclk.MinorFrame))
	}
	return list
}

func TestSnapshotsFollowTables7AAnd7C(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "500mf", "0s 6TMCHG mode='NONE'", "0s 6TMCHG mode='NONE', channel='low'", "5mf 6TMCHG mode='ELS'", "5mf 6TMCHG mode='ESS', channel='low'"))
	high, low := testrun.TDMFrames(t, got.TDM), testrun.TDMFrames(t, got.LowRate)
	assert.Equal(t, []int{7, 127, 247, 367, 487}, minorFrames(high))
	assert.Equal(t, []int{30, 60, 90, 120}, minorFrames(low)[:4])
	assert.Equal(t, []byte{0x03, 0x91, 0x5E, 0xD3, 0b11110_0_11, 0, 0x40, 0x16, 0x40, 7, 0, 0}, got.TDM[:12])
	assert.Equal(t, []byte{0x03, 0x91, 0x5E, 0xD3, 0b11101_0_11, 0, 0x40, 0x16, 0x40, 30, 0, 0}, got.LowRate[:12])
	assert.Equal(t, frame.DefaultProfile().NewMDSEncoder().Append(nil, got.TDM), got.Symbols)
}

func TestLMFIsSeededNoiseAt600BPS(t *testing.T) {
	s := testrun.Script(t, "1m", "0s 6TMCHG mode='LMF'")
	first := testrun.Fly(t, s).TDM
	assert.Len(t, first, 60*600/8)
	s.Seed++
	assert.NotEqual(t, first, testrun.Fly(t, s).TDM)
}

func TestModulationOffOmitsSymbols(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "100s", "0s 6TMCHG mode='ESS'", "30s modulation channel='high', on=false", "70s modulation channel='high', on=true"))
	assert.Equal(t, []manifest.Stretch{
		{FirstSymbol: 0, Code: manifest.TDMCode, Rate: 40, SCLK: testrun.Start},
		{FirstSymbol: 30 * 80, Code: manifest.TDMCode, Rate: 40, SCLK: seconds(70)},
	}, got.Stretches)
	whole := testrun.Fly(t, testrun.Script(t, "100s", "0s 6TMCHG mode='ESS'", "30s rrcc frames=0", "70s rrcc frames=0"))
	assert.Equal(t, whole.Symbols[:300], got.Symbols[:300])
	assert.Len(t, got.Symbols, 600)
	assert.Equal(t, int64(3), got.Lost(trace.Unmodulated).Frames)
}

package recorder_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestPlaybackKeepsBetweenTheWaterMarks(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "1d", "0s 6TMCHG mode='ZL6'", "78mf record format='LPW', for='20rim'", "25rim playback packets=['UVS2','EPD2']"))
	// A frame takes up to four VCDUs at once, so the level may pass the low mark of 40 by three.
	var peaks, troughs []int
	for i := 1; i+1 < len(got.Levels); i++ {
		if l := got.Levels[i]; l.MultiUse >= 120 && got.Levels[i+1].MultiUse < 120 {
			peaks = append(peaks, l.MultiUse)
		}
	}
	for _, e := range got.Events {
		if strings.HasPrefix(e.Message, "playback starts the tape") {
			i := slices.IndexFunc(got.Levels, func(l trace.Level) bool { return l.At > e.At })
			troughs = append(troughs, got.Levels[i-1].MultiUse)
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
	straight := testrun.Fly(t, testrun.Script(t, "6h", lines...))
	paused := testrun.Fly(t, testrun.Script(t, "6h", append(lines, "6m pause", "+0s slew track=3, tic=900", "+2m record format='IM8', for='1mf'", "20m resume")...))
	assert.Empty(t, paused.Findings)
	want, got := straight.Made(t, packet.MAG3, packet.UVS2), paused.Made(t, packet.MAG3, packet.UVS2)
	require.Len(t, got, len(want))
	for i := range want {
		assert.Equal(t, want[i].Packet, got[i].Packet)
	}
}

func TestDumpedVCDUsComeBackOnChannel5WithTheirNumbersAnyNumberOfTimes(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "5h", "0s 6TMCHG mode='BL0'", "30m bdt", "35m playback packets=['BDT']", "40m slew end=true", "41m bdt",
		"45m playback packets=['BDT']", "50m 6TMCHG mode='BL7'"))
	assert.Empty(t, got.Findings)
	dumps := testrun.TDMFrames(t, got.Tape...)
	var first, returned []byte
	for _, f := range dumps {
		field := tdm.BDT.Part(f.Bytes, tdm.Dump, 0)
		assert.Equal(t, make([]byte, 182), field[446:])
		if first == nil {
			first = field[:446]
		}
	}
	for _, f := range got.Frames {
		for i, id := range f.Channels {
			if id == 5 && f.VCDU(i).Header().Sequence == 0 {
				require.Nil(t, returned)
				returned = f.VCDU(i)[:]
			}
		}
	}
	assert.Equal(t, []byte{1 << 5, 5 << 5}, []byte{first[0], returned[0]})
	assert.Equal(t, first[1:], returned[1:])
	assert.Greater(t, int64(len(dumps)), got.Totals.VCDUs[5], "some have been on tape twice")
	assert.Zero(t, got.Totals.Packets[packet.MAG1.Name].OnTape)
}

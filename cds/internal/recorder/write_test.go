package recorder_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestRecordingStartsAtTheFirstLegalCountAfterTheRunUp(t *testing.T) {
	// The run-up of 1.4 s is over 2 minor frames, and that of 5.3 s almost 8.
	for line, want := range map[string]int{
		"10mf record format='LPW'": 13, "11mf record format='LPW'": 26, "5mf record format='IM8'": 13, "6mf record format='IM8'": 26,
	} {
		frames := testrun.TDMFrames(t, testrun.Fly(t, testrun.Script(t, "27mf", line)).Tape...)
		assert.Equal(t, testrun.Start.Add(sclk.Duration(want)*sclk.MinorFrame), frames[0].Header.Clock.Time(), line)
	}
}

func TestBurstsAre38FramesAndKeepAPartFilledOne(t *testing.T) {
	var written []sclk.Time
	s := testrun.Script(t, "20m", "0s record format='BPT', for='551mf'", "10rim record format='BPT', for='9mf'")
	got := testrun.Fly(t, s, trace.Observer{Tape: func(end sclk.Time, _ []byte) { written = append(written, end) }})
	require.Len(t, written, 40)
	// The buffer is full at 13 + 38×14, the run-up takes 1.4 s, and a frame a third of a second.
	assert.Equal(t, testrun.Start.Add(545*sclk.MinorFrame+14*sclk.Second/10+38*sclk.Second/3), written[37])
	last := testrun.TDMFrames(t, got.Tape...)[39]
	var counts []byte
	for i := range tdm.BurstSets {
		counts = append(counts, tdm.BPT.Part(last.Bytes, tdm.BurstSet, i)[0])
	}
	assert.Equal(t, []byte{13, 14, 15, 16, 17, 13, 14, 15, 16, 17, 18, 19, 20, 21}, counts)
}

// spans lists each unbroken run of one format on the tape, in minor frames.
func spans(tb testing.TB, r *testrun.Run) (list []string) {
	tb.Helper()
	var format *tdm.Format
	var from, next sclk.Time
	for _, f := range testrun.TDMFrames(tb, r.Tape...) {
		t := f.Header.Clock.Time()
		if f.Format != format || t != next {
			list, format, from = append(list, ""), f.Format, t
		}
		next = t.Add(format.Period())
		list[len(list)-1] = fmt.Sprint(format, " ", int(from.Sub(testrun.Start)/sclk.MinorFrame), "-", int(next.Sub(testrun.Start)/sclk.MinorFrame))
	}
	return list
}

func TestOnlyAChangeOfSpeedLeavesAGap(t *testing.T) {
	for want, lines := range map[string][]string{
		"LPW 13-39, LNR 39-52": {"0s record format='LPW'", "39mf record format='LNR', for='13mf'"},
		"LPW 13-39, LPU 39-41": {"0s record format='LPW', for='26mf'", "27mf record format='LPU', for='2mf'"},
		"HIM 13-26, HPW 26-28": {"0s record format='HIM'", "20mf record format='HPW', for='2mf'"},
		"MPW 13-26, MPP 26-28": {"0s record format='MPW', for='13mf'", "26mf record format='MPP', for='2mf'"},
		"LPW 13-30":            {"0s record format='LPW'", "27mf record format='LNR'", "30mf stop"},
		"LPW 13-39, MPW 52-54": {"0s record format='LPW'", "39mf record format='MPW', for='2mf'"},
	} {
		got := testrun.Fly(t, testrun.Script(t, "2m", append(lines, "0s rrcc frames=1")...))
		assert.Equal(t, want, strings.Join(spans(t, got), ", "))
		assert.Len(t, got.Shapes(t, packet.DDS3), 1+strings.Count(want, "MPW"), "coverage follows each recording that is not taken over")
	}
}

func TestEmbeddedLPWRunsOnThroughAChangeOfFormat(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "5m", "0s record format='MPW'", "26mf record format='MPP', for='13mf'", "1m playback packets=['DDS2']"))
	assert.Equal(t, []testrun.Shape{{12, 26 * 2, 0, true}}, got.Shapes(t, packet.DDS2))
}

func TestTheRecordIdentifierClearsAtTheFirstLegalCountAfterAReset(t *testing.T) {
	rows := testrun.Engineering(t, testrun.Script(t, "1m", "0s record format='LPW'", "30mf reset"))
	assert.Equal(t, []int64{0b10011, 0}, []int64{rows[38]["tape_format"], rows[39]["tape_format"]})
}

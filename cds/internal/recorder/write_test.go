package recorder_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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

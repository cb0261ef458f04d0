package cds_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestACommandThatDoesNothingSaysSoAndChangesNothing(t *testing.T) {
	base := []string{"0s 6TMCHG mode='AL8'", "5m record format='LPW', for='13mf'", "10m playback packets=['MAG2']", "20m flush"}
	// The spacecraft counts every command in its engineering data, so the run to compare with has one too.
	want := testrun.Fly(t, testrun.Script(t, "1h", append(base, "0s rrcc frames=0")...))
	for line, why := range map[string]string{
		"stop":                               "stop does nothing: the tape is at rest",
		"pause":                              "pause does nothing: no playback is under way",
		"resume":                             "resume does nothing: no playback is paused",
		"slew track=1, tic=0":                "slew does nothing: the tape is there already",
		"bdt":                                "bdt does nothing: the multi-use buffer is empty",
		"flush vcid=2":                       "flush does nothing: no part-filled VCDU waits",
		"rrcc frames=0":                      "rrcc does nothing: coverage has that length already",
		"modulation channel='high', on=true": "modulation does nothing: the channel is in that state already",
		"select sources=['MAG']":             "select does nothing: it names only sources that are running",
		"deselect sources=['NIMS']":          "deselect does nothing: it names no source that is running",
	} {
		got := testrun.Fly(t, testrun.Script(t, "1h", append(base, "0s "+line)...))
		require.Len(t, got.Notes, 1, line)
		assert.Equal(t, why, got.Notes[0].Message)
		assert.Equal(t, 5, got.Notes[0].Line)
		assert.Empty(t, got.Findings, line)
		assert.Equal(t, want.Totals, got.Totals, line)
		assert.Equal(t, want.Levels, got.Levels, line)
	}
}

func TestARecordingThatNeverStartsSaysSo(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "1m", "0s record format='IM8'", "1s stop"))
	require.Len(t, got.Notes, 1)
	assert.Equal(t, "IM8 records nothing: it is ended before the tape has run up", got.Notes[0].Message)
	assert.Empty(t, got.Recordings)
}

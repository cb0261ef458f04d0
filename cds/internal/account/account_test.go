package account_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

const (
	quiet = "0s 6TMCHG mode='ZL6'"
	// two is two pictures of 400 lines, in 560 frames.
	two  = "78mf record format='AI8', for='7mf'"
	play = "playback packets=['SSI1'], q=60"
)

func check(t *testing.T, duration string, lines ...string) *sim.Result {
	t.Helper()
	r, err := sim.Run(t.Context(), testrun.Script(t, duration, lines...), sim.Options{Dry: true})
	require.NoError(t, err)
	return r
}

// states lists the state of each recording, then those of its pictures.
func states(r *sim.Result) (list []string) {
	for _, recording := range r.Recordings {
		list = append(list, fmt.Sprintf("%s %s%s", recording.Format, recording.State, " "+recording.Why))
		for _, p := range recording.Pictures {
			list = append(list, fmt.Sprintf("%d %s%s", p.Number, p.State, " "+p.Why))
		}
	}
	return list
}

func TestEachRecordingAndPictureEndsInOneState(t *testing.T) {
	const deaf = "[[pass]]\nfrom='1h'\nto='9h'"
	all := func(state string) []string { return []string{"AI8 " + state, "1 " + state, "2 " + state} }
	for name, c := range map[string]struct{ lines, want []string }{
		"never played":              {nil, all("still on tape ")},
		"played and flushed":        {[]string{"5m " + play, "1h flush"}, all("on the ground ")},
		"the last bytes held":       {[]string{"5m " + play}, []string{"AI8 on the way ", "1 on the ground ", "2 on the way "}},
		"a window of one":           {[]string{"5m " + play + ", to='94.6mf'", "1h flush"}, []string{"AI8 still on tape ", "1 on the ground ", "2 still on tape "}},
		"read only for other data":  {[]string{"5m playback packets=['DDS2']", "1h flush"}, all("still on tape ")},
		"by LPB":                    {[]string{"3m slew track=1, tic=0", "4m 6TMCHG mode='LPB'"}, all("on the ground ")},
		"by LPB, unheard":           {[]string{"3m slew track=1, tic=0", "4m 6TMCHG mode='LPB'", deaf}, all("lost no-station")},
		"unheard":                   {[]string{"5m " + play, "30m flush", deaf}, all("lost no-station")},
		"unheard, and played again": {[]string{"5m " + play, "30m flush", "70m " + play, "100m flush", deaf}, all("on the ground ")},
		"written over": {[]string{"3m slew track=1, tic=0", "4m record format='HPW', for='2m'"},
			append(all("lost overwritten"), "HPW still on tape ")},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, c.want, states(check(t, "2h", append([]string{quiet, two}, c.lines...)...)))
		})
	}
}

func TestWhatIsNeverPlayedIsNoFinding(t *testing.T) {
	r := check(t, "1h", quiet, two)
	assert.Empty(t, r.Findings)
	assert.Equal(t, trace.Account{State: trace.Unplayed, Recorded: 560, OnTape: 560}, r.Recordings[0].Account)
	assert.EqualValues(t, 560*840, r.Recordings[0].BytesOnTape)
	assert.Equal(t, trace.Account{State: trace.Unplayed, Recorded: 400, OnTape: 400}, r.Recordings[0].Pictures[1].Account)
}

func TestAPictureArrivesWithTheFrameOfItsLastPacket(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "2h", quiet, two, "5m "+play, "1h flush"))
	require.Len(t, got.Pictures, 2)
	for i, p := range got.Recordings[0].Pictures {
		assert.Equal(t, got.Pictures[i].Arrived, *p.Arrived)
	}
	assert.Equal(t, got.PlaybackEnd, got.Recordings[0].Arrived)
	assert.Equal(t, got.Totals.Packets["SSI1"].Sent, got.Playbacks[0].Received)
}

func TestPlaybackHasNoEndIfSomeOfItWasUnheard(t *testing.T) {
	assert.Nil(t, check(t, "2h", quiet, two, "5m "+play, "1h flush", "[[pass]]\nfrom='20m'\nto='9h'").PlaybackEnd)
}

func TestAnUnfinishedPlaybackLosesThePicturesThatItNeverRead(t *testing.T) {
	for _, end := range []string{"6m flush", "6m stop"} {
		r := check(t, "7m", quiet, "78mf record format='AI8', for='14mf'", "5m "+play, end)
		require.Len(t, r.Findings, 1)
		assert.EqualValues(t, 4, r.Findings[0].Lost.Pictures)
		assert.Equal(t, r.Recordings[0].OnTape, r.Findings[0].Lost.Frames)
	}
}

func TestAChangeOfTrackNamesThePicturesThatItCuts(t *testing.T) {
	// A track holds two and a half pictures, and the change takes 13 s of cycles of 8⅔ s.
	r := check(t, "10m", quiet, "78mf record format='IM8', for='65mf'", "[spacecraft]\ntape_bits = 80000000")
	require.Len(t, r.Findings, 1)
	assert.Equal(t, "a change of track loses lines of pictures 3 and 4 of this IM8 recording", r.Findings[0].Message)
	assert.Equal(t, []string{"IM8 lost picture-cut", "1 still on tape ", "2 still on tape ", "3 lost picture-cut", "4 lost picture-cut", "5 still on tape "}, states(r))
	for _, p := range r.Recordings[0].Pictures {
		assert.EqualValues(t, 800, p.Recorded+p.Missed)
	}
}

func TestADumpIsOnTheGroundOnceItsPacketsAre(t *testing.T) {
	lines := []string{"0s 6TMCHG mode='BL0'", "30m bdt", "40m 6TMCHG mode='BL7'"}
	assert.Equal(t, []string{"BDT still on tape "}, states(check(t, "3h", lines...)))
	assert.Equal(t, []string{"BDT on the ground "}, states(check(t, "3h", append(lines, "50m playback packets=['BDT']", "2h flush")...)))
}

func TestAFrameThatOnlyTheEndOfTheRunSendsIsNoFinding(t *testing.T) {
	const pass = "[[pass]]\nfrom='0s'\nto='8h'"
	assert.Empty(t, check(t, "10h", "0s 6TMCHG mode='BL4'", "7h 6TMCHG mode='BL0'", pass).Findings, "it stands at 0 bps")
	assert.Empty(t, check(t, "8h", "0s 6TMCHG mode='GL7'", pass).Findings, "the pass ends with the run")
	assert.Len(t, check(t, "8h1m", "0s 6TMCHG mode='GL7'", pass).Findings, 1)
}

package plan_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/plan"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func planText(tb testing.TB, text string) *plan.Plan {
	tb.Helper()
	request, err := plan.Read("s.toml", ".", []byte(text))
	require.NoError(tb, err, text)
	p, err := request.Plan(tb.Context(), nil, "s.toml", ".")
	require.NoError(tb, err, text)
	return p
}

// request has Canberra alone, near opposition: it rises at 07:39 and sets at 20:21 on the first day.
func request(duration string, commands ...string) string {
	return fmt.Sprintf("start = 1996-07-04T06:00:00\nduration = %q\nlink.stations = 'DSS-43'\ncommand = [\n  {%s},\n]\n", duration, strings.Join(commands, "},\n  {"))
}

func planFitting(t *testing.T, text string) *plan.Plan {
	t.Helper()
	p := planText(t, text)
	require.Empty(t, p.Findings, string(p.Text))
	assert.Empty(t, p.Notes, "a plan adds no command that does nothing")
	return p
}

func format(at, mode string) string {
	return fmt.Sprintf(`at = %q, op = "6TMCHG", mode = %q`, at, mode)
}

func picture(at string) string {
	return fmt.Sprintf(`at = %q, op = "record", format = "IM8", for = "13mf"`, at)
}

// opsAdded lists the commands added, other than those of the telemetry.
func opsAdded(p *plan.Plan) (ops []string) {
	for _, c := range p.Added {
		if name := c.Op.Name(); name != "6TMCHG" && !strings.HasSuffix(name, "select") {
			ops = append(ops, name)
		}
	}
	return ops
}

func TestRatesChangeOnTicksAheadOfTheLinkByTheLightTime(t *testing.T) {
	p := planFitting(t, request("16h", format("0s", "AL4")))
	var modes []mode.Mode
	for _, c := range p.Added {
		if change, ok := c.Op.(command.ModeChange); ok {
			assert.Zero(t, c.At.Sub(p.Scenario.Start)%(128*sclk.Second))
			modes = append(modes, change.Mode)
		}
	}
	assert.Equal(t, []mode.Mode{"BL0", "AL3", "AL4", "AL5", "AL6", "AL5", "AL4", "AL3"}, modes[:8])
	assert.EqualValues(t, "BL0", modes[len(modes)-1])
	rise := p.Scenario.Earth.Passes[0].From.Sub(p.Scenario.Clock.UTC(p.Added[1].At)).Seconds()
	assert.InDelta(t, 2089-64, rise, 66, "the first tick whose bits arrive after Jupiter rises")
}

func TestTheUsersSelectionOutlastsEveryChangeOfRate(t *testing.T) {
	for commands, want := range map[[2]string][]packet.Name{
		{format("0s", "ZL4"), `at = "0s", op = "rrcc", frames = 1`}:                          {"ENG1"},
		{format("0s", "AL4"), `at = "0s", op = "deselect", sources = "ENG,EPD,PLS,PWS,UVS"`}: {"AACS1", "DDS1", "HIC1", "MAG1"},
		{format("0s", "FL4"), `at = "0s", op = "deselect", sources = "EPD,PLS,PWS,UVS,HIC"`}: {"AACS1", "DDS1", "ENG1", "MAG1"},
	} {
		var made []packet.Name
		for name := range planFitting(t, request("20h", commands[:]...)).Totals.Packets {
			if name != "PWH1" {
				made = append(made, name)
			}
		}
		assert.ElementsMatch(t, want, made)
	}
}

func TestAGapIsBridgedByDumpsThatComeBack(t *testing.T) {
	p := planFitting(t, request("1d14h", format("0s", "CL4")))
	assert.Equal(t, []string{"flush", "bdt", "playback"}, opsAdded(p)[:3])
	require.NotEmpty(t, p.Recordings)
	for _, r := range p.Recordings {
		assert.Equal(t, trace.OnGround, r.State)
	}
}

func TestPlaybackMakesWayForARecording(t *testing.T) {
	p := planFitting(t, request("14h", format("0s", "ZL4"), picture("2h"), picture("+1m"),
		`at = "3h", op = "playback", packets = "SSI1", q = 8`, picture("200m"), `at = "4h", op = "playback", packets = "SSI1", from = "3h"`))
	assert.Equal(t, []string{"pause", "slew", "resume", "flush"}, opsAdded(p))
	assert.NotNil(t, p.PlaybackEnd)
}

func TestPicturesAreKeptFromTheEndOfATrackAndAFullTapeIsUsedAgain(t *testing.T) {
	p := planFitting(t, "spacecraft.tape_bits = 50_000_000\n"+request("12h", format("0s", "ZL4"),
		picture("1h")+`, repeat = {every = "2h", times = 5}`,
		`at = "70m", op = "playback", packets = "SSI1", q = 40, from = "1h", repeat = {every = "2h", times = 5}`))
	var tracks []int
	for _, c := range p.Added {
		if slew, ok := c.Op.(command.Slew); ok {
			tracks = append(tracks, slew.Track)
		}
	}
	assert.Equal(t, []int{2, 3, 4, 1}, tracks)
}

func TestEngineeringLeavesRoomForNavigationInAGap(t *testing.T) {
	for _, m := range []string{"AL4", "AH4", "BA4"} {
		p := planFitting(t, request("1d4h", format("0s", m), `at = "16h", op = "opnav"`, `at = "22h", op = "opnav"`))
		assert.EqualValues(t, 6, p.Totals.Packets["OPN1"].Made, m)
	}
}

func TestPacketsStopBetweenFramesForATDMMode(t *testing.T) {
	p := planFitting(t, request("10h", format("0s", "AL4"), format("4h", "ESS"), format("5h1m7s", "CL8"), `at = "7h", op = "reset", kind = "transitory"`))
	assert.Positive(t, p.Totals.TDMBytes)
	assert.Greater(t, p.Share, 0.95)
}

func TestPassesWithoutALinkArePlannedToo(t *testing.T) {
	const commands = `duration = "9h"
command = [{at = "0s", op = "6TMCHG", mode = "ZL4"}, {at = "1m", op = "record", format = "LPW", for = "1m"}, {at = "5m", op = "playback", packets = "MAG2"}]
`
	assert.Equal(t, "flush vcid=2", planFitting(t, commands).Added[0].String(), "where Earth hears any rate, the user's stands")
	assert.Contains(t, string(planFitting(t, commands+`pass = [{from = "1h", to = "8h", max_bps = 100}]`).Text), `"ZL6"`)
}

func TestQIsTheSmallestThatIsInTime(t *testing.T) {
	for _, by := range []string{"4h", "330m", "8h"} {
		wish := func(more string) string {
			return request("12h", format("0s", "AL4"), picture("1h"), `at = "2h", op = "playback", packets = "SSI1", by = "`+by+`"`+more)
		}
		p := planFitting(t, wish(""))
		q := p.Q[7]
		require.Greater(t, q, 1)
		// The plan is the same but for Q, and its flush comes no later.
		finer := testrun.Text(t, strings.Replace(string(p.Text), fmt.Sprintf("q = %d", q), fmt.Sprintf("q = %d", q-1), 1))
		assert.True(t, slices.ContainsFunc(finer.Findings, func(f trace.Finding) bool { return f.Rule == trace.PlaybackLate }), "by %s, q = %d", by, q)

		assert.Equal(t, q+5, planFitting(t, wish(fmt.Sprint(", q = ", q+5))).Q[7], "the user's Q is never lowered")
		assert.Equal(t, q, planFitting(t, wish(", q = 1")).Q[7])
	}
}

func TestQIsSmallEvenWhereRealTimeScienceLeavesOnlyScraps(t *testing.T) {
	testenv.Long(t)
	// After a conjunction, the buffer first has room a few hours before the deadline.
	wish := func(more string) string {
		return fmt.Sprintf("start = 1997-01-21\nduration = '7d'\nlink = {}\ncommand = [{%s}, {%s},\n{%s}]",
			format("0s", "AL4"), picture("1h"), `at = "2h", op = "playback", packets = "SSI1", by = "6d"`+more)
	}
	q := planFitting(t, wish("")).Q[5]
	assert.Less(t, q, 100)
	assert.Equal(t, q, planFitting(t, wish(fmt.Sprint(", q = ", q-1))).Q[5], "one step finer is late")
}

func TestPlaybacksWithOneDeadlineShareTheLoss(t *testing.T) {
	p := planFitting(t, request("12h", format("0s", "ZL4"), picture("10m"), picture("20m"),
		`at = "2h", op = "playback", packets = "SSI1", to = "15m", by = "6h"`, `at = "2h", op = "playback", packets = "SSI1", from = "15m", by = "6h"`))
	assert.InDelta(t, p.Q[8], p.Q[9], 1)
	assert.InDelta(t, 0, p.Scenario.Start.Add(6*sclk.Hour).Sub(p.Scenario.Arrival(*p.PlaybackEnd)).Seconds(), 1200)
}

func TestRealTimeScienceGivesWayOnlyIfItMust(t *testing.T) {
	wish := func(m string) string {
		return request("14h", format("0s", m), picture("1h"), `at = "2h", op = "playback", packets = "SSI1", q = 8`)
	}
	assert.False(t, planFitting(t, wish("AL4")).Displaced)
	assert.True(t, planFitting(t, wish("FL4")).Displaced)
}

func TestWhatDoesNotFitIsNamedWithItsAmount(t *testing.T) {
	p := planText(t, request("6h", format("0s", "ZL4"), picture("10m"),
		`at = "20m", op = "playback", packets = "SSI1", by = "1h"`, `at = "20m", op = "playback", packets = "SSI1", lossless = true`))
	require.Len(t, p.Findings, 2)
	assert.Regexp(t, `^s.toml:7: playback-late: .* reaches Earth 1h\d+m\d+s after its deadline`, p.Findings[0].String())
	assert.Regexp(t, `^s.toml:8: playback-unfinished: .* lost: .*\d+ bytes$`, p.Findings[1].String())
	assert.Equal(t, 255, p.Q[7])
}

func TestAPauseOfThePlansIsNotBlamedForAnUnfinishedPlayback(t *testing.T) {
	p := planText(t, request("20h", format("0s", "CL4"), picture("10m")+`, repeat = {every = "1m", times = 4}`, `at = "20m", op = "playback", packets = "SSI1", lossless = true`))
	require.Contains(t, opsAdded(p), "pause")
	require.NotEmpty(t, p.Findings)
	assert.Contains(t, p.Findings[0].Remedy, "play back less")
}

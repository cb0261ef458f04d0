package sweep

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/scenarios"
)

func example(tb testing.TB, name string) *config.Source {
	tb.Helper()
	text, _ := scenarios.Text(name)
	source, err := config.NewSource(name, ".", text)
	require.NoError(tb, err)
	return source
}

func sweepOf(t *testing.T, name string, vary ...string) (*Sweep, []Outcome) {
	t.Helper()
	source := example(t, name)
	var axes []Axis
	for _, text := range vary {
		a, err := ParseAxis(source, text)
		require.NoError(t, err)
		axes = append(axes, a)
	}
	s, err := New(source, axes, nil)
	require.NoError(t, err)
	done := 0
	outcomes, err := s.Run(t.Context(), func() { done++ })
	require.NoError(t, err)
	require.Len(t, outcomes, done)
	return s, outcomes
}

func TestValuesAreListsRangesOrAll(t *testing.T) {
	source := example(t, "one-picture")
	for text, want := range map[string]string{
		"picture.q=8, 17":                        "8 17",
		"picture.q=1:3,10:30:10":                 "1 2 3 10 20 30",
		"picture.q=4..6":                         "4 5 6",
		"instruments.mag.field=0.1:0.3:0.1":      "0.1 0.2 0.3",
		"duration=1h:2h:30m":                     "1h 1h30m 2h",
		"picture.at=+1m:+2m:1m":                  "+1m +2m",
		"picture.at=4000010:00,4000020:00:0":     "4000010:00 4000020:00:0",
		"picture.packets=[SSI1,SSI3],[SSI1]":     "[SSI1,SSI3] [SSI1]",
		"picture.truth_window={line=1,sample=9}": "{line=1,sample=9}",
	} {
		a, err := ParseAxis(source, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, strings.Join(a.Values, " "))
	}
	a, err := ParseAxis(source, "downlink.mode=ALL")
	require.NoError(t, err)
	assert.Len(t, a.Values, 93)

	for text, want := range map[string]string{
		"picture.q": "write NAME.KEY=VALUES", "picture.q=3:1": "must go up", "picture.q=1:5:0": "must go up", "picture.q=1,,2": "empty",
		"seed=0:1e15": "at most 100000", "duration=1h:2h": "needs a step", "picture.q=1:NaN": "must go up",
	} {
		_, err := ParseAxis(source, text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestTooManyCombinationsAreRefusedAtOnce(t *testing.T) {
	wide := make([]string, 1000)
	_, err := New(example(t, "one-picture"), []Axis{{"", "seed", wide}, {"picture", "q", wide}}, nil)
	assert.ErrorContains(t, err, "at most 100000 combinations")
}

func TestTheBestModeLosesLeastAndThenDeliversMost(t *testing.T) {
	_, outcomes := sweepOf(t, "overflow", "encounter.mode=GL4,DH4,AL4,GL8,GL7")
	Rank(outcomes, nil)
	var order []string
	for _, o := range outcomes {
		order = append(order, o.Values[0])
	}
	assert.Equal(t, []string{"GL7", "AL4", "GL4", "GL8", "DH4"}, order)
	assert.Contains(t, outcomes[2].Findings, trace.BufferOverflow)
	assert.Equal(t, 160, outcomes[2].PeakBuffer)
	assert.Contains(t, outcomes[3].Findings, trace.AboveStationRate)
	assert.Contains(t, outcomes[4].Refused, "not in Table 29")
}

func TestQualityAndPlaybackTimeTradeAgainstEachOther(t *testing.T) {
	s, outcomes := sweepOf(t, "one-picture", "picture.q=40,17", "picture.at=+5m")
	Rank(outcomes, []Measure{"quality"})
	assert.Equal(t, "17", outcomes[0].Values[0])
	assert.Greater(t, *outcomes[0].PSNR, *outcomes[1].PSNR)
	assert.Greater(t, outcomes[0].ScienceBytes, outcomes[1].ScienceBytes)

	var text strings.Builder
	require.NoError(t, s.WriteCSV(&text, outcomes))
	assert.Regexp(t, `^rank,picture.q,picture.at,science_bytes,.*\n1,17,'\+5m,\d+,0,\d+,873600,\d+,[\d.]+,false,,,1,0,0,0,\n`, text.String())

	text.Reset()
	require.NoError(t, s.WriteJSON(&text, outcomes))
	var rows []row
	require.NoError(t, json.Unmarshal([]byte(text.String()), &rows))
	assert.Equal(t, map[string]string{"picture.q": "40", "picture.at": "+5m"}, rows[1].Values)
}

func FuzzParseAxis(f *testing.F) {
	source := example(f, "one-picture")
	f.Add("picture.q=1:9:2,[a,b]")
	f.Add("duration=1h..2h:1rim")
	f.Fuzz(func(t *testing.T, text string) {
		if a, err := ParseAxis(source, text); err == nil {
			assert.NotEmpty(t, a.Values)
			assert.LessOrEqual(t, len(a.Values), MaxRuns)
		}
	})
}

func TestWhatRunsShareChangesNoOutcome(t *testing.T) {
	source, err := config.NewSource("s", ".", `duration = "8h"
		command = [{at = "0s", name = "m", op = "6TMCHG", mode = "AL8"}, {at = "1h", name = "i", op = "instrument", source = "PWS", density = 1}]`)
	require.NoError(t, err)
	s, err := New(source, []Axis{{"", "seed", []string{"1", "2"}}, {"i", "density", []string{"1", "900"}}, {"m", "mode", []string{"GL8", "GL2", "AL4"}}}, nil)
	require.NoError(t, err)
	shared, err := s.Run(t.Context(), func() {})
	require.NoError(t, err)
	s.shortcuts, s.library = nil, nil
	alone, err := s.Run(t.Context(), func() {})
	require.NoError(t, err)
	assert.Equal(t, alone, shared)
	assert.NotEqual(t, alone[0].ScienceBytes, alone[3].ScienceBytes)
}

func TestAValueThatKeepsACommandFromItsWorkRanksLastWithTheReason(t *testing.T) {
	s, outcomes := sweepOf(t, "one-picture", "picture.at=5h,0s,3h30m,5m")
	Rank(outcomes, nil)
	var text strings.Builder
	require.NoError(t, s.WriteText(&text, outcomes))
	assert.Regexp(t, `\n1 +5m .* 1 of 1 +none\n2 +3h30m .* 0 of 1 +playback-unfinished\n`+
		`3 +5h .* 873600 +0 of 1 +the run ends before the playback on line 24\n4 +0s .* playback finds nothing`, text.String())
}

package cds_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func rulesOfLinked(t *testing.T, start, duration, commands, link string) (rules []trace.Rule) {
	t.Helper()
	for _, f := range testrun.Text(t, fmt.Sprintf("start = %s\nduration = %q\ncommand = [%s]\n%s", start, duration, commands, link)).Findings {
		rules = append(rules, f.Rule)
	}
	return rules
}

// DSS-63 loses Jupiter at 14:43 on that day, and the light time is 50 minutes.
func TestAFrameIsJudgedByTheLinkWhenItArrives(t *testing.T) {
	const at8bps, madrid = `{at = "0s", op = "6TMCHG", mode = "AL1"}`, "link.stations = 'DSS-63'"
	assert.Empty(t, rulesOfLinked(t, "1997-02-20T06:20:00", "1h", at8bps, madrid), "sent before Jupiter rises, and heard after")
	assert.Equal(t, []trace.Rule{trace.NoStation}, rulesOfLinked(t, "1997-02-20T13:00:00", "90m", at8bps, madrid), "sent before it sets, and too late")
	assert.Equal(t, []trace.Rule{trace.AboveStationRate}, rulesOfLinked(t, "1997-02-20T09:00:00", "1h", `{at = "0s", op = "6TMCHG", mode = "AL4"}`, madrid))
	assert.Equal(t, []trace.Rule{trace.NoStation}, rulesOfLinked(t, "1997-01-19T00:00:00", "1h", at8bps, "[link]"), "behind the Sun")
}

func TestOneStationMustHearAllOfAFrame(t *testing.T) {
	const at20bps = `{at = "0s", op = "6TMCHG", mode = "BL2"}`
	handover := func(commands, from string) []trace.Rule {
		return rulesOfLinked(t, "1997-02-20T19:00:00", "2h", commands,
			`pass = [{station = "DSS-14", from = "0s", to = "110m"}, {station = "DSS-43", from = "`+from+`", to = "4h"}]`)
	}
	assert.Equal(t, []trace.Rule{trace.FrameSplit}, handover(at20bps, "110m"))
	assert.Empty(t, handover(at20bps, "95m"), "a frame takes 14 minutes")
	hold := func(from string) string {
		return at20bps + `, {at = "` + from + `", op = "6TMCHG", mode = "BL0"}, {at = "90m", op = "6TMCHG", mode = "BL2"}`
	}
	assert.Equal(t, []trace.Rule{trace.FrameSplit}, handover(hold("50m"), "2h"), "it stands through the gap")
	assert.Empty(t, rulesOfLinked(t, "1997-02-20T19:00:00", "2h", hold("50m"), "link.stations = 'DSS-14'"), "it stands within a pass")
}

func TestAPlaybackIsLateByTheTimeOnEarth(t *testing.T) {
	fly := func(by, rest string) *testrun.Run {
		return testrun.Text(t, `start = 1997-02-20T22:00:00
duration = "3h"
command = [
  {at = "0s", op = "6TMCHG", mode = "ZL4"},
  {at = "1m", op = "record", format = "LPW", for = "1m"},
  {at = "5m", op = "playback", packets = "MAG2", by = "`+by+`"},`+rest)
	}
	const flush = `{at = "10m", op = "flush"}]`
	sent := fly("3h", flush)
	took := sent.PlaybackEnd.Sub(sent.Scenario.Start)
	assert.Empty(t, fly(took.String(), flush).Findings)
	assert.Empty(t, fly((took+50*sclk.Minute).String(), flush+"\n[link]").Findings)

	late := fly(took.String(), flush+"\n[link]").Findings
	require.Len(t, late, 1)
	assert.Regexp(t, `:6: playback-late: .* reaches Earth 49m\d+s after its deadline`, late[0].String())
	assert.Contains(t, fmt.Sprint(fly("1h", "]").Findings), "is not on Earth when the run ends, 2h after its deadline")
}

func TestTheManifestKnowsTheLinkWithoutTheScenario(t *testing.T) {
	// The RIM wraps in this run.
	r := testrun.Text(t, "start = '16777000:00'\nduration = '1d'\n[link]")
	text, err := json.Marshal(r.Manifest)
	require.NoError(t, err)
	m, err := manifest.Parse(bytes.NewReader(text))
	require.NoError(t, err)
	require.Equal(t, r.Scenario.Earth, m.Link)
	for i := range m.Link.Passes {
		p := &m.Link.Passes[i]
		sent := p.SentFrom.Add(sclk.Hour)
		arrives, c := m.Link.At(p, sent.Wrapped())
		assert.WithinDuration(t, r.Scenario.Clock.UTC(sent).Add(c.LightTime), arrives, time.Millisecond)
	}

	for old, damaged := range map[string]string{`"station":"DSS-43","from"`: `"station":"DSS-4","from"`, `"sent_to_utc":"20`: `"sent_to_utc":"21`} {
		_, err = manifest.Parse(bytes.NewReader(bytes.ReplaceAll(text, []byte(old), []byte(damaged))))
		assert.ErrorContains(t, err, "link: pass")
	}
}

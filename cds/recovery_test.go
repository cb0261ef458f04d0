package cds_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestAResetSendsAlternatingBitsOnBothChannels(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "1m", "20s reset"))
	want := bytes.Repeat([]byte{0xAA}, 40*40/8)
	assert.Equal(t, want, got.TDM)
	assert.Equal(t, want, got.LowRate)
}

// modesOf lists the modes of the high-rate channel, each with the minor frame at which it takes hold.
func modesOf(r *testrun.Run) string {
	var list []string
	var last mode.Mode
	for _, l := range r.Levels {
		if l.Mode != last {
			last, list = l.Mode, append(list, fmt.Sprint(l.Mode, " ", int(l.At.Sub(testrun.Start)/sclk.MinorFrame)))
		}
	}
	return strings.Join(list, ", ")
}

func TestEachKindOfResetHasItsOwnWayBack(t *testing.T) {
	const transitory, loss = "90mf reset kind='transitory'", "90mf reset kind='memory-loss'"
	const ground = "[[message]]\nat = '200mf'\ncommand = [{op = '6TMCHG', mode = 'ZL2'}]"
	for want, lines := range map[string][]string{
		"KPR 90":                   {"90mf reset"},
		"KPR 90, AL4 272":          {transitory},
		"KPR 90, AL4 107":          {transitory + ", for='10s'"},
		"KPR 90, AL4 282":          {transitory, "100mf reset kind='transitory'"},
		"KPR 90, ZL2 202":          {transitory, ground},
		"KPR 90, ESS 312":          {loss, "100mf 6TMCHG mode='ZL2'", "300mf release"},
		"KPR 90, ZL2 302":          {loss, ground, "[[message]]\nat = '300mf'\ncommand = [{op = 'release'}]"},
		"KPR 90, ZL2 402, ELS 502": {loss, ground, "210mf reset kind='transitory', for='1s'", "400mf release", "500mf 6TMCHG mode='ELS'"},
	} {
		assert.Equal(t, "AL4 0, "+want, modesOf(testrun.Fly(t, testrun.Script(t, "10m", append(lines, "0s 6TMCHG mode='AL4'")...))), lines)
	}
}

func TestATransitoryResetKeepsTheSelectionAndTheBuffers(t *testing.T) {
	s := testrun.Script(t, "2h", "0s 6TMCHG mode='EL0'", "0s deselect sources=['MAG']", "30m reset kind='transitory'")
	got := testrun.Fly(t, s)
	assert.Empty(t, got.Shapes(t, packet.MAG1))
	assert.Zero(t, got.Totals.AllPackets().Dropped)
	assert.Greater(t, got.Made(t, packet.PLS1)[30].Trace.Made, testrun.Start.Add(sclk.Hour))
	assert.Len(t, got.LowRate, 124*40/8, "KPR for two minutes, and until the next legal count")
}

func TestALossOfMemoryErasesTheBuffersTheMessagesAndTheAccounts(t *testing.T) {
	s := testrun.Script(t, "12m", "0s 6TMCHG mode='EL0'", "10m reset kind='memory-loss'", "+1s flush", "11m release",
		"[[message]]\nat = '1m'\ntype = 'dac'\ncommand = [{at = '11m30s', op = 'stop'}]")
	got := testrun.Fly(t, s)
	var findings []string
	for _, f := range got.Findings {
		findings = append(findings, fmt.Sprint(f.Line, " ", f.Rule, ": ", f.Message))
	}
	assert.Equal(t, []string{
		"2 memory-lost: the buffers are lost with the memory",
		"3 command-missed: flush does not run: the stored sequence is lost until the ground releases the lockout",
		"11 command-missed: stop does not run: its message was erased with the memory",
	}, findings)
	all := got.Totals.AllPackets()
	assert.Positive(t, all.Made)
	assert.Equal(t, []int64{all.Made, all.Made}, []int64{all.Dropped, got.Findings[0].Lost.Packets})

	rows := testrun.Engineering(t, s)
	for frame, want := range map[int][]int64{899: {1, 1, 0, 0, 0, 0}, 980: {0, 0, 1, 1, 3, 1}, 1079: {0, 0, 3, 0, 3, 1}} {
		r := rows[frame]
		assert.Equal(t, want, []int64{r["messages_accepted"], r["dac_slot_1"], r["interactive_commands"], r["relay_lockout"], r["last_reset"], r["resets"]}, frame)
	}
}

func TestAMapMustSendTheAccounts(t *testing.T) {
	slots := func(last string) string { return "packets=[" + strings.Repeat("['power'],", 8) + "[" + last + "]]" }
	const first = "'uplink','uplink_counts','uplink_errors','sequence'"
	for want, lines := range map[string][]string{
		"": {"0s map cmi=1, " + slots(first)},
		"1: map 1 never sends uplink_counts or uplink_errors": {"0s map cmi=1, " + slots("'uplink','sequence'")},
		"4: map 2 never sends uplink_state or uplink_missing": {"[[map]]\ncmi = 2\n" + slots(first), "[[message]]\nat = '0s'"},
	} {
		var got string
		for _, f := range testrun.Fly(t, testrun.Script(t, "1s", lines...)).Findings {
			assert.Equal(t, trace.NoAccountability, f.Rule)
			got += fmt.Sprint(f.Line, ": ", f.Message)
		}
		assert.Equal(t, want, got)
	}
}

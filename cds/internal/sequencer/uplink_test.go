package sequencer_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// send returns a [[message]] for testrun.Script.
func send(at string, keys ...string) string {
	return "[[message]]\nat = '" + at + "'\n" + strings.Join(keys, "\n")
}

const (
	dac   = "type = 'dac'"
	cover = "command = [{op = 'rrcc', frames = 5}]"
)

func later(at string) string { return "command = [{at = '" + at + "', op = 'rrcc', frames = 5}]" }

// fly returns the engineering at the end of each minute, from the first, and the findings.
func fly(tb testing.TB, duration string, lines ...string) (minutes []map[string]int64, findings []string) {
	tb.Helper()
	s := testrun.Script(tb, duration, lines...)
	for frame, row := range testrun.Engineering(tb, s) {
		if frame%90 == 89 {
			minutes = append(minutes, row)
		}
	}
	for _, f := range testrun.Fly(tb, s).Findings {
		findings = append(findings, string(f.Rule)+": "+f.Message)
	}
	return minutes, findings
}

func values(row map[string]int64, names string) (list []int64) {
	for name := range strings.FieldsSeq(names) {
		v, ok := row[name]
		if !ok {
			v = -1
		}
		list = append(list, v)
	}
	return list
}

func TestEachFaultShowsInTheLastMessageAndTheCounters(t *testing.T) {
	const last = "message_number message_type message_frames start_word_error message_accepted"
	const counts = "messages_accepted messages_rejected frames_in_error frames_corrected frames_uncorrectable cdu_lock_changes real_time_commands"
	got, findings := fly(t, "5m", send("0s", "number = 7", cover), send("1m", "fault = 'corrected'", "command = [{op = 'stop'}, {op = 'flush'}]"),
		send("2m", "fault = 'uncorrectable'", cover), send("3m", "fault = 'start-word'", "type = 'sequence'"), send("4m", "fault = 'lost'", cover))
	for minute, want := range [][2][]int64{
		{{7, 1, 2, 0, 1}, {1, 0, 0, 0, 0, 2, 1}},
		{{8, 1, 3, 0, 1}, {2, 0, 1, 1, 0, 4, 3}},
		{{9, 1, 2, 0, 0}, {2, 1, 2, 1, 1, 6, 3}},
		{{10, 3, 1, 1, 0}, {2, 2, 2, 1, 1, 8, 3}},
		{{10, 3, 1, 1, 0}, {2, 2, 2, 1, 1, 8, 3}},
	} {
		assert.Equal(t, want, [2][]int64{values(got[minute], last), values(got[minute], counts)}, "minute %d", minute)
	}
	assert.Equal(t, []string{
		"message-rejected: real-time message 9 is rejected: a frame cannot be corrected, so rrcc frames=5 does not run",
		"message-rejected: sequence message 10 is rejected: its start word is in error",
		"message-lost: real-time message 11 is lost on its way, so rrcc frames=5 does not run",
	}, findings)
}

func TestNumbersAndCountersWrapAtEightBits(t *testing.T) {
	got, findings := fly(t, "1m", slices.Repeat([]string{send("1s", cover)}, 300)...)
	assert.Equal(t, []int64{44, 44, 44, 44, 88, 0}, values(got[0], "message_number messages_accepted real_time_accepted real_time_commands cdu_lock_changes messages_missing"))
	assert.Empty(t, findings)
}

func TestAGapInTheNumbersListsTheMissingMessagesUntilTheyAreSentAgain(t *testing.T) {
	const lost = "fault = 'lost'"
	got, _ := fly(t, "5m", send("0s", lost, "number = 255"), send("1s", lost), send("1m"), send("+1s", "number = 3"),
		send("2m", "number = 0"), send("3m"), send("4m", "number = 200"))
	for minute, want := range [][]int64{{0, 0, 0, 0, 0}, {3, 3, 255, 0, 2}, {0, 2, 255, 2, 0}, {4, 2, 255, 2, 0}, {200, 0, 0, 0, 0}} {
		assert.Equal(t, want, values(got[minute], "message_number messages_missing missing_message_1 missing_message_2 missing_message_3"), "minute %d", minute)
	}
}

func TestADACWaitsInASlotUntilItsLastCommand(t *testing.T) {
	got, findings := fly(t, "4m", send("0s", dac, "command = [{at = '1m', op = 'stop'}, {at = '+1m', op = 'flush'}]"), send("0s", dac, later("3m")), send("2m1s", dac, later("1h")))
	for minute, want := range [][]int64{{1, 1, 0, 0, 2}, {1, 1, 0, 1, 2}, {1, 1, 0, 2, 3}, {1, 0, 0, 3, 3}} {
		assert.Equal(t, want, values(got[minute], "dac_slot_1 dac_slot_2 dac_slot_3 real_time_commands dac_accepted"), "minute %d", minute)
	}
	assert.Empty(t, findings)
}

func TestADACIsRejectedForThreeReasons(t *testing.T) {
	for why, c := range map[string]struct {
		lines []string
		want  []int64
	}{
		"the time of one of its commands has passed":             {[]string{send("9s", dac, "command = [{at = '20s', op = 'stop'}, {at = '8s', op = 'stop'}]")}, []int64{1, 0, 0, 1, 0}},
		"its number is behind the sequence, which has come to 3": {[]string{send("0s"), send("0s"), send("1s", dac, "number = 1", later("9s"))}, []int64{0, 1, 0, 1, 0}},
		"a slot holds an earlier message of that number":         {[]string{send("0s", dac, later("9s")), send("1s", dac, "number = 1", later("9s"))}, []int64{0, 0, 1, 1, 1}},
		"all 8 slots are occupied":                               {slices.Repeat([]string{send("0s", dac, later("9s"))}, 9), []int64{0, 0, 1, 1, 8}},
	} {
		got, findings := fly(t, "1m", c.lines...)
		assert.Equal(t, c.want, values(got[0], "dac_elapsed dac_invalid dac_occupied messages_rejected real_time_commands"), why)
		require.Len(t, findings, 1)
		assert.Contains(t, findings[0], why)
	}
}

func TestARejectedDACMayBeSentAgainUnderItsNumber(t *testing.T) {
	got, _ := fly(t, "1m", send("0s", dac, "fault = 'start-word'", later("9s")), send("1s"), send("2s", dac, "number = 1", later("9s")), send("3s"))
	assert.Equal(t, []int64{3, 1, 0, 1, 0}, values(got[0], "message_number dac_accepted dac_invalid real_time_commands messages_missing"))
}

func TestTheExecutingSequenceIsNamedByItsMessageAndElement(t *testing.T) {
	got, findings := fly(t, "3m", "0s stop", "0s stop", "2m stop",
		send("9s", "type = 'sequence'", "number = 40", "command = [{at = '8s', op = 'reset'}, {at = '1m', op = 'flush'}]"))
	for minute, want := range [][]int64{{0, 2, 2, 0}, {40, 1, 3, 0}, {0, 3, 4, 0}} {
		assert.Equal(t, want, values(got[minute], "sequence_message sequence_element stored_commands resets"), "minute %d", minute)
	}
	assert.Equal(t, []string{"command-missed: reset does not run: its time has passed when sequence message 40 arrives"}, findings)
}

func TestPowerCodesSwitchTheRelays(t *testing.T) {
	got, _ := fly(t, "2m", "0s modulation on=false", "0s select sources=['EUV']", "0s stop", "1m modulation channel='low', on=false", "1m select sources=['HIC']", "1m modulation on=true")
	const names = "relay_high_off relay_low_off relay_euv power_commands"
	assert.Equal(t, [][]int64{{1, 0, 1, 2}, {0, 1, 0, 5}}, [][]int64{values(got[0], names), values(got[1], names)})
}

func TestEveryCommandThatIsReceivedIsEchoed(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "1m", send("0s", cover), send("2s", dac, "fault = 'uncorrectable'", later("4s")), send("3s", "fault = 'lost'", cover)))
	var events []string
	for _, e := range got.Events[:4] {
		events = append(events, string(e.Kind)+": "+e.Message)
	}
	assert.Equal(t, []string{
		"echo: real-time message 1, frame 2: rrcc frames=5 at 04200000:00:0:0", "uplink: real-time message 1 is accepted", "command: rrcc frames=5",
		"echo: dac message 2, frame 2: rrcc frames=5 at 04200000:06:0:0",
	}, events)
	assert.Equal(t, []trace.Rule{trace.MessageRejected, trace.MessageLost}, []trace.Rule{got.Events[4].Rule, got.Events[5].Rule})
}

func TestEachFailedMessageIsAFindingThoughTheyShareALine(t *testing.T) {
	got := testrun.Text(t, `duration = "1m"
message = [{at = "1s", fault = "lost"}, {at = "2s", fault = "lost"}]`)
	assert.Len(t, got.Findings, 2)
}

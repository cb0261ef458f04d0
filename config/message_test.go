package config_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

func TestAMessageTimesItsCommandsFromItsArrival(t *testing.T) {
	s, err := resolveIn(".", `duration = "1d"
command = [{at = "5h", op = "stop"}]
[[message]]
at = "+1h"
command = [{op = "flush"}, {at = "1h", op = "pause"}]
[[message]]
at = "+1h"
type = "DAC"
number = 0
fault = "Start-Word"
[[message.command]]
at = "+10m"
op = "reset"
kind = "transitory"
[[message.command]]
op = "release"
`)
	require.NoError(t, err)
	assert.Equal(t, []command.Message{
		{At: s.Start.Add(sclk.Hour), Line: 3, Type: command.RealTime, Fault: command.NoFault},
		{At: s.Start.Add(2 * sclk.Hour), Line: 6, Type: command.DAC, Number: new(uint8), Fault: command.StartWord},
	}, s.Messages)
	requireSound(t, new(*s), ".")
	var got []string
	for _, c := range s.Commands {
		got = append(got, fmt.Sprint(c.Message, " ", c.At.Sub(s.Start), " ", c))
	}
	assert.Equal(t, []string{"1 1h flush", "1 1h pause", "2 2h10m reset kind=transitory", "2 2h10m release", "0 5h stop"}, got)
}

func TestTheParserAndTheSchemaRefuseABadMessage(t *testing.T) {
	validate := validator(t)
	for keys, want := range map[string]string{
		`at = "1h", command = [{op = "stop"}]`:              "",
		`command = [{op = "stop"}]`:                         "needs the key at",
		`at = "1h", type = "realtime"`:                      "did you mean real-time?",
		`at = "1h", fault = "garbled"`:                      "is not a fault",
		`at = "1h", op = "stop"`:                            "its commands go in a list",
		`at = "1h", number = 256`:                           "must be from 0 to 255",
		`at = "1h", commands = [{op = "stop"}]`:             "did you mean command?",
		`at = "1h", command = [{op = "reset", kind = "x"}]`: "is not a kind of reset",
	} {
		text := "duration = \"1d\"\nmessage = [{" + keys + "}]"
		_, err := resolveIn(".", text)
		assert.Equal(t, want == "", validate(text) == nil, keys)
		if want == "" {
			assert.NoError(t, err)
		} else {
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestKeysThatWouldBeIgnoredAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		`message = [{at = "1h", command = [{at = "2h", op = "stop"}]}]`: `leave out at and repeat, or make its type "dac"`,
		`command = [{at = "1h", op = "reset", for = "1m"}]`:             `only a reset with kind = "transitory"`,
		`command = [{at = "1h", op = "6TMCHG", mode = "ehr"}]`:          "--with ehr",
	} {
		_, err := resolveIn(".", "duration = \"1d\"\n"+text)
		assert.ErrorContains(t, err, want)
	}
}

func TestEditsReachAMessageAndItsCommands(t *testing.T) {
	src, err := config.NewSource("s.toml", ".", `duration = "1d"
message = {at = "1h", name = "load", command = {name = "go", op = "6TMCHG", mode = "AL4"}}`)
	require.NoError(t, err)
	s, err := scenario.Of(src.Resolve(config.Edit{Name: "load", Key: "at", Value: "2h"}, config.Edit{Name: "load", Key: "fault", Value: "lost"}, config.Edit{Name: "go", Key: "mode", Value: "GL8"}))
	require.NoError(t, err)
	assert.Equal(t, command.Lost, s.Messages[0].Fault)
	assert.Equal(t, "2h 6TMCHG mode=GL8", fmt.Sprint(s.Commands[0].At.Sub(s.Start), " ", s.Commands[0]))
	all, err := src.All("load", "fault")
	require.NoError(t, err)
	assert.Equal(t, []string{"none", "corrected", "uncorrectable", "start-word", "lost"}, all)
}

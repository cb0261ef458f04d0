package config_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/seal"
)

func TestALiveLineIsTheCommandThatAScenarioWouldGive(t *testing.T) {
	s := resolve(t, `duration = "1h"`)
	now := s.Start.Add(sclk.Minute)
	for line, keys := range map[string]string{
		`6TMCHG mode=GL8`:                   `at = "1m", op = "6TMCHG", mode = "GL8"`,
		"  6tmchg\tMode = \"gl8\" # faster": `at = "1m", op = "6TMCHG", mode = "GL8"`,
		`op=stop`:                           `at = "1m", op = "stop"`,
		`op = stop at=+10m`:                 `at = "11m", op = "stop"`,
		`stop at=1/04000003:00:0:0`:         `at = "3rim", op = "stop"`,
		`select sources=MAG,EUV name='a b'`: `at = "1m", op = "select", sources = ["MAG", "EUV"], name = "a b"`,
		`{op = "rrcc", frames = 3},`:        `at = "1m", op = "rrcc", frames = 3`,
		`mro source=CDS address=0x10`:       `at = "1m", op = "mro", source = "CDS", address = 16`,
		`playback packets=[SSI1, BDT] crop={lines=8, samples=16} from=0s lossless=true`: `at = "1m", op = "playback", packets = ["SSI1", "BDT"], crop = {lines = 8, samples = 16}, from = "0s", lossless = true`,
	} {
		got, err := parseCommand(s, line, now)
		require.NoError(t, err, line)
		assert.Equal(t, unplaced(resolve(t, "duration = \"1h\"\ncommand = [{"+keys+"}]")).Commands[0], got, line)
	}
}

func TestAFaultyLiveLineGetsOneLineBack(t *testing.T) {
	s := resolve(t, "duration = \"1h\"\ncommand = [{at = \"0s\", op = \"stop\", name = \"end\"}]")
	for line, want := range map[string]string{
		``:                        `the line is empty: write a command such as 6TMCHG mode=GL8`,
		`stpo`:                    `op "stpo" is not a command (did you mean stop?)`,
		`6TMCHG GL8`:              `expected key=value at "GL8"`,
		`6TMCHG mode=`:            `expected key=value at "mode"`,
		`stop at=0s`:              `at "0s" has passed: it is now 04000001:00:0:0`,
		`stop name=End`:           `the name "End" is already that of the command on line 2`,
		`slew track=9 tic=x`:      `track is 9, but must be from 1 to 4 [GLL-3-280 §3.7]; tic must be a whole number, not "x"`,
		`rrcc frames=1 frames=2`:  `frames is given twice`,
		strings.Repeat("x", 5000): `the line is longer than the limit of 4096 bytes`,
	} {
		_, err := parseCommand(s, line, s.Start.Add(sclk.RIM))
		assert.EqualError(t, err, want)
	}
}

func parseCommand(s *scenario.Scenario, line string, now sclk.Time) (command.Command, error) {
	c, err := seal.In[config.Scenario](*s).ParseCommand(line, now)
	if err != nil {
		return command.Command{}, err
	}
	return *seal.Open(c), nil
}

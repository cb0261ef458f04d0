package config_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
)

func TestRepeatsKeepTheirPlaceInTheFileAndMoveAllTheirTimes(t *testing.T) {
	s := resolve(t, `duration = "9h"
command = [
  {at = "1h", op = "flush", name = "f", repeat = {every = "1h", times = 3}},
  {at = "+1h", op = "playback", packets = "SSI1", from = "1h", to = "90m", by = "3h", repeat = {every = "2h", times = 2}},
]
message = [{at = "0s", type = "dac", command = [{at = "3h", op = "stop", repeat = {every = "1h", times = 2}}]}]`)
	var got []string
	for _, c := range s.Commands {
		got = append(got, fmt.Sprint(c.At.Sub(s.Start), " ", c.Op.Name(), " ", c.Line, " ", c.Message, c.Name))
	}
	assert.Equal(t, []string{"1h flush 3 0f", "2h flush 3 0", "2h playback 4 0", "3h flush 3 0", "3h stop 6 1", "4h playback 4 0", "4h stop 6 1"}, got)
	again := s.Commands[5].Op.(command.Playback)
	assert.Equal(t, []sclk.Duration{3 * sclk.Hour, 210 * sclk.Minute, 5 * sclk.Hour}, []sclk.Duration{again.From.Sub(s.Start), again.To.Sub(s.Start), again.By.Sub(s.Start)})
	requireSound(t, s, ".")
}

func TestRepeatsStayWithinTheLimits(t *testing.T) {
	flush := func(repeat string) string { return `{at = "0s", op = "flush", repeat = {` + repeat + `}}` }
	most := flush(`every = "1s", times = 50000`)
	assert.Len(t, resolve(t, "duration = '1d'\ncommand = ["+most+"]").Commands, 50_000)
	for commands, want := range map[string]string{
		most + `, {at = "0s", op = "stop"}`:                        "with their repeats there are 50001 commands, but the limit is 50000",
		flush(`every = "1s", times = 50001`):                       "times is 50001, but must be from 1 to 50000",
		flush(`every = "0s", times = 2`):                           `every must be longer than "0s"`,
		flush(`every = "1d"`):                                      "repeat needs the key times",
		flush(`every = "1000d", times = 50000`):                    "the last repeat is more than 1000d from the start",
		`{at = "2h", op = "playback", packets = "BDT", by = "1h"}`: `by "1h" is not after at "2h"`,
	} {
		_, err := resolveIn(".", "duration = '1d'\ncommand = ["+commands+"]")
		assert.ErrorContains(t, err, want)
	}
	_, err := resolveIn(".", "duration = '1d'\nmessage = [{at = '0s', command = ["+most+"]}]")
	assert.ErrorContains(t, err, "run as it arrives")
	s := resolve(t, "duration = '1d'")
	_, err = parseCommand(s, flush(`every = "1s", times = 2`), s.Start)
	assert.ErrorContains(t, err, "a live command cannot repeat")
}

package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/scenarios"
)

func TestTheOrbitGoesFromWishesToPictures(t *testing.T) {
	wishes, _ := scenarios.Text("orbit")
	assert.Less(t, strings.Count(wishes, "\n"), 60)
	t.Chdir(t.TempDir())
	assert.Equal(t, exitFaults, execute(t, "check", "orbit").status, "the wishes do not fly as they stand")
	typed(t, "plan orbit -o planned.toml")
	assert.Contains(t, typed(t, "check planned.toml").stdout, "\n0 findings in 32d")
	assert.Equal(t, textOf(t, "planned.toml"), typed(t, "plan planned.toml -o -").stdout)

	testenv.Long(t)
	typed(t, "run planned.toml -o out")
	typed(t, "channel out --link -o passes --format i8")
	typed(t, "decode passes -o back")
	assertSameFile(t, "out/frames.bin", "back/frames.bin")
	typed(t, "score out --packets back/packets.bin --log passes")
	for i := 1; i <= 6; i++ {
		sent, back := fmt.Sprintf("out/images/%04d-sent.png", i), fmt.Sprintf("back/images/%04d.png", i)
		assert.True(t, assert.ObjectsAreEqual(pixels(t, sent), pixels(t, back)), back)
	}
}

const hastyWishes = `start = 1996-07-04T12:00:00
duration = "3h"
link.passes = "passes.csv"
command = [
  {at = "0s", op = "6TMCHG", mode = "ZL4"},
  {at = "1m", op = "record", format = "AI8", for = "4mf"},
  {at = "5m", op = "playback", packets = "SSI1", by = "30m"},
]
`

func writeHastyWishes(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "wishes.toml", hastyWishes)
	write(t, "passes.csv", "station,from,to\nDSS-43,1996-07-04 12:00,1996-07-04 16:00\n")
}

func TestPlanWritesItsBestAndSaysWhatDoesNotFit(t *testing.T) {
	writeHastyWishes(t)
	got := execute(t, "plan", "wishes.toml", "-o", "planned.toml")
	require.Equal(t, exitFaults, got.status, got.stderr)
	assert.Regexp(t, `This does not fit:\nplanned.toml:7: playback-late: .* reaches Earth \d+m\d+s after its deadline`, got.stdout)
	assert.Contains(t, textOf(t, "planned.toml"), "q = 255")
}

func TestPlanReplacesNeitherItsInputNorAnotherKindOfFile(t *testing.T) {
	writeHastyWishes(t)
	write(t, "notes.txt", "mine")
	refused(t, "plan wishes.toml -o ./wishes.toml", "would replace the input wishes.toml")
	refused(t, "plan wishes.toml -o passes.csv", "would replace the input passes.csv")
	refused(t, "plan wishes.toml -o notes.txt", "exists and is not a scenario")
	refused(t, "plan wishes.toml", "-o FILE")
}

func TestPlanSaysWhenNothingIsSent(t *testing.T) {
	got := piped(t, arrayedDay, "plan - -o -")
	assert.Equal(t, arrayedDay+"\n", got.stdout)
	assert.Contains(t, got.stderr, "no frame is sent: that needs a packet mode")
}

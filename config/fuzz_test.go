package config_test

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/seal"
)

// requireSound checks what holds of any scenario that is accepted: it can be written, and comes back the same.
func requireSound(t *testing.T, s *scenario.Scenario, dir string) {
	t.Helper()
	_, err := json.Marshal(s)
	require.NoError(t, err)
	text := string(seal.In[config.Scenario](*s).AppendTOML(nil, dir))
	again, err := resolveIn(dir, text)
	require.NoError(t, err, text)
	require.Equal(t, unplaced(s), unplaced(again), text)
}

// leavesFolder keeps the fuzzer's paths inside its own empty folder.
var leavesFolder = regexp.MustCompile(`(?i)file|csv|images|sclk|leapseconds|passes|\\[ux]|record\W*=`)

func FuzzScenario(f *testing.F) {
	text, _ := everything(f)
	f.Add(text)
	f.Add("duration = '1h'\nmessage = [{at = '1m', type = 'dac', number = 7, fault = 'lost', command = [{at = '+1m', op = 'reset', kind = 'transitory', omit = true}]}, {at = '+0s', command = {op = 'release'}}]")
	f.Add("duration = '1h'\nstart = 1997-06-26 20:36:00\n[[command]]\nat = \"+1,5m\"\nop = \"playback\"\npackets = 'SSI1'\n[command.crop]\nlines = 8\nsamples = 8")
	f.Add("name = \"\"\"a\\\n\"\"\"\"\n\"Duration\".x = [{a = 1}, [2]] # \"\nseed = 1,5")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		if leavesFolder.MatchString(text) && strings.ContainsAny(text, `/\`) {
			return
		}
		s, err := resolveIn(dir, text)
		if err == nil {
			requireSound(t, s, dir)
			return
		}
		var list config.Problems
		require.ErrorAs(t, err, &list)
		for _, p := range list {
			require.LessOrEqual(t, p.Line, 1+strings.Count(text, "\n"))
		}
	})
}

func FuzzEdit(f *testing.F) {
	for _, seed := range [][3]string{
		{"", "start", "1997-177T20:36:00.5"}, {"", "name", "a\x7Fb"}, {"shot", "at", "1/05328400:39:0:0"}, {"shot", "for", "1,5h 2rim"},
		{"pictures", "crop", "{lines=8,samples=0x10}"}, {"pictures", "from", "+1mf"}, {"field", "field", "1e-3"}, {"spacecraft", "tic_bits", "2048"},
	} {
		f.Add(seed[0], seed[1], seed[2])
	}
	_, src := everything(f)
	f.Fuzz(func(t *testing.T, name, key, value string) {
		if leavesFolder.MatchString(key + "=" + value) {
			return
		}
		if all, err := src.All(name, key); err == nil {
			require.NotEmpty(t, all)
		}
		if s, err := scenario.Of(src.Resolve(config.Edit{Name: name, Key: key, Value: value})); err == nil {
			requireSound(t, s, ".")
		}
	})
}

func FuzzLive(f *testing.F) {
	f.Add(`6TMCHG mode=GL8 at=+10m`)
	f.Add(`message type=dac at=+1m number=3 command=[{at="+1m", op="stop", name="a"}]`)
	f.Add(`{op = "select", sources = ["MAG"], name = 'x'}`)
	f.Add(`playback packets=[OPN3,NIMS5] detectors=1,2 stars=[{line=1, sample=-1, lines=2, samples=2}] to=1997-177`)
	f.Fuzz(func(t *testing.T, line string) {
		s := resolve(t, `duration = "1h"`)
		c, err := parseCommand(s, line, s.Start.Add(sclk.Minute))
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		require.Zero(t, c.Line)
		u, whole := c.Op.(command.Uplink)
		if !whole {
			u = command.NewUplink(c.At, c)
		}
		s.SetSequence(nil, []command.Uplink{u})
		requireSound(t, s, ".")
	})
}

package config_test

import (
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/seal"
)

func everything(t testing.TB) (string, *config.Source) {
	t.Helper()
	text, err := os.ReadFile(everythingPath)
	require.NoError(t, err)
	src, err := config.NewSource("s.toml", ".", string(text))
	require.NoError(t, err)
	return string(text), src
}

func TestAnEditIsTheSameAsEditingTheText(t *testing.T) {
	text, src := everything(t)
	for _, c := range []struct{ name, key, value, old, with string }{
		{"", "seed", "7", "seed = 26", "seed = 7"},
		{"", "duration", "1h", `"2d"`, `"1h"`},
		{"", "start", "1997-177T20:36:00", `"1/05328362:39:0:0"`, "1997-06-26T20:36:00"},
		{"Survey", "MODE", "al1", `"GL8"`, `"AL1"`},
		{"survey", "at", "+5m", `"0s", op`, `"5m", op`},
		{"pictures", "every", "2", "q = 9", "q = 9, every = 2"},
		{"pictures", "lossless", "false", "lossless = true", "lossless = false"},
		{"pictures", "crop.lines", "8", "lines = 400", "lines = 8"},
		{"pictures", "truth_window", "{line=1, sample=9}", "line = 321, sample = 241", "line = 1, sample = 9"},
		{"pictures", "packets", "SSI2", `"SSI1", "BDT"`, `"SSI2"`},
		{"pictures", "packets", "SSI2+MAG3", `"SSI1", "BDT"`, `"SSI2", "MAG3"`},
		{"pictures", "packets", `[SSI2,"MAG3"]`, `"SSI1", "BDT"`, `"SSI2", "MAG3"`},
		{"spacecraft", "multi_use_vcdus", "99", "vcdus = 200", "vcdus = 99"},
		{"instruments", "epd.map", "1", "map = 2", "map = 1"},
	} {
		got, err := scenario.Of(src.Resolve(config.Edit{Name: c.name, Key: c.key, Value: c.value}))
		require.NoError(t, err)
		require.Contains(t, text, c.old)
		assert.Equal(t, resolve(t, strings.Replace(text, c.old, c.with, 1)), got, c)
	}
}

func TestEditsDoNotTouchTheSourceOrOneAnother(t *testing.T) {
	text, src := everything(t)
	var group sync.WaitGroup
	for q := 1; q <= 8; q++ {
		group.Go(func() {
			s, err := scenario.Of(src.Resolve(config.Edit{Name: "pictures", Key: "q", Value: strconv.Itoa(q)}))
			if assert.NoError(t, err) {
				assert.Contains(t, string(seal.In[config.Scenario](*s).AppendTOML(nil, ".")), "\nq = "+strconv.Itoa(q)+"\n")
			}
		})
	}
	group.Wait()
	s, err := scenario.Of(src.Resolve())
	require.NoError(t, err)
	assert.Equal(t, resolve(t, text), s)
}

func TestFaultyEditsAreExplained(t *testing.T) {
	_, src := everything(t)
	for edit, want := range map[config.Edit]string{
		{Name: "servey", Key: "mode", Value: "GL8"}:   `s.toml: no command has the name "servey" (did you mean survey?)`,
		{Name: "survey", Key: "mod", Value: "GL8"}:    `s.toml:8: 6TMCHG has no key "mod" (did you mean mode?)`,
		{Name: "pictures", Key: "q", Value: "300"}:    `s.toml:18: q is 300, but must be from 1 to 255 [GLL-3-280 §3.10.5.13.1]`,
		{Name: "pictures", Key: "q.x", Value: "3"}:    `s.toml:18: q must be one value, not a table`,
		{Name: "pictures", Key: "crop", Value: "{a="}: `s.toml: pictures.crop={a=: not valid TOML: `,
		{Key: "clock.sclk", Value: "x"}:               `s.toml: cannot change "clock.sclk": give name, seed, start, duration or NAME.KEY`,
		{Key: "duration", Value: "2"}:                 `s.toml: duration "2" needs a unit`,
	} {
		_, err := scenario.Of(src.Resolve(edit))
		assert.ErrorContains(t, err, want)
	}
}

func TestAllListsWhatAKeyCanBe(t *testing.T) {
	_, src := everything(t)
	for _, c := range []struct {
		name, key, first, last string
		count                  int
	}{
		{"survey", "mode", "ZL2", "BA6", 93},
		{"shot", "format", "LPW", "AI8", 14},
		{"pictures", "q", "1", "255", 255},
		{"pictures", "lossless", "false", "true", 2},
		{"pictures", "packets", "ENG2", "BDT", 34},
		{"pictures", "crop.lines", "1", "800", 800},
		{"field", "range", "normal", "wide", 3},
		{"instruments", "ssi.gain", "1", "4", 4},
	} {
		all, err := src.All(c.name, c.key)
		require.NoError(t, err)
		require.Len(t, all, c.count, c.key)
		assert.Equal(t, []string{c.first, c.last}, []string{all[0], all[len(all)-1]})
	}
	_, err := src.All("shot", "for")
	assert.EqualError(t, err, "shot.for has too many values for all: give a list or a range")
	_, err = src.All("shot", "fromat")
	assert.EqualError(t, err, `shot.fromat: there is no key "fromat" (did you mean format?)`)
}

func BenchmarkResolve(b *testing.B) {
	_, src := everything(b)
	for b.Loop() {
		if _, err := src.Resolve(config.Edit{Name: "survey", Key: "mode", Value: "AL1"}); err != nil {
			b.Fatal(err)
		}
	}
}

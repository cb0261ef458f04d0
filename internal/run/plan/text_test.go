package plan_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/plan"
)

const (
	head = "# My orbit\nname = '''a\n[[command]]  # added by plan: not so'''\nstart = 1996-07-04T12:00:00\nduration = '3h'\n"

	asTables = head + `
[link]

[[command]]   # the format
at = "0s"
op = "6TMCHG"
mode = "ZL4"

[[Command]]
at = "1m"
op = "record"
format = "AI8"
for = "4mf"

[[command]]
at = "+5m"
op = "playback"
packets = ["SSI1"]
by = "70m"    # for the press
[command.crop]
lines = 400
samples = 400
# The end.`

	inlineFormat   = `{at = "0s", op = "6TMCHG", mode = "ZL4"}`
	inlineRecord   = `{at = "1m", op = "record", format = "AI8", for = "4mf"}`
	inlinePlayback = `{at = "+5m", op = "playback", packets = ["SSI1"], by = "70m"}`
	asArray        = head + "command = [  # ]\n  " + inlineFormat + ",\n  " + inlineRecord + ", # {\n  " + inlinePlayback + ",  # for the press\n]\n[link]\n"
)

var layouts = map[string]string{
	"tables":             asTables,
	"an array":           asArray,
	"no last comma":      strings.Replace(asArray, ",  # for", "  # for", 1),
	"one line":           head + "link = {}\ncommand = [" + inlineFormat + ", " + inlineRecord + ", " + inlinePlayback + "]",
	"a table with q":     strings.Replace(asTables, "by = ", "q = 1 # fine\nby = ", 1),
	"an array with q":    strings.Replace(asArray, "by = ", "Q = '1',\n    by = ", 1),
	"saved on Windows":   "\uFEFF" + strings.ReplaceAll(asArray, "\n", "\r\n"),
	"tables with a CRLF": strings.ReplaceAll(asTables, "\n", "\r\n"),
}

func TestPlanningAgainChangesNothing(t *testing.T) {
	for name, wishes := range layouts {
		t.Run(name, func(t *testing.T) {
			p := planFitting(t, wishes)
			planned := string(p.Text)
			require.NotEmpty(t, p.Added)
			require.Len(t, p.Q, 1)
			assert.Equal(t, planned, string(planText(t, planned).Text))

			assert.Equal(t, strings.Contains(wishes, "\r"), strings.Count(planned, "\r\n") == strings.Count(planned, "\n"))
			assert.Equal(t, strings.HasPrefix(wishes, "\uFEFF"), strings.HasPrefix(planned, "\uFEFF"))
			var plain map[string]any
			assert.NoError(t, toml.Unmarshal(p.Text, &plain))
			if testing.Short() {
				return
			}
			edit := strings.NewReplacer(`"70m"`, `"2h"`, `"ZL4"},`, `"AL4"},`).Replace
			edited := string(planText(t, edit(wishes)).Text)
			assert.NotEqual(t, edit(planned), edited)
			assert.Equal(t, edited, string(planText(t, edit(planned)).Text), "a wish may be edited in the plan")
		})
	}
}

func TestEveryLineOfTheUsersIsKeptAndEveryAdditionIsMarked(t *testing.T) {
	planned := string(planFitting(t, asTables).Text)
	before, added, _ := strings.Cut(planned, "\n\n# added by plan: ")
	assert.Regexp(t, `by = "70m"    # for the press\nq = \d+  # plan chose q\n`, before)
	assert.Equal(t, asTables, strings.Replace(before, before[strings.Index(before, "\nq = "):strings.Index(before, "\n[command.crop]")], "", 1))
	assert.Equal(t, strings.Count(added, "[[command]]"), strings.Count(added, "[[command]]  # added by plan: "))

	assert.Regexp(t, `q = \d+ # fine  # plan raised q from 1\n`, string(planFitting(t, layouts["a table with q"]).Text))
	assert.Regexp(t, `\["SSI1"\], q = \d+, by = "70m"\},  # for the press  # plan chose q\n`, string(planFitting(t, asArray).Text))
}

func TestACommandIsTheUsersOnceItsMarkIsGone(t *testing.T) {
	for _, wishes := range []string{asTables, asArray} {
		planned := string(planFitting(t, wishes).Text)
		adopted := strings.Replace(planned, "  # added by plan: the last bytes of playback would wait", "  # mine now", 1)
		require.NotEqual(t, planned, adopted)
		again := planText(t, adopted)
		assert.Contains(t, string(again.Text), "# mine now")
		assert.Empty(t, again.Findings)
	}
}

func TestAMistakeInAPlanIsBlamedOnItsOwnLine(t *testing.T) {
	planned := string(planFitting(t, asArray).Text) + "maks = 3\n"
	_, err := plan.Read("s.toml", ".", []byte(planned))
	require.ErrorContains(t, err, "did you mean mask")
	assert.Contains(t, err.Error(), fmt.Sprintf("s.toml:%d:", strings.Count(planned, "\n")))
}

func TestPathsFollowThePlanToAnotherFolder(t *testing.T) {
	root := t.TempDir()
	from, to := filepath.Join(root, `it's "here"`), filepath.Join(root, "out", "plans")
	require.NoError(t, os.MkdirAll(filepath.Join(from, "data"), 0o777))
	for name, text := range map[string]string{
		"data/new.csv": "station,from,to\nDSS-43,1996-07-04 12:00,1996-07-04 16:00\n", "a.pgm": "P5 1 1 255 x", "../c.bin": "bytes",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(from, name), []byte(text), 0o666))
	}
	request, err := plan.Read("s.toml", from, []byte(head+`link.passes = "data\new.csv"
command = [{at = "0s", op = "record", format = "LPW", for = "1s"}]
[instruments]
ssi = {images = ['a.pgm', "./data/../a.pgm"]}
mag.file = '`+filepath.Join(root, "c.bin")+"'\n"))
	require.NoError(t, err)
	p, err := request.Plan(t.Context(), nil, "p.toml", to)
	require.NoError(t, err)
	assert.Equal(t, request.Scenario.Inputs, p.Scenario.Inputs)
	assert.Contains(t, string(p.Text), `link.passes = "../../it's \"here\"/data/new.csv"`)
}

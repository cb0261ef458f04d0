package testrun

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/scenarios"
)

// Start is where a Script begins. Its RIM is a multiple of 30, so the pattern of ESS starts with it.
const Start = sclk.Time(4_200_000 * sclk.RIM)

// Resolve checks the text of a scenario.
func Resolve(tb testing.TB, text string, edits ...config.Edit) *scenario.Scenario {
	tb.Helper()
	file, err := config.NewSource("test.toml", ".", text)
	require.NoError(tb, err)
	s, err := scenario.Of(file.Resolve(edits...))
	require.NoError(tb, err)
	return s
}

// ExampleScenario resolves a built-in example.
func ExampleScenario(tb testing.TB, name string, edits ...config.Edit) *scenario.Scenario {
	tb.Helper()
	text, ok := scenarios.Text(name)
	require.True(tb, ok, "there is no example %s", name)
	return Resolve(tb, text, edits...)
}

// Script makes a scenario whose command i, from 1, is on line i. Each is "TIME OP key=value, …".
// A line that starts with a bracket is a table, and follows the commands as it stands.
func Script(tb testing.TB, duration string, lines ...string) *scenario.Scenario {
	tb.Helper()
	text, rest := "command = [", ""
	for _, line := range lines {
		if strings.HasPrefix(line, "[") {
			rest += line + "\n"
			continue
		}
		words := strings.SplitN(line, " ", 3)
		keys := append([]string{`at="` + words[0] + `"`, `op="` + words[1] + `"`}, words[2:]...)
		text += "{" + strings.ReplaceAll(strings.Join(keys, ","), "'", `"`) + "},\n"
	}
	return Resolve(tb, text+"]\nstart = \""+Start.String()+"\"\nduration = \""+duration+"\"\n"+rest)
}

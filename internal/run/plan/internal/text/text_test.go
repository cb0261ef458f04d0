package text

import (
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"github.com/stretchr/testify/require"
)

// FuzzWith holds that a plan, put into any TOML and taken out again, leaves the same values.
func FuzzWith(f *testing.F) {
	f.Add("a = '''\n#'''\ncommand = [{by = 1, q = 3}, # ]\n{by = '}'}]\n[link]\npasses = 'x'")
	f.Add("[[command]]\nby = 1997-01-01 10:00:00\n[command.crop]\nq = 1\n\n[[message]]\ncommand = [{by = 2}]")
	f.Add("command = [{by = 1, q = 3}]  # plan chose q # plan raised q from 2\n[[x]] # added by plan: x\nat = 1")
	f.Fuzz(func(t *testing.T, source string) {
		text, err := Read([]byte(source))
		if err != nil {
			return
		}
		edit := Edit{Commands: []Command{{Keys: []string{"at = 1"}, Why: "why"}}, Q: map[int]int{1: 9, 2: 9, 3: 9, 4: 9}}
		planned, err := text.With(edit)
		var want, got map[string]any
		if err != nil || strings.Contains(source, "plan") || strings.Contains(source, "nan") || toml.Unmarshal([]byte(text.String()), &want) != nil || !plain(want) {
			return
		}
		again, err := Read([]byte(planned))
		require.NoError(t, err)
		require.NoError(t, toml.Unmarshal([]byte(again.String()), &got), planned)
		require.Equal(t, want, got, planned)
	})
}

// plain reports whether every by and q is one value, as in any scenario that is planned.
func plain(value any) bool {
	var items []any
	switch v := value.(type) {
	case []any:
		items = v
	case []map[string]any:
		for _, table := range v {
			items = append(items, table)
		}
	case map[string]any:
		for key, item := range v {
			switch item.(type) {
			case []any, map[string]any:
				if name := name(key, false); name == "by" || name == "q" {
					return false
				}
			}
			items = append(items, item)
		}
	}
	for _, item := range items {
		if !plain(item) {
			return false
		}
	}
	return true
}

package config_test

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/format/source"
)

const manualPath = "../docs/scenarios.md"

var update = flag.Bool("update", false, "write the tables of docs/scenarios.md again")

func readManual(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile(manualPath)
	require.NoError(t, err)
	return string(text)
}

func TestManualListsEveryKey(t *testing.T) {
	manual, parts := readManual(t), manualParts(config.Describe())
	generated := regexp.MustCompile(`(?s)<!-- generated: (\w+) -->\n.*?<!-- end -->`)
	require.Len(t, generated.FindAllString(manual, -1), len(parts))
	want := generated.ReplaceAllStringFunc(manual, func(old string) string {
		name := generated.FindStringSubmatch(old)[1]
		return "<!-- generated: " + name + " -->\n" + parts[name] + "<!-- end -->"
	})
	if *update {
		require.NoError(t, os.WriteFile(manualPath, []byte(want), 0o666))
		return
	}
	assert.Equal(t, want, manual, "run: go test ./config -run Manual -update")
}

func TestManualsExamplesAreSound(t *testing.T) {
	examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(readManual(t), -1)
	require.NotEmpty(t, examples)
	for _, example := range examples {
		_, err := resolveIn(".", example[1])
		assert.NoError(t, err)
	}
}

func manualParts(ref shape.Reference) map[string]string {
	under := func(name string) []shape.Key {
		form := ref.Keys[slices.IndexFunc(ref.Keys, func(k shape.Key) bool { return k.Name == name })].Shape
		return cmp.Or(form.Item, &form).Keys
	}
	var ops strings.Builder
	var bySource map[source.ID][]shape.Key
	for _, op := range ref.Ops {
		fmt.Fprintf(&ops, "### `%s`\n\n%s", op.Name, op.Doc)
		if op.Alias != "" {
			fmt.Fprintf(&ops, " `%s` is another name for it.", op.Alias)
		}
		if op.BySource != nil {
			bySource = op.BySource
			ops.WriteString(" See [Settings](#settings).")
		}
		if ops.WriteString("\n\n"); len(op.Keys) > 0 {
			ops.WriteString(keyTable(keyRows("", op.Keys, true)) + "\n")
		}
	}
	var feeds, settings []string
	for i, id := range source.Instruments {
		own := bySource[id][1:] // after source
		all := under("instruments")[i].Keys
		data := slices.DeleteFunc(slices.Clone(all), func(k shape.Key) bool {
			return slices.ContainsFunc(own, func(setting shape.Key) bool { return setting.Name == k.Name })
		})
		if i == 0 {
			feeds = keyRows("", data, false)
		}
		prefix := strings.ToLower(id.String()) + "."
		feeds, settings = append(feeds, keyRows(prefix, data[2:], false)...), append(settings, keyRows(prefix, own, false)...)
	}
	parts := map[string]string{
		"top": keyTable(keyRows("", ref.Keys, false)), "common": keyTable(keyRows("", ref.Common, true)),
		"ops": ops.String(), "feeds": keyTable(feeds), "settings": keyTable(settings),
	}
	for _, name := range []string{"clock", "link", "pass", "map", "message", "spacecraft"} {
		parts[name] = keyTable(keyRows("", under(name), false))
	}
	parts["map"] += "\nThe packets are `" + strings.Join(under("map")[1].Item.Item.Names, "`, `") + "`.\n"
	return parts
}

func keyTable(rows []string) string {
	return "| Key | Value | Default | Meaning |\n|---|---|---|---|\n" + strings.Join(rows, "")
}

func keyRows(prefix string, keys []shape.Key, deep bool) (rows []string) {
	for _, k := range keys {
		usual := ""
		if k.Required {
			usual = "required"
		} else if k.Default != "" {
			usual = "`" + k.Default + "`"
		}
		rows = append(rows, fmt.Sprintf("| `%s%s` | %s | %s | %s |\n", prefix, k.Name, inWords(k.Shape), usual, k.Doc))
		if deep {
			rows = append(rows, keyRows(prefix+k.Name+".", cmp.Or(k.Item, &k.Shape).Keys, true)...)
		}
	}
	return rows
}

func inWords(s shape.Shape) string {
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	switch {
	case s.Kind == shape.Whole && s.Max == 1<<31-1:
		return "from " + number(s.Min)
	case s.Kind == shape.Whole:
		return number(s.Min) + " to " + number(s.Max)
	case s.Kind == shape.Number:
		return "number, " + number(s.Min) + " to " + number(s.Max)
	case s.Kind == shape.Duration && s.Max < 3600:
		return "duration, up to " + number(s.Max) + " s"
	case s.Kind == shape.Name && len(s.Names) <= 14:
		return "`" + strings.Join(s.Names, "` `") + "`"
	case s.Kind == shape.List:
		return "list: " + inWords(*s.Item)
	}
	return string(s.Kind)
}

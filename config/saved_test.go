package config_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestFilesAsPeopleSaveThemGiveTheSameScenario(t *testing.T) {
	const clean = `name = "Europa – première"
start = "04000000:00:0:0"
duration = "1.5h"

[instruments.ssi]
images = ["data/new/users.png"]

[[command]]
at = "0s"
op = "6TMCHG"
mode = "GL8"

[[command]]
at = "1m"
op = "select"
sources = ["MAG", "EUV"]
`
	dir := t.TempDir()
	save(t, dir, "data/new/users.png", "")
	want := open(t, save(t, dir, "s.toml", clean))
	require.Equal(t, filepath.Join(dir, "data", "new", "users.png"), want.Instruments[0].Images[0])

	encoded := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		require.NoError(t, err)
		return text
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"byte-order mark":        encoded(unicode.UTF8BOM),
		"UTF-16":                 encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 without a mark":  encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":           encoded(charmap.Windows1252),
		"old Mac line endings":   with("\n", "\r"),
		"case of values":         with("6TMCHG", "6tmchg", "GL8", "gl8", "select", "Select", "MAG", "mag", "1m", "1M"),
		"case of keys":           with("[[command]]\nat = \"1m", "[[Command]]\nAT = \"1m", "ssi", "SSI", "mode", "Mode", "images", "Images"),
		"case of a path":         with("data/new/users.png", "Data/New/USERS.PNG"),
		"stray spaces":           with(`"GL8"`, `" GL8 "`, "\n", " \t\n  ", `"1m"`, `" 1 m"`, `png"`, `png "`, "op =", `" op" =`),
		"no-break spaces":        with(" = ", "\u00A0=\u00A0"),
		"decimal comma":          with("1.5h", "1,5h"),
		"semicolons in a string": with(`["MAG", "EUV"]`, `"MAG; EUV"`),
		"dotted clock":           with("04000000:00:0:0", "4000000.00.0.0"),
		"lone backslashes":       with("/", `\`),
		"escaped backslashes":    with("/", `\\`),
		"literal backslashes":    with(`"data/new/users.png"`, `'data\new\users.png'`),
		"one path for a list":    with(`["data/new/users.png"]`, `".\data\new\users.png"`),
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, want, open(t, save(t, dir, "s.toml", text))) })
	}
}

func TestEscapesKeepTheirMeaningOutsidePaths(t *testing.T) {
	dir := t.TempDir()
	path := save(t, dir, "é.csv", "")
	s := open(t, save(t, dir, "s.toml", `name = "a\tb"
duration = "1h"
instruments.mag.csv = "\u00e9.csv"`))
	assert.Equal(t, "a\tb", s.Name)
	assert.Equal(t, path, s.Instruments[0].CSV)
}

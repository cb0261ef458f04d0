package textfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryWayOfSavingGivesTheSameText(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":              "a=€\nb\n",
		"UTF-8, marked":      "\xEF\xBB\xBFa=€\nb\n",
		"marked twice":       "\xEF\xBB\xBF\xEF\xBB\xBFa=€\nb\n",
		"CRLF":               "a=€\r\nb\r\n",
		"CRLF twice over":    "a=€\r\r\nb\r\r\n",
		"CR":                 "a=€\rb\r",
		"Ctrl-Z":             "a=€\r\nb\r\n\x1A",
		"Windows-1252":       "a=\x80\r\nb\r\n",
		"UTF-16LE":           "\xFF\xFEa\x00=\x00\xAC\x20\n\x00b\x00\n\x00",
		"UTF-16BE":           "\xFE\xFF\x00a\x00=\x20\xAC\x00\n\x00b\x00\n",
		"UTF-16LE, unmarked": "a\x00=\x00\xAC\x20\r\x00\n\x00b\x00\n\x00",
		"UTF-16BE, unmarked": "\x00a\x00=\x20\xAC\x00\n\x00b\x00\n",
	} {
		got, err := Decode([]byte(data))
		assert.NoError(t, err, name)
		assert.Equal(t, "a=€\nb\n", got, name)
	}
}

func TestSurrogatePairsAreJoined(t *testing.T) {
	got, err := Decode([]byte("\xFF\xFE\x3D\xD8\xF0\xDE"))
	require.NoError(t, err)
	assert.Equal(t, "\U0001F6F0", got)
}

func TestWhatIsNotTextIsRefusedWithTheCause(t *testing.T) {
	for data, want := range map[string]string{
		"one\ntwo\x00three":             "not a text file: line 2 holds a zero byte",
		"\xFF\xFE\x00\x00a\x00\x00\x00": "the text is UTF-32; save it as UTF-8",
		"\xFF\xFEa\x00b":                "the text is UTF-16, but ends in half a character",
		"\xFF\xFEa\x00\x3D\xD8":         "the text is UTF-16, but has a broken character at byte 4",
	} {
		_, err := Decode([]byte(data))
		assert.EqualError(t, err, want)
	}
}

func TestAnotherCodePageIsNotTakenForWindows1252(t *testing.T) {
	for data, want := range map[string]string{
		"a\r\xC5\xE2\xF0\xEE\xEF\xE0":       "line 2 is neither UTF-8 nor Windows-1252; save the file as UTF-8", // Windows-1251
		"\x83G\x83E\x83\x8D\x83p":           "line 1 is neither UTF-8 nor Windows-1252; save the file as UTF-8", // Shift JIS
		"caf\xC3\xA9\nna\xC3\xAFve\nd\xE9j": "line 3 has a byte that is not UTF-8, in a file that otherwise is; save the file as UTF-8",
	} {
		_, err := Decode([]byte(data))
		assert.EqualError(t, err, want)
	}
	got, err := Decode([]byte("\xAB\xA0\xE9t\xE9\xA0\xBB \x84Gr\xF6\xDF\x93 \xB7\xB7\xB7\xB7 \xB15\xB0"))
	require.NoError(t, err)
	assert.Equal(t, "«\u00A0été\u00A0» „Größ“ ···· ±5°", got)
}

func TestFilesAreReadUpToTheLimitAndNoFurther(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.txt")
	_, err := Read(path, 4)
	assert.ErrorIs(t, err, fs.ErrNotExist)
	assert.ErrorContains(t, err, path+": ")

	require.NoError(t, os.WriteFile(path, []byte("ab\r\n"), 0o600))
	text, err := Read(path, 4)
	require.NoError(t, err)
	assert.Equal(t, "ab\n", text)
	_, err = Read(path, 3)
	assert.EqualError(t, err, path+": larger than the limit of 3 bytes")
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xFF\xFEa\x00\x3D\xD8\xF0\xDE"))
	f.Add([]byte("caf\xE9\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Decode(data); err == nil {
			assert.True(t, utf8.ValidString(text))
			assert.False(t, strings.ContainsAny(text, "\r\x00"))
		}
	})
}

package textfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// fromCodePage decodes text that is not UTF-8 as Windows-1252. Nothing marks a
// code page, so it refuses what Western text would hardly hold.
func fromCodePage(data []byte) (string, error) {
	data = bytes.TrimPrefix(data, []byte("\xEF\xBB\xBF"))
	if bytes.IndexByte(data, 0) < 0 { // or it is no text at all, which Decode says
		if at, cause := doubt(data); cause != "" {
			line := 1 + strings.Count(lineEndings.Replace(string(data[:at])), "\n")
			return "", fmt.Errorf("line %d %s; save the file as UTF-8", line, cause)
		}
	}
	return charmap.Windows1252.NewDecoder().String(string(data))
}

// doubt returns the place and the cause of a doubt that data is Windows-1252.
func doubt(data []byte) (at int, cause string) {
	var sound, stray, firstStray int
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if size > 1 {
			sound++
		} else if r == utf8.RuneError {
			if stray++; stray == 1 {
				firstStray = i
			}
		}
		i += size
	}
	if sound >= stray {
		return firstStray, "has a byte that is not UTF-8, in a file that otherwise is"
	}
	for i, b := range data {
		if b >= utf8.RuneSelf && (charmap.Windows1252.DecodeByte(b) == utf8.RuneError || foreignWord(data[i:])) {
			return i, "is neither UTF-8 nor Windows-1252"
		}
	}
	return 0, ""
}

// foreignWord reports whether text starts with more different non-ASCII letters in a row than Western words have.
func foreignWord(text []byte) bool {
	const run, firstLetter = 4, 0xA1
	if len(text) < run {
		return false
	}
	start := [run]byte(text)
	slices.Sort(start[:])
	return start[0] >= firstLetter && len(slices.Compact(start[:])) == run
}

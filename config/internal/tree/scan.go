package tree

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The decoder's time and memory grow with the square of depth and key length, so these are checked before it runs.
const (
	maxDepth     = 12
	maxKeyLength = 64
	maxValues    = 500_000
)

const punctuation = "[]{}=,\n"

// oddSpaces are the blanks that TOML lacks, such as the no-break space of text from a web page.
const oddSpaces = `\v\f\r\x{85}\pZ\x{200B}\x{FEFF}`

var (
	// token matches a comment, a string, a bare word or one other character. Judging them is the decoder's job.
	token = regexp.MustCompile(`^(?:#.*|"""(?s:\\.|.)*?(?:"{3,}|$)|'''(?s:.)*?(?:'{3,}|$)|"(?:\\.|[^"\n])*"?|'[^'\n]*'?` +
		`|[^\s` + oddSpaces + `\[\]{}=,#"']+|(?s:.))`)
	escape = regexp.MustCompile(`\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\\"\n])?`)

	// lineKey holds a table's own line in a twin. It is too long to be one of the document's keys.
	lineKey = strings.Repeat("_", maxKeyLength+1)
)

func tokens(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for t := ""; len(t) < len(text); {
			text = text[len(t):]
			if t = text[:1]; !strings.Contains(" "+punctuation, t) { // half of all tokens need no search
				t = token.FindString(text)
			}
			if !yield(t) {
				return
			}
		}
	}
}

func isBlank(t string) bool {
	return t[0] == '#' || t != "\n" && strings.TrimSpace(t) == "" || t == "\u200B" || t == "\uFEFF"
}

func isWord(t string) bool   { return !isBlank(t) && !strings.Contains(punctuation, t[:1]) }
func isQuoted(t string) bool { return t[0] == '"' || t[0] == '\'' }

// A scanner writes a document's twin, which has the same shape and in which each value is the line that it stands on.
// A list's own line is its first item. The decoder cannot give lines: it keeps one position for each dotted key,
// which does not tell one table of an array from the next.
type scanner struct {
	pathKeys []string
	twin     []byte
	line     int
	err      *Error

	open         []byte // the brackets of the values around the token
	last, key    string // the token before, and the last part of the last key
	dots, values int
}

// scan returns the text with its odd spaces and Windows paths repaired, and its twin.
func scan(text string, pathKeys []string) (repaired, twin string, err *Error) {
	s := &scanner{pathKeys: pathKeys, line: 1, last: "\n"}
	var b strings.Builder
	for t := range tokens(text + "\n") {
		if b.WriteString(s.take(t)); s.err != nil {
			break
		}
	}
	return strings.TrimSuffix(b.String(), "\n"), string(s.twin), s.err
}

// take adds a token to the twin, and returns it repaired.
func (s *scanner) take(t string) string {
	if t[0] == '#' || t == "\t" {
		return t
	} else if isBlank(t) {
		return " "
	}
	isValue := s.last == "=" || len(s.open) > 0 && s.open[len(s.open)-1] == '['
	twin, line, kind := t, strconv.Itoa(s.line), t
	switch {
	case t == "[" && isValue:
		s.open, twin = append(s.open, '['), "["+line+","
	case t == "{":
		s.open, twin = append(s.open, '{'), "{"+lineKey+"="+line+","
	case (t == "]" || t == "}") && len(s.open) > 0:
		s.open, kind = s.open[:len(s.open)-1], "value"
	case t == "\n" && s.last == "]": // the end of a heading
		twin = "\n" + lineKey + "=" + line + "\n"
	case !isWord(t):
		s.dots = 0
	case s.last == "value": // the time of a date-time
		twin, kind = "", "value"
	case isValue:
		twin, kind = line, "value"
		if t[0] == '"' && slices.Contains(s.pathKeys, FoldKey(s.key)) {
			t = escapeSeparators(t)
		}
	case !strings.Contains(t, "\n"):
		s.takeKey(t)
	}
	if twin != t {
		s.values++
	}
	s.limit(1+len(s.open)+s.dots, maxDepth, "levels of nesting")
	s.limit(s.values, maxValues, "values")
	s.twin, s.last = append(s.twin, twin...), kind
	s.line += strings.Count(t, "\n")
	return t
}

func (s *scanner) takeKey(t string) {
	parts := strings.Split(t, ".")
	if isQuoted(t) {
		parts = []string{strings.TrimSuffix(t[1:], t[:1])}
	}
	s.dots += len(parts) - 1
	s.values += len(parts) - 1
	for _, s.key = range parts {
		s.limit(len(s.key), maxKeyLength, "bytes in a key")
	}
}

func (s *scanner) limit(n, limit int, what string) {
	if n > limit && s.err == nil {
		s.err = &Error{s.line, fmt.Sprintf("the limit of %d %s is exceeded", limit, what)}
	}
}

// escapeSeparators doubles the lone backslashes of a Windows path, which
// would be errors or, as in "data\new.png", control characters.
func escapeSeparators(t string) string {
	return escape.ReplaceAllStringFunc(t, func(e string) string {
		if e == `\` {
			return `\\`
		}
		return e
	})
}

package tree

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

const punctuation = "[]{}=,\n"

// scanner cuts TOML into strings, bare words and punctuation. It accepts any text:
// judging it is the decoder's job.
type scanner struct {
	text string
	line int // of the token

	token      string // "" at the end
	start, end int

	// The text up to copied, with its repairs.
	repaired strings.Builder
	copied   int
}

func newScanner(text string) *scanner {
	s := &scanner{text: text, line: 1}
	s.next()
	return s
}

func isBlank(r rune) bool { return r != '\n' && unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' }

func (s *scanner) next() {
	s.line += strings.Count(s.token, "\n")
	s.start = s.end
	for s.start < len(s.text) {
		r, size := utf8.DecodeRuneInString(s.text[s.start:])
		if r == '#' {
			comment, _, _ := strings.Cut(s.text[s.start:], "\n")
			size = len(comment)
		} else if !isBlank(r) {
			break
		} else if r != ' ' && r != '\t' {
			s.repair(s.start, s.start+size, " ") // such as the no-break space of text from a web page
		}
		s.start += size
	}
	s.end = s.start + tokenLength(s.text[s.start:])
	s.token = s.text[s.start:s.end]
}

func tokenLength(text string) int {
	switch {
	case text == "":
		return 0
	case strings.Contains(punctuation, text[:1]):
		return 1
	case isQuoted(text):
		return stringLength(text)
	}
	if n := strings.IndexFunc(text, func(r rune) bool { return isBlank(r) || strings.ContainsRune(punctuation+`#"'`, r) }); n >= 0 {
		return n
	}
	return len(text)
}

func isQuoted(token string) bool { return token != "" && (token[0] == '"' || token[0] == '\'') }

func stringLength(text string) int {
	quote := text[:1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(text, triple) {
		quote = triple
	}
	for i := len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\n' && len(quote) == 1:
			return i
		case text[i] == '\\' && text[0] == '"' && !strings.HasPrefix(text[i+1:], "\n"):
			i++
		case strings.HasPrefix(text[i:], quote):
			// A multi-line string may end in quotes of its own.
			for i += len(quote); len(quote) > 1 && i < len(text) && text[i] == quote[0]; {
				i++
			}
			return i
		}
	}
	return len(text)
}

// isWord reports whether the token is a string or a bare word.
func (s *scanner) isWord() bool { return s.token != "" && !strings.Contains(punctuation, s.token[:1]) }

// skip passes over the token if it is the one given.
func (s *scanner) skip(token string) bool {
	found := s.token == token
	if found {
		s.next()
	}
	return found
}

// repair replaces a piece of the text. Calls come in the order of the text.
func (s *scanner) repair(from, to int, with string) {
	s.repaired.WriteString(s.text[s.copied:from])
	s.repaired.WriteString(with)
	s.copied = to
}

// result returns the whole text with its repairs.
func (s *scanner) result() string { return s.repaired.String() + s.text[s.copied:] }

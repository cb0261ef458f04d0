package tree

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// ParseValue reads a value as it is typed on a command line, where nothing needs quotes:
// GL8, [MAG, EUV] or {line=1, sample=9}.
func ParseValue(text string) (*Node, error) {
	if text = strings.TrimSpace(text); !utf8.ValidString(text) {
		return nil, errors.New("the value is not UTF-8")
	}
	if text == "" || !strings.Contains(`[{"'`, text[:1]) {
		return &Node{Text: text}, nil
	}
	s := newScanner(text)
	for ; s.token != ""; s.next() {
		if s.isWord() && !isQuoted(s.token) {
			s.repair(s.start, s.end, quote(s.token))
		}
	}
	root, errs := Parse("value = "+s.result(), nil)
	switch {
	case len(errs) > 0:
		return nil, errors.New(errs[0].Message)
	case len(root.Items) > 1:
		return nil, errors.New("more than one value is given")
	}
	return root.Items[0].placed("", 0), nil
}

// ParsePairs reads key=value pairs that have spaces between them, as a table.
func ParsePairs(text string) (*Node, error) {
	table := &Node{Kind: Table}
	for s := newScanner(text); s.token != ""; {
		key := s.token
		isKey := s.isWord()
		if s.next(); !isKey || !s.skip("=") || s.token == "" {
			return nil, fmt.Errorf("expected key=value at %.40q", key)
		}
		value, err := ParseValue(s.typedValue())
		if err != nil {
			return nil, fmt.Errorf("%.40s: %w", key, err)
		}
		table.Items = append(table.Items, value.placed(FoldKey(key), 0))
	}
	return table, nil
}

// typedValue passes over tokens as far as the first space outside brackets, and returns their text.
func (s *scanner) typedValue() string {
	start, end := s.start, s.start
	for depth := 0; s.token != "" && (depth > 0 || s.start == end); s.next() {
		switch end = s.end; s.token {
		case "[", "{":
			depth++
		case "]", "}":
			depth--
		}
	}
	return s.text[start:end]
}

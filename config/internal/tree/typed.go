package tree

import (
	"errors"
	"fmt"
	"slices"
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
	pair := []string{"value = "}
	for t := range tokens(text) {
		if isWord(t) && !isQuoted(t) {
			t = quote(t)
		}
		pair = append(pair, t)
	}
	root, errs := Parse(strings.Join(pair, ""), nil)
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
	for left := trimmed(slices.Collect(tokens(text))); len(left) > 0; {
		key, rest := left[0], trimmed(left[1:])
		if !isWord(key) || len(rest) == 0 || rest[0] != "=" || len(trimmed(rest[1:])) == 0 {
			return nil, fmt.Errorf("expected key=value at %.40q", key)
		}
		rest = trimmed(rest[1:])
		n := 0 // the value ends at the first space outside brackets
		for depth := 0; n < len(rest) && (depth > 0 || !isBlank(rest[n])); n++ {
			depth += strings.Count("[{", rest[n]) - strings.Count("]}", rest[n])
		}
		value, err := ParseValue(strings.Join(rest[:n], ""))
		if err != nil {
			return nil, fmt.Errorf("%.40s: %w", key, err)
		}
		table.Items, left = append(table.Items, value.placed(FoldKey(key), 0)), trimmed(rest[n:])
	}
	return table, nil
}

func trimmed(tokens []string) []string {
	for len(tokens) > 0 && isBlank(tokens[0]) {
		tokens = tokens[1:]
	}
	return tokens
}

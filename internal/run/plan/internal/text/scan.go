package text

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/internal/run/scenario"
)

var tokens = regexp.MustCompile(`#.*|(?s:"""(?:\\.|.)*?"{3,5}|'''.*?'{3,5})|"(?:\\.|[^"\\\n])*"|'.*?'|[][{}=,\n]|[^][{}=,#"'\s\pZ\x{200B}\x{FEFF}]+`)

// span is a token's place in the text.
type span struct{ from, to, line int }

// table is a heading with its keys, or a pair of braces.
type table struct {
	span   // of its first token
	inline bool
	keys   map[string]span // of the last part of each name
	values map[string]span // of the first token
	end    int             // the line of its last token
}

// outline is where the things are that a plan changes. It takes any text, since to judge it is the decoder's job.
type outline struct {
	tables   []*table
	comments map[int]span // by line
	breaks   []span       // the ends of lines, other than those within strings
	paths    []span
	// commands is how they are written: "", "[[", "[" for an inline array, or "{" for a single table.
	commands string
	// In an inline array: its closing bracket, and the token before that.
	closing, last span
}

func scan(text string) *outline {
	o := &outline{comments: map[int]span{}}
	type open struct {
		*table
		key string // whose value it is
	}
	section := &table{}
	var nest []open // the brackets and braces
	var key, previous, heading string
	var before span
	line, inHeading := 1, false
	for _, at := range tokens.FindAllStringIndex(text, -1) {
		s, token := span{at[0], at[1], line}, text[at[0]:at[1]]
		line += strings.Count(token, "\n")
		current, inList := section, false
		if n := len(nest); n > 0 {
			current, inList = nest[n-1].table, nest[n-1].table == nil
			if inList {
				key = nest[n-1].key
			}
		}
		isValue := previous == "=" || inList
		if previous == "=" && current != nil && current.values != nil {
			current.values[key] = s
		}
		switch {
		case token[0] == '#':
			o.comments[s.line] = s
			continue
		case token == "\n":
			if inHeading && strings.TrimRight(heading, "]") == "[[command" {
				o.commands = "[["
			} else if inHeading && heading == "[command]" {
				o.commands = "{"
			}
			o.breaks, inHeading = append(o.breaks, s), false
			continue
		case inHeading:
			heading += name(token, false)
		case token == "[" && !isValue && len(nest) == 0:
			section, heading, inHeading = o.open(s, false), token, true
		case token == "[" || token == "{":
			if len(nest) == 0 && section.keys == nil && key == "command" {
				o.commands = token
			}
			if nest = append(nest, open{key: key}); token == "{" {
				nest[len(nest)-1].table = o.open(s, true)
			}
		case (token == "]" || token == "}") && len(nest) > 0:
			if nest = nest[:len(nest)-1]; len(nest) == 0 && o.commands == "[" && o.closing.line == 0 {
				o.closing, o.last = s, before
			}
		case token == "=":
			if key = name(previous, true); current != nil && current.keys != nil {
				current.keys[key] = before
			}
		case isValue && strings.ContainsAny(token[:1], `"'`) && slices.Contains(scenario.PathKeys, key):
			o.paths = append(o.paths, s)
		}
		section.end, previous, before = line, token, s
	}
	return o
}

// endOfLine returns the first break after a token.
func (o *outline) endOfLine(s span) span {
	if i, _ := slices.BinarySearchFunc(o.breaks, s.to, func(b span, at int) int { return b.from - at }); i < len(o.breaks) {
		return o.breaks[i]
	}
	return s
}

func (o *outline) open(s span, inline bool) *table {
	t := &table{span: s, inline: inline, keys: map[string]span{}, values: map[string]span{}}
	o.tables = append(o.tables, t)
	return t
}

// name returns a key as a scenario reads it, or only its last part.
func name(token string, lastPart bool) string {
	if lastPart {
		token = token[strings.LastIndexByte(token, '.')+1:]
	}
	return strings.ToLower(strings.Trim(token, `"' `))
}

package tree

import (
	"fmt"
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

// place is where a value stands in the text, and where its parts do.
type place struct {
	line, depth int
	keys        map[string]*place
	items       []*place
}

// outline finds the line of every value. The decoder keeps one position for each
// dotted key, which cannot tell one table of an array from the next.
type outline struct {
	*scanner
	root     place
	pathKeys []string
	values   int
	err      *Error
}

func newOutline(text string, pathKeys []string) *outline {
	o := &outline{scanner: newScanner(text), pathKeys: pathKeys}
	table := &o.root
	for o.token != "" && o.err == nil {
		if o.skip("[") {
			table = o.header()
		} else {
			o.pair(table)
		}
	}
	return o
}

func (o *outline) exceed(what string, limit int) {
	if o.err == nil {
		o.err = &Error{o.line, fmt.Sprintf("the limit of %d %s is exceeded", limit, what)}
	}
}

func (o *outline) newPlace(parent *place) *place {
	if o.values++; o.values > maxValues {
		o.exceed("values", maxValues)
	}
	if parent.depth >= maxDepth {
		o.exceed("levels of nesting", maxDepth)
	}
	return &place{line: o.line, depth: parent.depth + 1}
}

func (o *outline) newItem(list *place) *place {
	item := o.newPlace(list)
	list.items = append(list.items, item)
	return item
}

// latest returns the table that p stands for: in an array of tables, the last.
func (p *place) latest() *place {
	if len(p.items) > 0 {
		return p.items[len(p.items)-1]
	}
	return p
}

// key follows a dotted key from p, and returns its place and its last part.
func (o *outline) key(p *place) (_ *place, name string) {
	for dotted := true; o.isWord() && o.err == nil && (dotted || o.token[0] == '.'); o.next() {
		dotted = strings.HasSuffix(o.token, ".")
		for _, name = range keyParts(o.token) {
			if len(name) > maxKeyLength {
				o.exceed("bytes in a key", maxKeyLength)
			}
			if o.err != nil {
				break
			}
			if p = p.latest(); p.keys == nil {
				p.keys = map[string]*place{}
			}
			if p.keys[name] == nil {
				p.keys[name] = o.newPlace(p)
			}
			p = p.keys[name]
		}
	}
	return p, name
}

func keyParts(token string) []string {
	if !isQuoted(token) {
		return strings.FieldsFunc(token, func(r rune) bool { return r == '.' })
	}
	if name, err := strconv.Unquote(token); err == nil {
		return []string{name}
	}
	return []string{strings.Trim(token, token[:1])}
}

func (o *outline) header() *place {
	array := o.skip("[")
	p, _ := o.key(&o.root)
	if array {
		return o.newItem(p)
	}
	return p
}

// pair passes over a key and its value, or over one token of anything else.
func (o *outline) pair(table *place) {
	if !o.isWord() {
		o.next()
	} else if p, name := o.key(table); o.skip("=") {
		o.value(p, slices.Contains(o.pathKeys, FoldKey(name)))
	}
}

func (o *outline) value(p *place, isPath bool) {
	switch {
	case o.skip("["):
		for o.token != "" && o.err == nil && !o.skip("]") {
			if o.isWord() || o.token == "[" || o.token == "{" {
				o.value(o.newItem(p), isPath)
			} else {
				o.next()
			}
		}
	case o.skip("{"):
		for o.token != "" && o.err == nil && !o.skip("}") {
			o.pair(p)
		}
	default:
		for ; o.isWord(); o.next() { // a date-time may be two words
			if isPath && o.token[0] == '"' && strings.Contains(o.token, `\`) {
				o.repair(o.start, o.end, escapeSeparators(o.token))
			}
		}
	}
}

var backslashes = regexp.MustCompile(`\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\\"\n])?`)

// escapeSeparators doubles the lone backslashes of a Windows path, which
// would be errors or, as in "data\new.png", control characters.
func escapeSeparators(token string) string {
	return backslashes.ReplaceAllStringFunc(token, func(escape string) string {
		if escape == `\` {
			return `\\`
		}
		return escape
	})
}

package tree

import (
	"fmt"
	"strings"
	"unicode"
)

// String returns n as a TOML value on one line. Keys are written bare.
func (n *Node) String() string {
	switch n.Kind {
	case String:
		return quote(n.Text)
	case Bare:
		return n.Text
	}
	items := make([]string, len(n.Items))
	for i, item := range n.Items {
		if items[i] = item.String(); n.Kind == Table {
			items[i] = item.Key + " = " + items[i]
		}
	}
	if n.Kind == Table {
		return "{" + strings.Join(items, ", ") + "}"
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// quote differs from strconv.Quote in using only the escapes that TOML has.
func quote(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case unicode.IsControl(r):
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

// AppendDocument appends the table n as a document, with headings for its tables and arrays of tables.
func (n *Node) AppendDocument(dst []byte) []byte { return n.appendSection(dst, "") }

func (n *Node) appendSection(dst []byte, prefix string) []byte {
	var sections []*Node
	for _, item := range n.Items {
		if item.Kind == Table || item.holdsTables() {
			sections = append(sections, item)
		} else {
			dst = item.appendPair(dst)
		}
	}
	for _, section := range sections {
		name := prefix + section.Key
		if section.Kind == Table {
			dst = section.appendSection(fmt.Appendf(dst, "\n[%s]\n", name), name+".")
			continue
		}
		for _, table := range section.Items {
			dst = fmt.Appendf(dst, "\n[[%s]]\n", name)
			for _, item := range table.Items {
				dst = item.appendPair(dst)
			}
		}
	}
	return dst
}

func (n *Node) appendPair(dst []byte) []byte { return fmt.Appendf(dst, "%s = %s\n", n.Key, n) }

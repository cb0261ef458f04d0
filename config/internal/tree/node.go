// Package tree reads TOML into values that know their lines, and writes such values as TOML.
package tree

import (
	"slices"
	"strings"
)

// Kind is the form of a value.
type Kind uint8

// The kinds. A date-time is a String in the form of RFC 3339.
const (
	String Kind = iota
	Bare        // a number or a boolean
	List
	Table
)

// Node is a value. It is not changed once it is built, so trees may share nodes.
type Node struct {
	Kind  Kind
	Key   string // in lower case; the items of a list have the list's
	Line  int
	Text  string  // of a String or a Bare
	Items []*Node // of a List or a Table, in the order written
}

// FoldKey returns a key as a Node has it, whatever its case and padding.
func FoldKey(key string) string { return strings.ToLower(strings.TrimSpace(key)) }

// Get returns the value of a table's key, or nil. n may be nil.
func (n *Node) Get(key string) *Node {
	if n == nil || n.Kind != Table {
		return nil
	}
	for _, item := range n.Items {
		if item.Key == key {
			return item
		}
	}
	return nil
}

// With returns a copy of the table n in which the value at a path of keys is v.
// The new nodes take the line of the table that holds them.
func (n *Node) With(path []string, v *Node) *Node {
	key := FoldKey(path[0])
	old := n.Get(key)
	if len(path) == 1 {
		return n.Replace(old, v.placed(key, n.Line))
	}
	inner := &Node{Kind: Table, Key: key, Line: n.Line}
	if old != nil && old.Kind == Table {
		inner.Items, inner.Line = old.Items, old.Line
	}
	return n.Replace(old, inner.With(path[1:], v))
}

// Replace returns a copy of n with v in the place of old, or at the end if n does not hold old.
func (n *Node) Replace(old, v *Node) *Node {
	c := *n
	c.Items = slices.Clone(n.Items)
	if i := slices.Index(c.Items, old); i >= 0 {
		c.Items[i] = v
	} else {
		c.Items = append(c.Items, v)
	}
	return &c
}

// placed returns a copy of n as the value of a key on a line.
func (n *Node) placed(key string, line int) *Node {
	c := &Node{Kind: n.Kind, Key: key, Line: line, Text: n.Text}
	for _, item := range n.Items {
		if n.Kind == Table {
			key = item.Key
		}
		c.Items = append(c.Items, item.placed(key, line))
	}
	return c
}

// holdsTables reports whether n can be written as an array of tables.
func (n *Node) holdsTables() bool {
	return n.Kind == List && len(n.Items) > 0 && !slices.ContainsFunc(n.Items, func(item *Node) bool { return item.Kind != Table })
}

package tree

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
)

// maxSyntaxErrors bounds how often the text is decoded again to find the next error.
const maxSyntaxErrors = 10

// Error is a fault in the text of a line.
type Error struct {
	Line    int
	Message string
}

// Parse reads a TOML document. In the strings of pathKeys a lone backslash stands for itself.
//
// Where it can, it carries on after an error. The tree then holds empty values
// for the lines at fault; otherwise it is nil.
func Parse(text string, pathKeys []string) (*Node, []Error) {
	var errs []Error
	for len(errs) < maxSyntaxErrors {
		o := newOutline(text, pathKeys)
		if o.err != nil {
			return nil, append(errs, *o.err)
		}
		var document map[string]any
		_, err := toml.Decode(o.result(), &document)
		if err == nil {
			return build(document, "", &o.root), errs
		}
		lines := strings.Split(o.result(), "\n")
		fault := explain(err, lines)
		if len(errs) > 0 && fault.Line <= errs[len(errs)-1].Line {
			break
		}
		errs = append(errs, fault)
		lines[fault.Line-1] = emptied(lines[fault.Line-1])
		if lines[fault.Line-1] == "" {
			break
		}
		text = strings.Join(lines, "\n")
	}
	return nil, errs
}

// build joins a decoded value with its place.
func build(value any, key string, p *place) *Node {
	n := &Node{Key: key, Line: p.line}
	switch v := value.(type) {
	case map[string]any:
		n.Kind, n.Items = Table, buildKeys(v, p)
	case []map[string]any:
		n.Kind, n.Items = List, buildItems(v, key, p)
	case []any:
		n.Kind, n.Items = List, buildItems(v, key, p)
	case string:
		n.Text = v
	case time.Time:
		n.Text = dateText(v)
	case float64:
		n.Kind, n.Text = Bare, strconv.FormatFloat(v, 'f', -1, 64)
	default:
		n.Kind, n.Text = Bare, fmt.Sprint(v)
	}
	return n
}

// dateText leaves out the zone that the decoder gives to a date-time that has none: it is the computer's.
func dateText(t time.Time) string {
	switch t.Location().String() {
	case "datetime-local", "date-local":
		return t.Format("2006-01-02T15:04:05.999999999")
	case "time-local":
		return t.Format(time.TimeOnly)
	}
	return t.Format(time.RFC3339Nano)
}

func buildItems[T any](values []T, key string, p *place) []*Node {
	items := make([]*Node, len(values))
	for i, v := range values {
		at := &place{line: p.line}
		if i < len(p.items) {
			at = p.items[i]
		}
		items[i] = build(v, key, at)
	}
	return items
}

func buildKeys(values map[string]any, p *place) []*Node {
	items := make([]*Node, 0, len(values))
	arrays := map[string]*Node{}
	for name, v := range values {
		item := build(v, FoldKey(name), cmp.Or(p.keys[name], &place{line: p.line}))
		if item.holdsTables() {
			// [[Command]] and [[command]] are one array.
			if same := arrays[item.Key]; same != nil {
				same.Items, same.Line = append(same.Items, item.Items...), min(same.Line, item.Line)
				slices.SortStableFunc(same.Items, inOrder)
				continue
			}
			arrays[item.Key] = item
		}
		items = append(items, item)
	}
	slices.SortFunc(items, inOrder)
	return items
}

func inOrder(a, b *Node) int { return cmp.Or(a.Line-b.Line, strings.Compare(a.Key, b.Key)) }

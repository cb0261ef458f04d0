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
		repaired, twin, exceeded := scan(text, pathKeys)
		if exceeded != nil {
			return nil, append(errs, *exceeded)
		}
		var document, places map[string]any
		_, err := toml.Decode(repaired, &document)
		if err == nil {
			_, err = toml.Decode(twin, &places)
		}
		if err == nil {
			root := build(document, places, "")
			root.Line = 0
			return root, errs
		}
		lines := strings.Split(repaired, "\n")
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

// build joins a decoded value with its place in the twin.
func build(value, place any, key string) *Node {
	line, _ := place.(int64)
	n := &Node{Key: key, Line: int(line)}
	switch v := value.(type) {
	case map[string]any:
		places, _ := place.(map[string]any)
		n.Kind, n.Items = Table, buildKeys(v, places)
		line, _ = places[lineKey].(int64)
		// Dotted keys may name a table before its heading does, or without one.
		if n.Line = int(line); len(n.Items) > 0 && (line == 0 || n.Items[0].Line < n.Line) {
			n.Line = n.Items[0].Line
		}
	case []map[string]any:
		places, _ := place.([]map[string]any)
		for i, item := range v {
			n.Items = append(n.Items, build(item, places[i], key))
		}
		n.Kind, n.Line = List, n.Items[0].Line
	case []any:
		places, _ := place.([]any)
		for i, item := range v {
			n.Items = append(n.Items, build(item, places[i+1], key))
		}
		n.Kind, n.Line = List, int(places[0].(int64))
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

func buildKeys(values, places map[string]any) []*Node {
	items := make([]*Node, 0, len(values))
	arrays := map[string]*Node{}
	for name, v := range values {
		item := build(v, places[name], FoldKey(name))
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

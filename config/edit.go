package config

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/messages/suggest"
	"github.com/gllcds/gllcds/internal/run/command"
)

// Edit gives one key of a scenario another value.
type Edit struct {
	// Name is that of a command or a message, or else "spacecraft", "instruments" or "link". It is empty for the top level.
	Name string
	// Key may lead into a table, as crop.lines and mag.field do.
	Key string
	// Value is as typed on a command line: 17, GL8, 2h, [MAG,EUV] or {line=1,sample=9}.
	Value string
}

// maxAll is the longest range that All spells out.
const maxAll = 1000

func (e Edit) String() string { return strings.TrimPrefix(e.Name+"."+e.Key, ".") }

// target returns the command or message that e names, or nil for the top level, and the keys that lead on from there.
func (e Edit) target(root *tree.Node) (named *tree.Node, path []string, err error) {
	const deepest = 3
	path = strings.SplitN(tree.FoldKey(e.Key), ".", deepest)
	name := tree.FoldKey(e.Name)
	if name == "" {
		if !slices.Contains([]string{"name", "seed", "start", "duration"}, path[0]) {
			return nil, nil, fmt.Errorf("cannot change %.60q: give name, seed, start, duration or NAME.KEY", e.Key)
		}
		return nil, path, nil
	}
	var names []string
	for _, c := range nameable(root) {
		if n := c.Get("name"); n != nil {
			if tree.FoldKey(n.Text) == name {
				return c, path, nil
			}
			names = append(names, n.Text)
		}
	}
	if name == "spacecraft" || name == "instruments" || name == "link" {
		return nil, append([]string{name}, path...), nil
	}
	hint := cmp.Or(suggest.Hint(name, names), ` (give the command a key such as name = "survey")`)
	return nil, nil, fmt.Errorf("no command has the name %.60q%s", e.Name, hint)
}

// nameable returns the commands and the messages.
func nameable(root *tree.Node) []*tree.Node {
	all := slices.Clone(tablesOf(root, "command"))
	for _, m := range tablesOf(root, "message") {
		all = append(append(all, m), tablesOf(m, "command")...)
	}
	return all
}

func tablesOf(n *tree.Node, key string) []*tree.Node {
	if n = n.Get(key); n == nil {
		return nil
	}
	return itemsOf(n, func() value { return commandValue(nil) })
}

// replaced returns n with v in the place of old, however deep that lies. It copies only the way there.
func replaced(n, old, v *tree.Node) *tree.Node {
	if n == old {
		return v
	}
	for _, item := range n.Items {
		if changed := replaced(item, old, v); changed != item {
			return n.Replace(item, changed)
		}
	}
	return n
}

// apply returns a copy of root with the edit made. Whether the value is sound shows when that is resolved.
func (e Edit) apply(root *tree.Node) (*tree.Node, error) {
	named, path, err := e.target(root)
	if err != nil {
		return nil, err
	}
	v, err := tree.ParseValue(e.Value)
	if err != nil {
		return nil, fmt.Errorf("%s=%.60s: %w", e, e.Value, err)
	}
	if named == nil {
		return root.With(path, v), nil
	}
	return replaced(root, named, named.With(path, v)), nil
}

// All returns every value that a key can have, where those can be listed. For mode
// they are the modes of Table 29, or those of the low-rate channel. See Edit for name and key.
func (s *Source) All(name, key string) ([]string, error) {
	e := Edit{Name: name, Key: key}
	form, err := s.shapeOf(e)
	if err != nil {
		return nil, err
	}
	switch {
	case form.Kind == shape.Boolean:
		return []string{"false", "true"}, nil
	case form.Kind == shape.Name || form.Kind == shape.Station:
		return slices.Clone(form.Names), nil
	case form.Kind == shape.Whole && form.Max-form.Min < maxAll:
		var all []string
		for v := int(form.Min); v <= int(form.Max); v++ {
			all = append(all, strconv.Itoa(v))
		}
		return all, nil
	}
	return nil, fmt.Errorf("%s has too many values for all: give a list or a range", e)
}

func (s *Source) shapeOf(e Edit) (shape.Shape, error) {
	named, path, err := e.target(s.root)
	if err != nil {
		return shape.Shape{}, err
	}
	r := s.newResolver()
	t := newDocument(r.scenario).table()
	if slices.Contains(tablesOf(s.root, "message"), named) {
		t = messageKeys(new(command.Uplink))
	} else if named != nil {
		initial := r.operation(named)
		if initial == nil {
			return shape.Shape{}, r.err()
		}
		if _, ok := initial.(command.ModeChange); ok && path[0] == "mode" {
			return modeShape(named), nil
		}
		t, _ = new(entry).with(initial)
	}
	var k key
	for _, name := range path {
		var found bool
		if k, found = t.find(name); !found {
			return shape.Shape{}, fmt.Errorf("%s: there is no key %.60q%s", e, name, suggest.Hint(name, t.names()))
		}
		if t = (table{}); k.table != nil {
			t = k.table()
		}
	}
	if k.item != nil {
		return k.item().Shape, nil // each alone
	}
	return k.Shape, nil
}

func modeShape(change *tree.Node) shape.Shape {
	list := mode.PacketModes
	if channel := change.Get("channel"); channel != nil && tree.FoldKey(channel.Text) == string(command.Low) {
		list = mode.LowRateModes
	}
	return shape.Shape{Kind: shape.Name, Names: newSet("", list, nil).names}
}

package config

import (
	"slices"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/internal/messages/suggest"
)

// value binds a variable to its form in a scenario. Reading, writing and
// describing a scenario all go through these, so a key is declared only once.
type value struct {
	shape.Shape // without Item and Keys
	read        func(*resolver, *tree.Node)
	write       func(*writer) *tree.Node // nil if the variable is not set
	item        func() value             // of a list
	table       func() table             // of a table, bound to its defaults
}

// then runs f after v has been read without a problem.
func (v value) then(f func(*resolver, *tree.Node)) value {
	read := v.read
	v.read = func(r *resolver, n *tree.Node) {
		if r.clean(func() { read(r, n) }) {
			f(r, n)
		}
	}
	return v
}

// otherwise runs f after v has been read with a problem.
func (v value) otherwise(f func(*resolver)) value {
	read := v.read
	v.read = func(r *resolver, n *tree.Node) {
		if !r.clean(func() { read(r, n) }) {
			f(r)
		}
	}
	return v
}

type key struct {
	name, doc string
	required  bool
	value
}

func required(name string, v value, doc string) key { return key{name, doc, true, v} }

func optional(name string, v value, doc string) key { return key{name, doc, false, v} }

// table is keys, which are read in their own order and not the file's.
type table struct {
	keys []key
	// check, if set, relates the keys to one another once each is sound.
	check func(*resolver, *tree.Node)
}

func keys(list ...key) table { return table{keys: list} }

func (t table) checked(check func(*resolver, *tree.Node)) table { return table{t.keys, check} }

func (t table) find(name string) (key, bool) {
	if i := slices.IndexFunc(t.keys, func(k key) bool { return k.name == name }); i >= 0 {
		return t.keys[i], true
	}
	return key{}, false
}

func (t table) names() []string {
	names := make([]string, len(t.keys))
	for i, k := range t.keys {
		names[i] = k.name
	}
	return names
}

// read reads the table n, which messages call owner.
func (t table) read(r *resolver, n *tree.Node, owner string) {
	if n.Kind != tree.Table {
		r.fail(n, "%s must be a table of keys, not %s", owner, show(n))
		return
	}
	sound := r.clean(func() {
		meant := t.vet(r, n, owner)
		for _, k := range t.keys {
			if item := n.Get(k.name); item != nil {
				k.read(r, item)
			} else if k.required && !meant[k.name] {
				r.fail(n, "%s needs the key %s: %s", owner, k.name, k.doc)
			}
		}
	})
	if sound && t.check != nil {
		t.check(r, n)
	}
}

// vet reports the keys of n that are unknown or repeated. It returns
// those that it suggested instead, which need not be called missing too.
func (t table) vet(r *resolver, n *tree.Node, owner string) (meant map[string]bool) {
	meant = map[string]bool{}
	given := map[string]bool{}
	var unknown []*tree.Node
	for _, item := range n.Items {
		if _, known := t.find(item.Key); !known {
			unknown = append(unknown, item)
		} else if given[item.Key] {
			r.fail(item, "%s is given twice", item.Key)
		} else {
			given[item.Key] = true
		}
	}
	for _, item := range unknown {
		hint := placeHint(item.Key, t)
		if hint == "" && r.listing() {
			// A key that is not there yet wins a tie.
			names := append(slices.DeleteFunc(t.names(), func(name string) bool { return given[name] }), t.names()...)
			hint, meant[suggest.Nearest(item.Key, names)] = suggest.Hint(item.Key, names), true
		}
		r.fail(item, "%s has no key %q%s", owner, item.Key, hint)
	}
	return meant
}

// placeHint recognises a top-level key that has slipped under a heading.
func placeHint(name string, t table) string {
	if _, isRecord := t.find("for"); isRecord && name == "duration" {
		return " (did you mean for?)"
	}
	if _, isMessage := t.find("fault"); isMessage && name == "op" {
		return ` (its commands go in a list: command = [{op = "stop"}])`
	}
	if slices.Contains([]string{"seed", "start", "duration"}, name) {
		return " (the scenario's own keys go above the first [heading])"
	}
	return ""
}

// write returns the keys that are required, or differ from those of defaults.
func (t table) write(w *writer, defaults table) *tree.Node {
	n := &tree.Node{Kind: tree.Table}
	for i, k := range t.keys {
		item := k.write(w)
		if item == nil {
			continue
		}
		if usual := defaults.keys[i].write(w); k.required || usual == nil || usual.String() != item.String() {
			item.Key = k.name
			n.Items = append(n.Items, item)
		}
	}
	return n
}

// nested makes values of a struct that is written as a table. bind lists its keys.
func nested[T any](initial T, bind func(*T) table) func(*T) value {
	defaults := func() table {
		fresh := initial
		return bind(&fresh)
	}
	return func(p *T) value {
		return value{
			Shape: shape.Shape{Kind: shape.Table},
			read: func(r *resolver, n *tree.Node) {
				*p = initial
				bind(p).read(r, n, n.Key)
			},
			write: func(w *writer) *tree.Node { return bind(p).write(w, defaults()) },
			table: defaults,
		}
	}
}

// maybe is a value that is nil unless it is given.
func maybe[T any](p **T, bind func(*T) value) value {
	v := bind(new(T))
	v.read = func(r *resolver, n *tree.Node) {
		*p = new(T)
		bind(*p).read(r, n)
	}
	v.write = func(w *writer) *tree.Node {
		if *p == nil {
			return nil
		}
		return bind(*p).write(w)
	}
	return v
}

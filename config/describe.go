package config

import (
	"io"

	"github.com/gllcds/gllcds/config/internal/schema"
	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/run/command"
)

// WriteSchema writes a JSON Schema of scenarios, with which editors can complete and check them.
func WriteSchema(w io.Writer) error { return schema.Write(w, describe()) }

func describe() shape.Reference {
	ref := shape.Reference{Keys: newDocument(newScenario("", "")).table().describe(), Common: new(entry).table().describe()}
	for _, o := range ops {
		keysOf := func(initial command.Op) []shape.Key {
			t, _ := o.bind(initial)
			return t.describe()
		}
		described := shape.Op{Name: o.initial.Name(), Alias: aliases[o.initial.Name()], Doc: o.doc, Keys: keysOf(o.initial)}
		if _, ok := o.initial.(command.Instrument); ok {
			described.BySource = map[source.ID][]shape.Key{}
			for _, id := range source.Instruments {
				described.BySource[id] = keysOf(command.Instrument{Source: id})
			}
		}
		ref.Ops = append(ref.Ops, described)
	}
	return ref
}

// describe expects t to be bound to its defaults.
func (t table) describe() []shape.Key {
	described := make([]shape.Key, len(t.keys))
	for i, k := range t.keys {
		described[i] = shape.Key{Name: k.name, Doc: k.doc, Required: k.required, Shape: k.describe()}
		if n := k.write(&writer{}); n != nil && n.Kind != tree.Table && !k.required {
			described[i].Default = n.String()
		}
	}
	return described
}

func (v value) describe() shape.Shape {
	form := v.Shape
	if v.item != nil {
		form.Item = new(v.item().describe())
	}
	if v.table != nil {
		form.Keys = v.table().describe()
	}
	return form
}

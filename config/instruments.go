package config

import (
	"slices"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// feeds is the [instruments] table.
type feeds [source.Count]*science.Feed

func instrumentKeys(all *feeds) (t table) {
	for _, id := range source.Instruments {
		feed := maybe(&all[id], nested(science.Feed{Source: id}, feedKeys))
		t.keys = append(t.keys, optional(tree.FoldKey(id.String()), feed, "the data and settings of "+id.String()))
	}
	return t
}

func feedKeys(f *science.Feed) table {
	data := []key{
		optional("pattern", boolean(&f.Pattern), "gives a counting test pattern in place of the model's data"),
		optional("file", path(&f.File), "gives the bytes of this file in place of the model's data"),
	}
	others := settingKeys(f.Source, &f.Settings)
	switch f.Source {
	case source.MAG:
		data = append(data, optional("csv", path(&f.CSV), "a time series of the field"))
	case source.NIMS:
		data = append(data, optional("record", path(&f.Record), "a NIMS experiment data record"))
	case source.SSI:
		data = append(data, optional("images", list(&f.Images, 1, maxImages, "", path), "VICAR, PDS3, PNG, TIFF, JPEG or PGM pictures, taken in turn"))
		others = append(others, optional("fit", boolean(&f.Fit), "shrinks pictures of over 800 pixels, and scales those of over 8 bits"))
	default:
	}
	return keys(slices.Concat(data, others)...).checked(func(r *resolver, n *tree.Node) {
		f.Line = n.Line
		given := slices.DeleteFunc(keys(data...).names(), func(name string) bool { return n.Get(name) == nil || name == "pattern" && !f.Pattern })
		if len(given) > 1 {
			r.fail(n, "%s has %s, but can take its data from only one", n.Key, phrase.And(given))
		}
	})
}

func settingKeys(id source.ID, values *science.Values) (list []key) {
	for _, s := range science.Settings {
		if s.Source == id {
			list = append(list, optional(s.Name, setting(s, values), s.Doc))
		}
	}
	return list
}

// setting is among values only if it is given: a command changes no other.
func setting(s *science.Setting, values *science.Values) value {
	store := func(v float64) { *values = append(*values, science.Value{Setting: s, Number: v}) }
	write := func(*writer) *tree.Node {
		if i := slices.IndexFunc(*values, func(v science.Value) bool { return v.Setting == s }); i >= 0 {
			return bare((*values)[i].Literal())
		}
		return nil
	}
	form := shape.Shape{Kind: shape.Number, Min: s.Min, Max: s.Max, Section: "3.5.1"}
	if s.Whole {
		form.Kind = shape.Whole
	}
	v := number(form, store, write)
	if len(s.Choices) > 0 {
		var choice string
		v = newSet("a choice", s.Choices, nil).value(&choice).then(func(*resolver, *tree.Node) { store(float64(slices.Index(s.Choices, choice))) })
		v.write = write
	}
	v.Default = science.Value{Setting: s, Number: s.Default}.Literal()
	return v
}

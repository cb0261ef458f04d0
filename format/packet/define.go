package packet

import (
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/tdm"
)

// define completes a row of the table with what follows from its columns.
func define(t Type) *Type {
	if t.Set != nil {
		t.MinSize = max(t.MinSize, t.SetSize())
		t.MaxSize = t.MaxSets * t.SetSize()
	}
	t.spans = [2]spans{t.findSpans(false), t.findSpans(true)}
	return &t
}

// rice derives a compressed type, which differs from its plain twin only in its data area.
func rice(name Name, apid APID, section string, plain *Type, block int) *Type {
	t := *plain
	t.Name, t.APID, t.Section, t.Title = name, apid, section, plain.Title+", by Rice"
	t.Coder, t.Plain, t.Block = "Rice", plain, block
	t.Set, t.MaxSets, t.MinSize = nil, 0, 1
	return &t
}

func from(formats ...*tdm.Format) []*tdm.Format { return formats }

func waveform(bytes int) layout.Layout {
	return layout.Layout{{Name: "waveform", Bits: 4, Count: 2 * bytes}}
}

var byAPID = func() (table [128]*Type) {
	for _, t := range Types {
		table[t.APID] = t
	}
	return table
}()

package tables

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/format/science"
)

func tdmFormats() table {
	t := table{{"Format", "Record ID", "Bits a second", "Bytes", "§"}}
	for _, f := range tdm.Formats {
		rate := fmt.Sprint(f.Rate)
		if f == tdm.ENG {
			rate = "10 (ELS), 40 (ESS), " + rate + " (EHR)"
		}
		t.add(f.Name, fmt.Sprintf("%05b", f.ID), rate, number(f.Size()), f.Section)
	}
	return t
}

func tdmFields() table {
	t := table{{"Format", "Fields"}}
	for _, f := range tdm.Formats {
		var l layout.Layout
		for i, field := range f.Fields {
			if last := len(l) - 1; i > 0 && field == f.Fields[i-1] {
				l[last].Count = max(l[last].Count, 1) + 1
			} else {
				l = append(l, layout.Field{Name: field.Content.String(), Bits: field.Bits})
			}
		}
		t.add(f.Name, inOneCell(l))
	}
	return t
}

func imaging() table {
	t := table{{"Format", "Lines that prepare", "Lines", "Pixels in a line", "Lines in a frame", "Cycle, seconds", "On board"}}
	for _, f := range tdm.Recordable {
		if raster.Of(f) == nil {
			continue
		}
		var done string
		switch {
		case raster.Of(f).Summed:
			done = "2×2 summing"
		case raster.Of(f).BARC:
			done = "BARC"
		}
		t.add(f.Name, number(raster.Of(f).Prepare), number(raster.Of(f).Lines), number(raster.Of(f).Samples), number(raster.Of(f).LinesPerFrame()),
			fmt.Sprintf("%.2f", raster.Of(f).CyclePeriod().Seconds()), done)
	}
	return t
}

// dataSets lists each layout once, with everything that carries it.
func dataSets() table {
	t := table{{"Carried by", "Bytes", "Fields and their bits"}}
	add := func(carrier string, l layout.Layout) {
		i := slices.IndexFunc(t, func(row []string) bool { return row[2] == inOneCell(l) })
		switch {
		case l == nil:
		case i < 0:
			t.add(carrier, number(l.Bytes()), inOneCell(l))
		case !strings.Contains(t[i][0], carrier):
			t[i][0] += ", " + carrier
		}
	}
	for _, kind := range headed {
		if kind.Source != source.ENG {
			add(kind.String(), kind.Counter().Set)
		}
		for _, o := range payload.Openings[kind] {
			if o.Whole {
				add(kind.String()+" of this size", o.Fields)
			} else {
				add("the start of "+kind.String(), o.Fields)
			}
		}
	}
	add(list([]*packet.Type{packet.OPN1, packet.OPN3}), payload.LimbSetLayout)
	add("eight packets of EUV1 or UVS1", science.Sum)
	for _, f := range tdm.Recordable {
		for _, field := range f.Fields {
			add("TDM `"+field.Content.String()+"`", inspect.ContentLayout(field.Content, f.SizeOf(field.Content)))
		}
	}
	return t
}

func commutationMaps() table {
	t := table{{"Slot"}}
	for cmi := range eng.Maps {
		t[0] = append(t[0], fmt.Sprint("Map ", cmi))
	}
	for slot := range eng.Slots {
		row := []string{number(slot + 1)}
		for _, m := range eng.DefaultMaps {
			var names []string
			for _, name := range m[slot] {
				names = append(names, string(name))
			}
			if slices.Equal(m[slot], eng.CommandPackets) {
				names = []string{names[0] + " to " + names[len(names)-1]}
			}
			row = append(row, strings.Join(names, ", "))
		}
		t.add(row...)
	}
	return t
}

func variablePackets() table {
	t := table{{"Packet", "Bits", "Field", "Meaning"}}
	for _, name := range eng.Packets {
		label := string(name)
		switch i := slices.Index(eng.CommandPackets, name); {
		case i == 0:
			label += fmt.Sprintf(", the latest, and so on to %s", eng.CommandPackets[eng.CommandBuffer-1])
		case i > 0:
			continue
		}
		for _, f := range name.Layout() {
			t.add(label, width(f), "`"+f.Name+"`", f.Doc)
			label = ""
		}
	}
	return t
}

func opCodes() table {
	t := table{{"Code", "Command"}}
	for i, name := range eng.Ops[1:] {
		t.add(strconv.Itoa(i+1), "`"+name+"`")
	}
	return t
}

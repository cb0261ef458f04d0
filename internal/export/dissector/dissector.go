// Package dissector writes a Wireshark dissector in Lua: the format tables as Lua data,
// followed by a fixed reader of them.
package dissector

import (
	"cmp"
	_ "embed"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/export/pcap"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/payload"
)

//go:embed dissector.lua
var reader string

const preamble = `-- Galileo telemetry (GLL-3-280) for Wireshark, written by gllcds export dissector.
-- Load it with -X lua_script:FILE, or put it in Wireshark's folder of Lua plugins.
`

// script gathers the tables. A field's identifier is its filter name without "gllcds.".
type script struct {
	tables  strings.Builder
	numbers map[string]number
	blobs   map[string]string
}

// number is a field of Wireshark's. Several layouts may share it, at different widths.
type number struct {
	layout.Field
	extra string
}

// Write writes the dissector, with the engineering channels placed by the given maps.
func Write(w io.Writer, m inspect.Maps) error {
	s := &script{numbers: map[string]number{}, blobs: map[string]string{}}
	var ports []string
	for _, l := range pcap.Layers {
		ports = append(ports, fmt.Sprintf("%s = %d", l, pcap.Ports[l]))
	}
	s.local("ports", inline(ports...))
	s.packets()
	s.engineering(m)
	s.frames()
	s.tdm()
	s.fields()
	_, err := io.WriteString(w, preamble+s.tables.String()+"\n"+reader)
	return err
}

func (s *script) local(name, value string) { fmt.Fprintf(&s.tables, "\nlocal %s = %s\n", name, value) }

func inline(items ...string) string { return "{ " + strings.Join(items, ", ") + " }" }

func block(items ...string) string {
	return "{\n  " + strings.ReplaceAll(strings.Join(items, ",\n"), "\n", "\n  ") + ",\n}"
}

// layout returns a list of fields, each its identifier, its bits and, for a row, its length.
func (s *script) layout(group string, l layout.Layout, more ...string) string {
	items := append([]string{fmt.Sprintf("size = %d", l.Bytes())}, more...)
	for _, f := range l {
		id := group + f.Name
		if f.Bits > s.numbers[id].Bits {
			s.numbers[id] = number{f, extraOf(id, f)}
		}
		item := fmt.Sprintf("%q, %d", id, f.Bits)
		if f.Count > 0 {
			item += fmt.Sprintf(", %d", f.Count)
		}
		items = append(items, inline(item))
	}
	return inline(items...)
}

// extraOf gives a field what helps a person to read it: names for its values, or their scale.
func extraOf(id string, f layout.Field) string {
	var labels []string
	switch scale, analog := eng.Scales[f.Name]; {
	case analog:
		return fmt.Sprintf("unit = %q, low = %d, step = %v", scale.Unit, scale.Low, scale.Step())
	case id == "apid":
		for _, t := range packet.Types {
			labels = append(labels, fmt.Sprintf("[%d] = %q", t.APID, t.Name))
		}
	case id == "eng.downlink_mode":
		for value, m := range eng.Modes {
			labels = append(labels, fmt.Sprintf("[%d] = %q", value, m))
		}
	default:
		return ""
	}
	return "labels = " + inline(labels...)
}

func groupOf(id source.ID) string { return strings.ToLower(id.String()) + "." }

func (s *script) packets() {
	s.blobs["data"] = "data"
	s.local("fill_apid", fmt.Sprint(packet.FILL.APID))
	s.local("fixed_header", s.layout("", packet.FixedHeader))
	var types []string
	for _, t := range packet.Types {
		if t == packet.FILL {
			continue
		}
		items := []string{
			fmt.Sprintf("name = %q", t.Name),
			"untimed = " + s.layout("", t.OptionalHeader(false)),
			"timed = " + s.layout("", t.OptionalHeader(true)),
		}
		if set := t.Set; set != nil {
			if t.Source == source.ENG {
				set = set[:len(set)-1] // the reader takes what follows the EFID as engineering
			}
			items = append(items, fmt.Sprintf("set_size = %d", t.SetSize()), "set = "+s.layout(groupOf(t.Source), set))
		}
		var openings []string
		for _, o := range payload.Openings[t] {
			openings = append(openings, s.layout(groupOf(t.Source), o.Fields, fmt.Sprintf("whole = %t", o.Whole)))
		}
		if openings != nil {
			items = append(items, "openings = "+block(openings...))
		}
		types = append(types, fmt.Sprintf("[%d] = %s", t.APID, block(items...)))
	}
	s.local("types", block(types...))
}

func (s *script) engineering(loaded inspect.Maps) {
	group := groupOf(source.ENG)
	var packets, all []string
	for _, name := range eng.Packets {
		packets = append(packets, fmt.Sprintf("%s = %s", name, s.layout(group, name.Layout())))
	}
	for cmi, m := range loaded {
		var slots []string
		for _, slot := range cmp.Or(m, &eng.DefaultMaps[cmi]) {
			var names []string
			for _, name := range slot {
				names = append(names, fmt.Sprintf("%q", name))
			}
			slots = append(slots, inline(names...))
		}
		all = append(all, block(slots...))
	}
	var unknown []string
	for _, mro := range []bool{false, true} {
		l := (*eng.Map)(nil).Layout(0, mro)
		unknown = append(unknown, s.layout(group, l[len(l)-1:]))
	}
	s.local("engineering", block(
		"fixed = "+s.layout(group, eng.Fixed),
		"readout = "+s.layout(group, eng.Readout),
		fmt.Sprintf("readout_slots = %d", eng.ReadoutSlots),
		"packets = "+block(packets...),
		"maps = "+block(all...),
		"unknown = "+block(unknown...),
	))
}

// fields declares every field that the layouts have named.
func (s *script) fields() {
	var numbers, blobs []string
	for _, id := range slices.Sorted(maps.Keys(s.numbers)) {
		n := s.numbers[id]
		items := []string{fmt.Sprintf("name = %q", n.Name)}
		for item, applies := range map[string]bool{
			"signed = true": n.Signed, "wide = true": n.Bits > 32, n.extra: n.extra != "",
			fmt.Sprintf("doc = %q", n.Doc): n.Doc != "" && strings.Contains(id, "."), // a header field's meaning varies by type
		} {
			if applies {
				items = append(items, item)
			}
		}
		slices.Sort(items[1:])
		numbers = append(numbers, fmt.Sprintf("[%q] = %s", id, inline(items...)))
	}
	for _, id := range slices.Sorted(maps.Keys(s.blobs)) {
		blobs = append(blobs, fmt.Sprintf("[%q] = %q", id, s.blobs[id]))
	}
	s.local("numbers", block(numbers...))
	s.local("blobs", block(blobs...))
}

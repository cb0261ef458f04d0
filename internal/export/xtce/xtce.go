// Package xtce describes the packets and the engineering channels in XTCE 1.2, from the format tables.
//
// The full form keeps to integers, fixed arrays and include conditions. Repeat counts would need a division,
// which XTCE has only as a rounded slope, so each data set is an entry of its own.
package xtce

import (
	"encoding/xml"
	"fmt"
	"io"
	"slices"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/export/framing"
	"github.com/gllcds/gllcds/internal/format/payload"
)

const (
	namespace = "http://www.omg.org/spec/XTCE/20180204"
	about     = "The packets of GLL-3-280 section 3.10.5 as gllcds makes them. Start at the container Packet. "
	standIns  = "The places of engineering channels and most instrument fields are stand-ins, so this does not describe flight data."
)

// document gathers the three sets of the telemetry metadata.
type document struct {
	types, parameters, containers []element
	declared                      map[string]bool
	maps                          inspect.Maps
	cycles                        []string // the turns of each slot that has several packets
}

// Write describes packets that come with a framing, with the engineering channels placed by the given maps.
func Write(w io.Writer, maps inspect.Maps, f framing.Framing) error {
	d := document{declared: map[string]bool{}, maps: maps}
	d.describePackets(f.Header())
	return d.write(w, about)
}

func (d *document) write(w io.Writer, about string) error {
	root := tag("SpaceSystem", "xmlns", namespace, "name", "Galileo").with(
		text("LongDescription", about+standIns),
		tag("TelemetryMetaData").with(
			tag("ParameterTypeSet").with(d.types...),
			tag("ParameterSet").with(d.parameters...),
			tag("ContainerSet").with(d.containers...),
		),
	)
	out, err := xml.MarshalIndent(root, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, out)
	return err
}

// first reports whether something has yet to be declared, and notes that it now is.
func (d *document) first(kind, name string) bool {
	seen := d.declared[kind+name]
	d.declared[kind+name] = true
	return !seen
}

func (d *document) describePackets(before layout.Layout) {
	// FILL ends after its first byte.
	const fillFields = 2
	fill := int(packet.FILL.APID)
	d.containers = append(d.containers,
		container("Packet", "the first byte of every packet", true, d.entries("", slices.Concat(before, packet.FixedHeader[:fillFields]))),
		container("FixedHeader", "GLL-3-280 Figure 28", true, d.entries("", packet.FixedHeader[fillFields:])).
			with(base("Packet", comparison("apid", "!=", fill))),
		container(packet.FILL.String(), title(packet.FILL), false, nil).with(base("Packet", comparison("apid", "==", fill))),
	)
	for _, t := range packet.Types {
		if t != packet.FILL {
			d.describe(t)
		}
	}
}

func (d *document) describe(t *packet.Type) {
	name := t.String()
	d.containers = append(d.containers, container(name, title(t), true, nil).with(base("FixedHeader", comparison("apid", "==", int(t.APID)))))
	data := d.part(name+"_data_area", func() []element { return d.dataArea(t) })
	for flag, suffix := range []string{"_untimed", "_timed"} {
		entries := append(d.entries(name+"_", t.OptionalHeader(flag == 1)), data)
		d.containers = append(d.containers, container(name+suffix, title(t), false, entries).with(base(name, comparison("time_flag", "==", flag))))
	}
}

func (d *document) dataArea(t *packet.Type) (entries []element) {
	prefix := t.String() + "_"
	if t.Set != nil {
		set := d.part(prefix+"set", func() []element {
			if t.Source == source.ENG {
				return d.engineeringSet()
			}
			return d.entries(prefix, t.Set)
		})
		for n := range t.MaxSets {
			entries = append(entries, set.when(comparison("size", ">=", (n+1)*t.SetSize())))
		}
		return entries
	}
	var otherwise []element
	for _, o := range payload.Openings[t] {
		size := o.Fields.Bytes()
		if !o.Whole {
			return append(d.entries(prefix, o.Fields), d.bytes(prefix, size))
		}
		whole := d.part(fmt.Sprintf("%s%d_bytes", prefix, size), func() []element { return d.entries(prefix, o.Fields) })
		entries, otherwise = append(entries, whole.when(comparison("size", "==", size))), append(otherwise, comparison("size", "!=", size))
	}
	if len(otherwise) > 0 {
		return append(entries, d.bytes(prefix, 0).when(all(otherwise...)))
	}
	return []element{d.bytes(prefix, 0)}
}

// part returns an entry for a container that others include, which it declares the first time.
func (d *document) part(name string, entries func() []element) element {
	if d.first("container", name) {
		declared := container(name, "", true, entries())
		d.containers = append(d.containers, declared)
	}
	return tag("ContainerRefEntry", "containerRef", name)
}

func container(name, description string, abstract bool, entries []element) element {
	return tag("SequenceContainer", "name", name, "shortDescription", description, "abstract", fmt.Sprint(abstract)).
		with(tag("EntryList").with(entries...))
}

func base(name string, condition element) element {
	return tag("BaseContainer", "containerRef", name).with(tag("RestrictionCriteria").with(condition))
}

func title(t *packet.Type) string { return t.Title + " (GLL-3-280 section " + t.Section + ")" }

package serve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// unit is a frame, a VCDU or a packet.
type unit struct {
	Title  string  `json:"title"`
	Note   string  `json:"note"`
	Bytes  []byte  `json:"bytes"`
	Fields []field `json:"fields"`
	Units  []unit  `json:"units"` // inside it
}

type field struct {
	Name  string   `json:"name"`
	Value string   `json:"value"`
	Doc   string   `json:"doc,omitempty"`
	Bits  [][2]int `json:"bits"` // where it lies in its unit: the first of each run, and the one after
}

func bytesField(name, value string, from, to int) field {
	return field{Name: name, Value: value, Bits: [][2]int{{8 * from, 8 * to}}}
}

// fieldsOf places the fields of a unit in which they follow each other.
func fieldsOf(list []inspect.Field) (fields []field) {
	at := 0
	for _, f := range list {
		value, bits := strings.Trim(fmt.Sprint(f.Values), "[]"), f.Bits
		if f.Values == nil {
			value, bits = fmt.Sprintf("%d bytes", len(f.Bytes)), 8*len(f.Bytes)
		}
		fields, at = append(fields, field{f.Name, value, f.Doc, [][2]int{{at, at + bits}}}), at+bits
	}
	return fields
}

// found is a packet that has bytes in a VCDU. It may start before the VCDU's data does.
type found struct {
	offset int
	bytes  []byte
}

// dissect opens frame i. The others supply the rest of the packets that it holds only a part of.
func dissect(s *scenario.Scenario, frames []trace.Frame, i int) (unit, error) {
	f := &frames[i]
	var packets [frame.VCDUs][]found
	extractor := vcdu.NewExtractor(func(place vcdu.Place, bytes []byte) {
		for k := range packets {
			h := f.VCDU(k).Header()
			offset := int(place.Index-h.Sequence.Nearest(place.Index))*vcdu.DataSize + place.Offset
			if h.VCID.Home() == place.VCID.Home() && offset < vcdu.DataSize && offset+len(bytes) > 0 {
				packets[k] = append(packets[k], found{offset, slices.Clone(bytes)})
			}
		}
	})
	for _, near := range frames {
		for k := range frame.VCDUs {
			if err := extractor.Add(near.VCDU(k)); err != nil {
				return unit{}, err
			}
		}
	}
	u := unit{Title: fmt.Sprint("Frame ", f.Number), Note: fmt.Sprintf("%d bps", f.Rate), Bytes: f.Bytes, Fields: frameFields(f)}
	for k := range packets {
		v, err := dissectVCDU(mapsOf(s), k, f.VCDU(k), packets[k])
		if err != nil {
			return unit{}, err
		}
		u.Units = append(u.Units, v)
	}
	return u, nil
}

// frameFields finds the parts of a frame, which the eight Reed-Solomon words interleave.
func frameFields(f *trace.Frame) (fields []field) {
	for i := range frame.Size {
		var next field
		switch place := frame.Locate(i); place.Part {
		case frame.PartMarker:
			next = field{Name: "sync_marker", Value: fmt.Sprintf("%x", f.Bytes[:frame.MarkerSize])}
		case frame.PartNumber:
			next = field{Name: "number", Value: fmt.Sprint(f.Number), Doc: "frame sequence number"}
		case frame.PartVCDU:
			next = field{Name: fmt.Sprint("vcdu_", place.Index+1), Value: fmt.Sprintf("%d bytes", vcdu.Size)}
		default:
			next = field{Name: fmt.Sprint("parity_word_", place.Index), Value: fmt.Sprintf("%d bytes", frame.ParitySize(place.Index)), Doc: "Reed-Solomon parity"}
		}
		k := slices.IndexFunc(fields, func(known field) bool { return known.Name == next.Name })
		if k < 0 {
			k, fields = len(fields), append(fields, next)
		}
		if runs := fields[k].Bits; len(runs) > 0 && runs[len(runs)-1][1] == 8*i {
			runs[len(runs)-1][1] += 8
		} else {
			fields[k].Bits = append(runs, [2]int{8 * i, 8*i + 8})
		}
	}
	parity := fields[len(fields)-frame.Words:]
	slices.SortFunc(parity, func(a, b field) int { return cmp.Compare(a.Name, b.Name) })
	return fields
}

var channelNames = [...]string{"priority", "real-time science", "playback", "rate change coverage", "fill"}

func dissectVCDU(maps inspect.Maps, k int, v *vcdu.VCDU, packets []found) (unit, error) {
	h := v.Header()
	list, err := maps.Fields(layer.VCDUs, v[:])
	if err != nil {
		return unit{}, err
	}
	u := unit{
		Title: fmt.Sprint("VCDU ", k+1), Note: fmt.Sprintf("channel %d, %s", h.VCID, channelNames[h.VCID.Home()]),
		Bytes: v[:], Fields: fieldsOf(slices.DeleteFunc(list, func(f inspect.Field) bool { return !f.Header })),
	}
	if h.VCID != h.VCID.Home() {
		u.Note += ", from a dump"
	}
	at := 0
	cover := func(name, value string, to int) {
		if to > at {
			u.Fields, at = append(u.Fields, bytesField(name, value, vcdu.HeaderSize+at, vcdu.HeaderSize+to)), to
		}
	}
	const orphan = "part of a packet whose rest is in no frame near this one"
	slices.SortFunc(packets, func(a, b found) int { return a.offset - b.offset })
	for _, p := range packets {
		parsed, err := packet.Parse(p.bytes)
		if list, fieldsErr := maps.Fields(layer.Packets, p.bytes); cmp.Or(err, fieldsErr) == nil {
			u.Units = append(u.Units, unit{Title: fmt.Sprintf("%s %d", parsed.Type, parsed.PSN), Note: parsed.Type.Title, Bytes: p.bytes, Fields: fieldsOf(list)})
		} else {
			return unit{}, cmp.Or(err, fieldsErr)
		}
		cover("piece", orphan, p.offset)
		end := min(p.offset+len(p.bytes), vcdu.DataSize)
		cover(u.Units[len(u.Units)-1].Title, fmt.Sprintf("bytes %d to %d of its %d", at-p.offset, end-p.offset-1, len(p.bytes)), end)
	}
	cover("piece", orphan, min(h.Pointer, vcdu.DataSize))
	if at < vcdu.DataSize && v.Data()[at] == byte(packet.FILL.APID) {
		cover("FILL", "pads the VCDU after a flush", vcdu.DataSize)
	}
	cover("piece", orphan, vcdu.DataSize)
	return u, nil
}

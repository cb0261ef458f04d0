package framing

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/payload"
)

// SecondaryHeader follows the primary header in a flat stream. There each space packet holds one data
// set in a form of fixed size, so a reader needs no arrays, no conditions and no sizes but constants.
var SecondaryHeader = layout.Layout{
	{Name: "utc_ms", Bits: 64, Doc: "when the data was taken, in milliseconds of Unix time"},
	{Name: "sclk_rim", Bits: 24, Doc: "the same by the spacecraft's clock: RIM"},
	{Name: "sclk_mod91", Bits: 8, Doc: "minor frame"},
	{Name: "sclk_mod10", Bits: 8, Doc: "real-time interrupt"},
	{Name: "form", Bits: 8, Doc: "which of its APID's layouts follows"},
	{Name: "psn", Bits: 8, Doc: "sequence number of the Galileo packet"},
	{Name: "fid", Bits: 8, Doc: "format identifier of that packet, or 0"},
	{Name: "set", Bits: 8, Doc: "place of the data set in that packet, from 1"},
	{Name: "size", Bits: 16, Doc: "bytes of data that follow, before any zeros that pad them"},
}

// Form is one layout of a type's data in a flat stream.
type Form struct {
	Name   string // empty for the type's main form
	Fields layout.Layout
	Bytes  int // plain bytes after the fields, with padding
}

// Size returns the length of the form in bytes.
func (f Form) Size() int { return f.Fields.Bytes() + f.Bytes }

// The forms of engineering. The variable packets of eng.Packets follow these.
const (
	fixedForm = iota
	readoutForm
	unknownForm
	firstPacketForm
)

// Forms lists the forms of a type by their numbers.
func Forms(t *packet.Type) (forms []Form) {
	if t.Source == source.ENG {
		forms = []Form{
			fixedForm:   {Fields: slices.Concat(eng.Subpacket[:len(eng.Subpacket)-1], eng.Fixed)},
			readoutForm: {Name: "readout", Fields: eng.Readout},
			unknownForm: {Name: "unknown_slots", Bytes: eng.Slots * eng.PacketSize},
		}
		for _, name := range eng.Packets {
			forms = append(forms, Form{Name: string(name), Fields: name.Layout()})
		}
		return forms
	}
	if set := t.Counter().Set; set != nil {
		return []Form{{Fields: set}}
	}
	forms = []Form{{Bytes: t.MaxSize}}
	for _, o := range payload.Openings[t] {
		if o.Whole {
			forms = append(forms, Form{Name: "of_" + strconv.Itoa(o.Fields.Bytes()), Fields: o.Fields})
		} else {
			forms[0] = Form{Fields: o.Fields, Bytes: t.MaxSize - o.Fields.Bytes()}
		}
	}
	return forms
}

// Flattener turns packets into the space packets of a flat stream.
type Flattener struct {
	Maps [eng.Maps]*eng.Map // nil stands for the built-in one
	UTC  func(sclk.Time) time.Time

	splitter dataset.Splitter
	counts   counts
	forms    [128][]Form
}

// Flatten yields the space packets of a packet whose data starts at first. It does not keep them.
func (f *Flattener) Flatten(bytes []byte, first sclk.Time, yield func([]byte)) error {
	p, err := packet.Parse(bytes)
	if err != nil {
		return err
	}
	if f.forms[p.Type.APID] == nil {
		f.forms[p.Type.APID] = Forms(p.Type)
	}
	forms := f.forms[p.Type.APID]
	return f.splitter.Split(&p, first, func(i int, t sclk.Time, set []byte) {
		clock, utc := t.Reading(), f.UTC(t).UnixMilli()
		send := func(form int, data []byte) {
			size := SecondaryHeader.Bytes() + forms[form].Size()
			unit := f.counts.appendHeader(make([]byte, 0, PrimaryHeader.Bytes()+size), uint16(p.Type.APID), 1, size)
			unit = appendValues(unit, SecondaryHeader, utc, int64(clock.RIM), int64(clock.MOD91), int64(clock.MOD10),
				int64(form), int64(p.PSN), int64(p.FID), int64(i+1), int64(len(data)))
			yield(append(unit, data...)[:cap(unit)])
		}
		if p.Type.Source == source.ENG {
			f.decommutate(set, send)
			return
		}
		send(max(0, slices.IndexFunc(forms, func(form Form) bool { return form.Name != "" && form.Size() == len(set) })), set)
	})
}

// decommutate sends the fixed area of an engineering subpacket, and then whatever each slot holds.
func (f *Flattener) decommutate(set []byte, send func(form int, data []byte)) {
	efid, index, slot := eng.ParseEFID(set), eng.Index(set[len(set)-eng.Size:]), 0
	take := func(form, size int) {
		send(form, set[:size])
		set = set[size:]
	}
	take(fixedForm, len(set)-eng.Slots*eng.PacketSize)
	if efid.MRO {
		take(readoutForm, eng.Readout.Bytes())
		slot = eng.ReadoutSlots
	}
	if efid.MSN != 0 { // the map has been changed on board
		take(unknownForm, len(set))
		return
	}
	for m := cmp.Or(f.Maps[efid.CMI], &eng.DefaultMaps[efid.CMI]); slot < eng.Slots; slot++ {
		take(firstPacketForm+slices.Index(eng.Packets, m.Packet(slot, index)), eng.PacketSize)
	}
}

// Package inspect recognises telemetry files and names the fields of what they
// hold, from the layouts in the format packages.
package inspect

import (
	"fmt"
	"iter"
	"strconv"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/payload"
)

// Field is a named value, a row of values, or bytes that have no layout.
type Field struct {
	// Name is the layout's name, after those of the groups around it: "psn", "set_2.x1", "vcdu_4.pointer".
	Name   string
	Header bool    // it is part of a header, not of the data
	Row    bool    // Values is a row
	Values []int64 // one, unless Row is set; nil for Bytes
	Bytes  []byte  // may share the unit's bytes
	Bits   int     // of all the Values
	Doc    string
}

// Fields returns the fields of one whole unit, in order: a packet, a VCDU, a
// transfer frame or a TDM frame. Together they cover every bit of it.
// The zero Maps reads engineering by the built-in maps.
func (m Maps) Fields(l layer.Layer, unit []byte) ([]Field, error) {
	w := walker{maps: m}
	err := w.walk(l, unit)
	return w.fields, err
}

// Values yields every number among the fields. Those of a row are name_1, name_2 and so on.
func Values(fields []Field) iter.Seq2[string, int64] {
	return func(yield func(string, int64) bool) {
		for _, f := range fields {
			for i, v := range f.Values {
				if !yield(f.NameOf(i), v) {
					return
				}
			}
		}
	}
}

// NameOf returns the name of Values[i].
func (f Field) NameOf(i int) string {
	if f.Row {
		return numbered(f.Name, i)
	}
	return f.Name
}

func numbered(name string, i int) string { return name + "_" + strconv.Itoa(i+1) }

// walker gathers the fields of a unit.
type walker struct {
	maps        Maps
	headersOnly bool
	fields      []Field
}

func (w *walker) walk(l layer.Layer, unit []byte) error {
	switch l {
	case layer.Packets:
		return w.packet(unit)
	case layer.Frames:
		return w.frame(unit)
	case layer.VCDUs:
		if len(unit) < vcdu.Size {
			return fmt.Errorf("the VCDU is cut short: %d of %d bytes", len(unit), vcdu.Size)
		}
		w.vcdu("", unit)
		return nil
	case layer.TDM:
		_, f, err := tdm.ParseHeader(unit)
		if err != nil {
			return err
		}
		if len(unit) == tdm.ENG.Size() {
			f = tdm.ENG // the IUS connector's frames name the format being recorded
		}
		if len(unit) < f.Size() {
			return tdm.ErrTruncated
		}
		w.tdm(f, unit)
		return nil
	default:
		return fmt.Errorf("%s have no fields", l)
	}
}

func (w *walker) header(group string, l layout.Layout, src []byte) {
	first := len(w.fields)
	w.read(group, l, src)
	for i := range w.fields[first:] {
		w.fields[first+i].Header = true
	}
}

func (w *walker) read(group string, l layout.Layout, src []byte) {
	offset := 0
	for _, f := range l {
		span := layout.Span{Offset: offset, Bits: f.Bits, Signed: f.Signed}
		values := make([]int64, max(f.Count, 1))
		for i := range values {
			values[i] = span.At(i).Get(src)
		}
		w.fields = append(w.fields, Field{Name: group + f.Name, Row: f.Count > 0, Values: values, Bits: f.Size(), Doc: f.Doc})
		offset += f.Size()
	}
}

func (w *walker) raw(name string, src []byte) {
	if !w.headersOnly && len(src) > 0 {
		w.fields = append(w.fields, Field{Name: name, Bytes: src})
	}
}

func (w *walker) packet(src []byte) error {
	p, err := packet.Parse(src)
	if err != nil {
		return err
	}
	w.header("", packet.FixedHeader, src)
	w.header("", p.Type.OptionalHeader(p.Timed), src[packet.FixedHeaderSize:])
	if w.headersOnly {
		return nil
	}
	data := p.Data
	if size := p.Type.SetSize(); size > 0 {
		for i := 0; len(data) >= size; i, data = i+1, data[size:] {
			w.set(numbered("set", i)+".", p.Type, data[:size])
		}
	} else {
		l := payload.DataLayout(p.Type, len(data))
		w.read("", l, data)
		data = data[l.Bytes():]
	}
	w.raw("data", data)
	return nil
}

func (w *walker) set(group string, t *packet.Type, src []byte) {
	if t.Source != source.ENG {
		w.read(group, t.Set, src)
		return
	}
	w.read(group, t.Set[:len(t.Set)-1], src)
	w.engineering(group, eng.ParseEFID(src).Commutation, src[len(src)-eng.Size:])
}

func (w *walker) vcdu(group string, src []byte) {
	w.header(group, vcdu.HeaderLayout, src)
	w.raw(group+"data", src[vcdu.HeaderSize:vcdu.Size])
}

func (w *walker) frame(src []byte) error {
	number, vcdus, err := frame.Parse(nil, src)
	if err != nil {
		return err
	}
	w.raw("sync_marker", src[:frame.MarkerSize])
	w.fields = append(w.fields, Field{Name: "number", Header: true, Values: []int64{int64(number)}})
	for i := range frame.VCDUs {
		w.vcdu(numbered("vcdu", i)+".", vcdus[i*vcdu.Size:])
	}
	if w.headersOnly {
		return nil
	}
	var parity [frame.Words][]byte
	for i := range frame.Size {
		if place := frame.Locate(i); place.Part == frame.PartParity {
			parity[place.Index] = append(parity[place.Index], src[i])
		}
	}
	for word, bytes := range parity {
		w.raw("parity_word_"+strconv.Itoa(word), bytes)
	}
	return nil
}

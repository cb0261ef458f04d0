package score

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/inspect"
)

// Difference is the first field in which a unit is not what was sent.
type Difference struct {
	Field string `json:"field"` // as gllcds inspect names it, or "length"
	Want  string `json:"want"`
	Got   string `json:"got"`
	Bytes int    `json:"bytes"` // that differ in the whole unit
}

func (p pair) difference() *Difference {
	d := &Difference{Field: "length", Want: strconv.Itoa(len(p.want)), Got: strconv.Itoa(len(p.got)), Bytes: abs(len(p.got) - len(p.want))}
	for i := range min(len(p.got), len(p.want)) {
		if p.got[i] != p.want[i] {
			d.Bytes++
		}
	}
	if p.truth.layer != layer.Packets && len(p.got) != len(p.want) {
		return d
	}
	// Laid over the true bytes, a piece of any length has all the fields.
	overlay := append([]byte(nil), p.want...)
	copy(overlay, p.got)
	want, _ := p.truth.maps.Fields(p.truth.layer, p.want) // a unit of the truth is whole
	got, err := p.truth.maps.Fields(p.truth.layer, overlay)
	if err != nil { // only a header that sets the length can spoil the fields
		header := packet.FixedHeader
		if got = nil; p.truth.layer == layer.TDM {
			header = tdm.HeaderLayout
		}
		for name, span := range header.Values() {
			got = append(got, inspect.Field{Name: name, Values: []int64{span.Get(overlay)}})
		}
	}
	for i := range min(len(got), len(want)) {
		if d.compare(want[i], got[i]) {
			break
		}
	}
	return d
}

// compare describes the first difference between two fields, if there is any.
func (d *Difference) compare(want, got inspect.Field) bool {
	for i := range min(len(want.Values), len(got.Values)) {
		if want.Values[i] != got.Values[i] {
			d.Field, d.Want, d.Got = want.NameOf(i), strconv.FormatInt(want.Values[i], 10), strconv.FormatInt(got.Values[i], 10)
			return true
		}
	}
	i := commonPrefix(want.Bytes, got.Bytes)
	if i == min(len(want.Bytes), len(got.Bytes)) {
		return false
	}
	d.Field, d.Want, d.Got = fmt.Sprintf("%s[%d]", want.Name, i), fmt.Sprintf("0x%02X", want.Bytes[i]), fmt.Sprintf("0x%02X", got.Bytes[i])
	return true
}

// name is what a header calls its unit.
type name struct {
	kind   int   // a VCID, an APID or a place in tdm.Formats
	number int64 // the counter or the clock
	valid  bool
}

var (
	apidSpan     = packet.FixedHeader.Span("apid")
	psnSpan      = packet.FixedHeader.Span("psn")
	vcidSpan     = vcdu.HeaderLayout.Span("vcid")
	sequenceSpan = vcdu.HeaderLayout.Span("sequence")
)

func (t *Truth) nameOf(src []byte) name {
	switch {
	case t.layer == layer.Frames && len(src) >= frame.MarkerSize+frame.NumberSize:
		return name{0, int64(frame.NumberOf(src)), true}
	case t.layer == layer.VCDUs && len(src) >= vcdu.HeaderSize:
		return name{int(vcidSpan.Get(src)), sequenceSpan.Get(src), true}
	case t.layer == layer.Packets && t.naturalSize(src) > 0:
		return name{int(apidSpan.Get(src)), psnSpan.Get(src), true}
	case t.layer == layer.TDM && t.tdmFormat(src) != nil:
		h, _, _ := tdm.ParseHeader(src)
		return name{slices.Index(tdm.Formats, t.tdmFormat(src)), int64(h.Clock.Time()), true}
	}
	return name{}
}

// label names a unit for people, as its header does.
func (t *Truth) label(src []byte) string {
	n := t.nameOf(src)
	switch {
	case !n.valid:
		return fmt.Sprintf("%d bytes", len(src))
	case t.layer == layer.Frames:
		return fmt.Sprintf("frame %d", n.number)
	case t.layer == layer.VCDUs:
		return fmt.Sprintf("VCDU %d of channel %d", n.number, n.kind)
	case t.layer == layer.TDM && tdm.Formats[n.kind].Has(tdm.TrackFill):
		return tdm.Formats[n.kind].Name + " frame"
	case t.layer == layer.TDM:
		return fmt.Sprintf("%s frame %s", tdm.Formats[n.kind], sclk.Time(n.number))
	}
	return fmt.Sprintf("%s packet %d", packet.APID(n.kind).Type(), n.number)
}

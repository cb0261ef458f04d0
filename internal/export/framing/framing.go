// Package framing wraps units so that a ground system can find them in a stream of bytes.
package framing

import (
	"encoding/binary"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
)

// Framing is what goes before each unit.
type Framing string

// The framings.
const (
	None   Framing = "none"
	Length Framing = "length"
	CCSDS  Framing = "ccsds"
)

// All lists the framings.
var All = []Framing{None, Length, CCSDS}

// PrimaryHeader opens a space packet (CCSDS 133.0-B-2 §4.1.3).
var PrimaryHeader = layout.Layout{
	{Name: "ccsds_version", Bits: 3, Doc: "always 0"},
	{Name: "ccsds_type", Bits: 1, Doc: "0 for telemetry"},
	{Name: "ccsds_secondary", Bits: 1, Doc: "1 in a flat stream, which has a secondary header"},
	{Name: "ccsds_apid", Bits: 11, Doc: "the APID of the Galileo packet"},
	{Name: "ccsds_flags", Bits: 2, Doc: "3 for a whole packet"},
	{Name: "ccsds_count", Bits: 14, Doc: "sequence count, which runs for each APID"},
	{Name: "ccsds_length", Bits: 16, Doc: "bytes after this header, less one"},
}

// Header returns the fields that go before a unit.
func (f Framing) Header() layout.Layout {
	return map[Framing]layout.Layout{Length: {{Name: "length", Bits: 32, Doc: "bytes that follow"}}, CCSDS: PrimaryHeader}[f]
}

// layerAPIDs are for units that have no APID of their own, and lie above all that have.
var layerAPIDs = map[layer.Layer]uint16{layer.Symbols: 128, layer.Frames: 129, layer.VCDUs: 130, layer.TDM: 131}

// Framer frames the units of one layer.
type Framer struct {
	Framing Framing
	Layer   layer.Layer
	counts  counts
}

// Append appends a unit with its framing.
func (f *Framer) Append(dst, unit []byte) []byte {
	switch f.Framing {
	case Length:
		dst = binary.BigEndian.AppendUint32(dst, uint32(len(unit)))
	case CCSDS:
		apid := layerAPIDs[f.Layer]
		if f.Layer == layer.Packets {
			apid = uint16(packet.APID(unit[0]).Type().APID)
		}
		dst = f.counts.appendHeader(dst, apid, 0, len(unit))
	default:
	}
	return append(dst, unit...)
}

// counts holds the next sequence count of each APID.
type counts [256]uint16

func (c *counts) appendHeader(dst []byte, apid uint16, secondary int64, size int) []byte {
	const whole = 3
	c[apid]++
	return appendValues(dst, PrimaryHeader, 0, 0, secondary, int64(apid), whole, int64(c[apid]-1), int64(size-1))
}

// appendValues appends a header, given a value for each of its fields.
func appendValues(dst []byte, header layout.Layout, values ...int64) []byte {
	span := layout.Span{Offset: 8 * len(dst)}
	dst = append(dst, make([]byte, header.Bytes())...)
	for i, f := range header {
		span.Offset, span.Bits = span.Offset+span.Bits, f.Bits
		span.Put(dst, values[i])
	}
	return dst
}

// Package vcdu describes the virtual channel data unit, and takes
// packets out of a stream of them (GLL-3-280 §3.10.4).
package vcdu

import (
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
)

// The lengths of a VCDU and its parts, in bytes.
const (
	HeaderSize = 4
	DataSize   = 442
	Size       = HeaderSize + DataSize
)

// Channels is the number of virtual channels.
const Channels = 8

// Sequence is a VCDU's 20-bit number on its channel.
type Sequence uint32

// SequenceModulus is the count at which a Sequence wraps.
const SequenceModulus = 1 << 20

// Nearest returns the count closest to near that a VCDU would show as n.
func (n Sequence) Nearest(near int64) int64 {
	const half = SequenceModulus / 2
	return near + (int64(n)-near+half)&(SequenceModulus-1) - half
}

// NoStart is the pointer of a VCDU in which no packet starts.
const NoStart = 511

// HeaderLayout is GLL-3-280 Figure 27.
var HeaderLayout = layout.Layout{
	{Name: "vcid", Bits: 3, Doc: "virtual channel identifier"},
	{Name: "sequence", Bits: 20, Doc: "VCDU sequence number"},
	{Name: "pointer", Bits: 9, Doc: "offset of the first packet header; 511 for none"},
}

var (
	vcidSpan     = HeaderLayout.Span("vcid")
	sequenceSpan = HeaderLayout.Span("sequence")
	pointerSpan  = HeaderLayout.Span("pointer")
)

// Header is the first four bytes of a VCDU.
type Header struct {
	VCID     packet.VCID
	Sequence Sequence
	Pointer  int
}

// VCDU is a unit's bytes. Convert a slice with (*VCDU)(bytes).
type VCDU [Size]byte

// Header reads the header.
func (v *VCDU) Header() Header {
	return Header{
		VCID:     packet.VCID(vcidSpan.Get(v[:])),
		Sequence: Sequence(sequenceSpan.Get(v[:])),
		Pointer:  int(pointerSpan.Get(v[:])),
	}
}

// SetHeader writes the header.
func (v *VCDU) SetHeader(h Header) {
	vcidSpan.Put(v[:], int64(h.VCID))
	sequenceSpan.Put(v[:], int64(h.Sequence))
	pointerSpan.Put(v[:], int64(h.Pointer))
}

// Data returns the data area, which shares v's bytes.
func (v *VCDU) Data() []byte { return v[HeaderSize:] }

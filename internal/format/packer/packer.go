// Package packer lays packets end to end in VCDUs (GLL-3-280 §3.10.4).
package packer

import (
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
)

// Packer fills the VCDUs of one channel. It holds a part-filled one until more packets come.
type Packer struct {
	header vcdu.Header
	open   vcdu.VCDU
	used   int
	full   func(*vcdu.VCDU)
}

// New returns a Packer that numbers from first and hands each full VCDU
// to full, which must copy what it keeps.
func New(id packet.VCID, first vcdu.Sequence, full func(*vcdu.VCDU)) *Packer {
	return &Packer{header: vcdu.Header{VCID: id, Sequence: first, Pointer: vcdu.NoStart}, full: full}
}

// Held returns the bytes that wait in the part-filled VCDU.
func (p *Packer) Held() int { return p.used }

// Add lays one whole packet after the last.
func (p *Packer) Add(bytes []byte) {
	if p.header.Pointer == vcdu.NoStart {
		p.header.Pointer = p.used
	}
	for len(bytes) > 0 {
		n := copy(p.open.Data()[p.used:], bytes)
		bytes = bytes[n:]
		if p.used += n; p.used == vcdu.DataSize {
			p.open.SetHeader(p.header)
			p.header.Sequence = (p.header.Sequence + 1) % vcdu.SequenceModulus
			p.header.Pointer, p.used = vcdu.NoStart, 0
			p.full(&p.open)
		}
	}
}

// Flush pads a part-filled VCDU with FILL, which counts as a packet start (GLL-3-280 §3.10.5.16).
func (p *Packer) Flush() {
	for p.used > 0 {
		p.Add([]byte{byte(packet.FILL.APID)})
	}
}

package vcdu

import "github.com/gllcds/gllcds/format/packet"

// Packer fills the VCDUs of one channel. It holds a part-filled one until more packets come.
type Packer struct {
	header Header
	open   VCDU
	used   int
	full   func(*VCDU)
}

// NewPacker returns a Packer that numbers from first and hands each full VCDU
// to full, which must copy what it keeps.
func NewPacker(id packet.VCID, first Sequence, full func(*VCDU)) *Packer {
	return &Packer{header: Header{VCID: id, Sequence: first, Pointer: NoStart}, full: full}
}

// Held returns the bytes that wait in the part-filled VCDU.
func (p *Packer) Held() int { return p.used }

// Add lays one whole packet after the last.
func (p *Packer) Add(bytes []byte) {
	if p.header.Pointer == NoStart {
		p.header.Pointer = p.used
	}
	for len(bytes) > 0 {
		n := copy(p.open.Data()[p.used:], bytes)
		bytes = bytes[n:]
		if p.used += n; p.used == DataSize {
			p.open.SetHeader(p.header)
			p.header.Sequence = (p.header.Sequence + 1) % SequenceModulus
			p.header.Pointer, p.used = NoStart, 0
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

package vectors

import (
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/packer"
)

type virtualChannel struct {
	packer *packer.Packer
	vcdus  []*madeVCDU // those that are full
}

type madeVCDU struct {
	bytes   vcdu.VCDU
	arrival int  // its place in the downlink, from 1; 0 if it is never sent
	need    need // of the packets that it carries
}

type madePacket struct {
	packet.Packet
	first, last int // the VCDUs of its channel that carry it
	arrival     int
	need        need
	vcid        packet.VCID
}

// padding holds, for each channel, a type whose sizes can reach any offset.
var padding = map[packet.VCID]*packet.Type{
	packet.PriorityChannel: packet.OPN1, packet.ScienceChannel: packet.NIMS1,
	packet.PlaybackChannel: packet.NIMS2, packet.CoverageChannel: packet.DDS3,
}

func (b *builder) channel(id packet.VCID) *virtualChannel {
	if b.channels[id] == nil {
		c := &virtualChannel{}
		first := b.firstVCDU
		if id == packet.FillChannel {
			first = 0 // its wrap would fall in the optional first frame
		}
		c.packer = packer.New(id, first, func(v *vcdu.VCDU) {
			made := &madeVCDU{bytes: *v}
			c.vcdus, b.downlink = append(c.vcdus, made), append(b.downlink, made)
		})
		b.channels[id] = c
	}
	return b.channels[id]
}

// header returns the next packet of a type, without its data.
func (b *builder) header(t *packet.Type) packet.Packet {
	count := b.counts[t.Counter()]
	p := packet.Packet{Type: t, PSN: packet.PSN((int(b.firstPSN) + count) % 128), Time: b.clock}
	p.Timed = b.allTimed || t.NeedsTime(p.PSN, count == 0)
	if t.FIDBits > 0 {
		p.FID = 1
	}
	return p
}

func (b *builder) addData(t *packet.Type, data []byte) {
	c := b.channel(t.VCID)
	p := &madePacket{Packet: b.header(t), first: len(c.vcdus)}
	p.Data = data
	p.last = p.first + (c.packer.Held()+p.Len()-1)/vcdu.DataSize
	b.packets = append(b.packets, p)
	c.packer.Add(p.Append(nil))
	b.counts[t.Counter()]++
	b.clock = b.clock.Add(sclk.MinorFrame)
}

// add adds a packet of each type, of its greatest size.
func (b *builder) add(types ...*packet.Type) {
	for _, t := range types {
		b.addData(t, b.noise(t.MaxSize))
	}
}

// padTo adds packets until the next one of a channel starts at an offset in a VCDU's data.
func (b *builder) padTo(id packet.VCID, offset int) {
	t, packer := padding[id], b.channel(id).packer
	for packer.Held() != offset {
		p := b.header(t)
		size := ((offset-packer.Held()-p.Len())%vcdu.DataSize + vcdu.DataSize) % vcdu.DataSize
		if p.Data = b.noise(size); p.Check() != nil {
			p.Data = b.noise(min(t.MaxSize, vcdu.DataSize/2))
		}
		b.addData(t, p.Data)
	}
}

// finish fills the last VCDU of every channel exactly, so that only the cases about FILL have any.
func (b *builder) finish() {
	for id := range packet.FillChannel {
		b.padTo(id, 0)
	}
}

// The cases that need but one channel use that of real-time science.
const science = packet.ScienceChannel

// place adds a science packet that starts at an offset and has a whole length.
func (b *builder) place(offset, length int) {
	b.padTo(science, offset)
	p := b.header(padding[science])
	b.addData(p.Type, b.noise(length-p.Len()))
}

// flow adds packets of the types in turn, until their channel has filled n VCDUs in all.
func (b *builder) flow(n int, types ...*packet.Type) {
	for len(b.channel(types[0].VCID).vcdus) < n {
		b.add(types...)
	}
}

// lose takes VCDU n of a channel, from 0, out of the downlink, as a full buffer does.
func (b *builder) lose(id packet.VCID, n int) {
	b.downlink = slices.DeleteFunc(b.downlink, func(v *madeVCDU) bool { return v == b.channels[id].vcdus[n] })
}

// dump sends a channel's VCDUs, from one number up to another, by way of the tape: they arrive last.
func (b *builder) dump(id packet.VCID, from, to int) {
	for n := from; n < to; n++ {
		b.lose(id, n)
		v := b.channels[id].vcdus[n]
		h := v.bytes.Header()
		h.VCID = id.Dumped()
		v.bytes.SetHeader(h)
		b.downlink = append(b.downlink, v)
	}
}
